#include "firmware/console.hpp"

#include <algorithm>

#include "firmware/conditions.hpp"
#include "hal/serial_port.hpp"
#include "profiles/core/identity.hpp"

namespace slot51::firmware {
namespace {

constexpr hal::Health kNoTroubles;

const char* pattern_of(hal::Trouble trouble) {
  return trouble == hal::Trouble::kNone ? "" : condition::of(trouble).pattern;
}

const char* name_of(hal::Strap strap) {
  switch (strap) {
    case hal::Strap::kEthernet:
      return "Modbus/TCP or PROFINET";
    case hal::Strap::kProfibus:
      return "PROFIBUS DP";
    case hal::Strap::kDeviceNet:
      return "DeviceNet";
    case hal::Strap::kEtherCat:
      return "EtherCAT";
    case hal::Strap::kPowerlink:
      return "POWERLINK";
  }
  return "no bus";
}

const char* name_of(link::LinkState state) {
  switch (state) {
    case link::LinkState::kUp:
      return "up";
    case link::LinkState::kConnecting:
      return "waiting for the drive";
    case link::LinkState::kIncompatible:
      return "the drive has another version of the link";
    default:
      return "the drive is silent";
  }
}

}  // namespace

/// What does not fit is cut off.
class Console::Line {
 public:
  void add(std::string_view text) { size_ += text.copy(room().data(), room().size()); }
  void add(const char* pattern, std::initializer_list<uint32_t> values) {
    size_ += format(room(), pattern, values);
  }
  bool empty() const { return size_ == 0; }
  Bytes end() {
    text_[size_] = '\r';
    text_[size_ + 1] = '\n';
    return {reinterpret_cast<const uint8_t*>(text_.data()), size_ + 2};
  }

 private:
  static constexpr size_t kLongest = 126;

  std::span<char> room() { return std::span(text_).first(kLongest).subspan(size_); }

  std::array<char, kLongest + 2> text_{};
  size_t size_ = 0;
};

Console::Console(const hal::Board& board, const link::Hello& module, const DrivePorts& drive_ports,
                 core::Core& core)
    : board_(board),
      module_(module),
      drive_ports_(drive_ports),
      core_(core),
      health_(board.health != nullptr ? *board.health : kNoTroubles),
      due_(board.serial_ports == decltype(board.serial_ports){} ? kNever : kLongAgo) {}

void Console::write_next(Instant now) {
  if (item_ == Item::kVersion) {
    began_at_ = now;
    showing_.fill(true);
  }
  size_t longest = 1;
  for (size_t port = 0; port < showing_.size(); ++port) {
    showing_[port] = showing_[port] && board_.serial_ports[port] != nullptr &&
                     !drive_ports_.carries_frames(port, now);
    Line line;
    if (showing_[port]) {
      compose(line, port);
    }
    if (showing_[port] && (!line.empty() || item_ == Item::kEnd)) {
      const Bytes bytes = line.end();
      board_.serial_ports[port]->write(bytes);
      longest = std::max(longest, bytes.size());
    }
  }
  if (item_ == Item::kEnd || std::ranges::count(showing_, true) == 0) {
    item_ = Item::kVersion;
    due_ = std::max(began_at_ + kInterval, now + 1ms);
    return;
  }
  // Twice the line's time, which leaves the port's buffer empty and the loop to its other work.
  constexpr uint32_t kTwoBytesInBitMicroseconds = 20'000'000;
  const uint32_t byte_us =
      kTwoBytesInBitMicroseconds / std::max<uint32_t>(board_.serial_bits_per_second, 1);
  due_ = now + 1ms + Duration{longest * byte_us};
  advance();
}

void Console::advance() {
  trouble_ = health_.after(item_ == Item::kTroubles ? trouble_ : hal::Trouble::kNone);
  if (item_ != Item::kTroubles || trouble_ == hal::Trouble::kNone) {
    item_ = static_cast<Item>(static_cast<uint8_t>(item_) + 1);
  }
}

void Console::compose(Line& line, size_t port) const {
  const hal::Restart& restart = health_.restart();
  const std::string_view note = core_.report().note.view();
  switch (item_) {
    case Item::kVersion:
      line.add("slot51 ");
      line.add(identity::kVersion);
      line.add(", drive link version %d, %d bit/s",
               {link::kVersion, board_.serial_bits_per_second});
      break;
    case Item::kModule:
      line.add("strap: %d, ", {static_cast<uint32_t>(board_.switches.strap())});
      line.add(name_of(board_.switches.strap()));
      line.add(module_.module_type != 0 ? ", as " : ", which this image lacks");
      line.add(module_.module_type != 0 ? module_.name.view() : "");
      break;
    case Item::kSerialNumber:
      line.add("serial number: %d", {board_.serial_number});
      break;
    case Item::kSwitches:
      line.add("address switches: %d", {board_.switches.address()});
      break;
    case Item::kMacAddress:
      add_mac_address(line);
      break;
    case Item::kIpAddress:
      add_ip_address(line);
      break;
    case Item::kDriveLink:
      add_drive_link(line, port);
      break;
    case Item::kNote:
      line.add(note.empty() ? "" : "note: ");
      line.add(note);
      break;
    case Item::kRestart:
      line.add(restart.cause == hal::Trouble::kNone ? "" : "last restart: ");
      line.add(pattern_of(restart.cause), {restart.address, restart.status});
      break;
    case Item::kTroubles:
      line.add(trouble_ == hal::Trouble::kNone ? "trouble: none" : "trouble %d: ",
               {static_cast<uint32_t>(trouble_)});
      line.add(pattern_of(trouble_));
      break;
    case Item::kEnd:
      break;
  }
}

void Console::add_mac_address(Line& line) const {
  if (board_.ethernet != nullptr) {
    const hal::MacAddress mac = board_.ethernet->address();
    line.add("MAC address: %x:%x:%x:%x:%x:%x", {mac[0], mac[1], mac[2], mac[3], mac[4], mac[5]});
  }
}

void Console::add_ip_address(Line& line) const {
  if (board_.switches.strap() == hal::Strap::kEthernet) {
    const uint32_t address = core_.diagnostics().ip_address();
    line.add(address != 0 ? "IP address: %a" : "IP address: none yet", {address});
  }
}

void Console::add_drive_link(Line& line, size_t port) const {
  const std::optional<size_t> in_use = drive_ports_.serial_port_in_use();
  line.add("drive link: ");
  if (board_.drive.fitted()) {
    line.add("on the dual-port RAM; ");
  } else if (in_use) {
    line.add(in_use == port ? "on this port; " : "on the other serial port; ");
  } else {
    line.add(link::BitRate::of(board_.serial_bits_per_second)
                 ? "no drive has answered on a serial port, so no bus runs"
                 : "the serial ports' rate cannot carry it");
    return;
  }
  line.add(name_of(core_.link().state()));
}

}  // namespace slot51::firmware
