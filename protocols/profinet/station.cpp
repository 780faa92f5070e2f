#include "protocols/profinet/station.hpp"

#include <utility>

#include "profiles/core/record_keys.hpp"
#include "protocols/profinet/catalogue.hpp"

namespace slot51::profinet {
namespace {

using Source = ip::Plan::Source;

constexpr uint8_t kNameKey = core::kProfinetRecords;
constexpr uint8_t kMaintenanceKey = core::kProfinetRecords + 1;
constexpr uint8_t kRecordVersion = 1;

/// Where I&M1 to I&M4 begin, and where the last ends.
constexpr std::array<uint8_t, 5> kMaintenanceOffsets{0, 54, 70, 124, 178};

constexpr auto kAnnotation = [] {
  std::array<char, 63> text{};
  text.fill(' ');
  const auto number_before = [&text](size_t end, unsigned value) {
    do {
      text[--end] = static_cast<char>('0' + value % 10);
    } while ((value /= 10) != 0);
  };
  identity::kEthernetModuleName.copy(text.data(), 26);
  identity::kProfinetOrderId.copy(&text[26], 21);
  number_before(52, identity::kProfinetHardwareRevision);
  text[53] = 'V';
  for (size_t digit = 0; digit < identity::kRevisionDigits.size(); ++digit) {
    number_before(57 + 3 * digit, identity::kRevisionDigits[digit]);
  }
  return text;
}();

}  // namespace

Station::Station(core::Core& core, ip::Host& host, uint32_t serial_number)
    : core_(core),
      host_(host),
      panel_(core.group51()),
      serial_number_(serial_number),
      outbox_(host.interface().port()) {
  const MutableBytes letters(reinterpret_cast<uint8_t*>(name_.begin()), name_.kCapacity);
  if (const auto found = core.store().load(kNameKey, letters);
      found && found->version == kRecordVersion && is_station_name({name_.begin(), found->size})) {
    name_.set_size(found->size);
  }
  const auto found = core.store().load(kMaintenanceKey, maintenance_);
  if (!found || found->version != kRecordVersion || found->size != maintenance_.size()) {
    blank_maintenance();
  }
}

Station::~Station() {
  core_.store().cancel(name_record_.save);
  core_.store().cancel(maintenance_record_.save);
}

void Station::count_received() { ++panel_.counters().received; }
void Station::count_refused() { ++panel_.counters().refused; }
void Station::count_dropped() { ++panel_.counters().dropped; }

void Station::set_name(std::string_view name, bool permanent) {
  name_.assign(name);
  save(name_record_, kNameKey, name_.begin(), permanent ? name_.size() : 0);

  constexpr size_t kMostShown = 80;
  std::array<uint8_t, 100> line;
  Writer(line.data(), line.size())
      .text("station name ")
      .bytes(name_.begin(), std::min(name_.size(), kMostShown))
      .u8(0);
  panel_.note(name_.empty() ? "no station name" : reinterpret_cast<const char*>(line.data()));
}

bool Station::set_address(const ip::Plan& plan, bool permanent) {
  const bool taken = host_.assign(plan, permanent, pass_.now());
  address_unchecked_ = permanent && ip().plan().source != Source::kSwitch;
  return taken;
}

Writer& Station::put_address(Writer& out) const {
  return out.u32(ip().address()).u32(ip().mask()).u32(ip().gateway());
}

MutableBytes Station::maintenance(size_t number) {
  return {&maintenance_[kMaintenanceOffsets[number - 1]],
          maintenance_.data() + kMaintenanceOffsets[number]};
}

void Station::save_maintenance() {
  save(maintenance_record_, kMaintenanceKey, maintenance_.data(), maintenance_.size());
}

void Station::clear_maintenance() {
  blank_maintenance();
  save_maintenance();
}

void Station::blank_maintenance() {
  maintenance_.fill(0);  // The signature is bytes; the rest is text.
  std::fill_n(maintenance_.begin(), kMaintenanceOffsets[3], ' ');
}

void Station::save(Record& record, uint8_t key, const void* bytes, size_t size) {
  record.unchecked = true;
  core_.store().save(record.save, key, kRecordVersion, {static_cast<const uint8_t*>(bytes), size});
}

bool Station::storing() const {
  return name_record_.save.pending() || storing_maintenance() ||
         (address_unchecked_ && panel_.storing());
}

bool Station::Record::take_failure() {
  return std::exchange(unchecked, false) && save.error() != StoreError::kNone;
}

bool Station::take_failure() {
  bool failed = std::exchange(address_unchecked_, false) && panel_.store_refused();
  failed |= name_record_.take_failure();
  failed |= take_maintenance_failure();
  return failed;
}

Writer& Station::put_serial_number(Writer& out) const {
  return out.hex(serial_number_, 8).text("        ");
}

Writer& Station::put_annotation(Writer& out) {
  return out.bytes(kAnnotation.data(), kAnnotation.size());
}

}  // namespace slot51::profinet
