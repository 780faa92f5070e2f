// What the simulator takes from its user: files, the words of the command line, the panel's API,
// and an adapter's console.

#include "host-sim/console/listener.hpp"
#include "host-sim/notation.hpp"
#include "host-sim/panel/api.hpp"
#include "host-sim/plant/plant.hpp"
#include "host-sim/state_folder.hpp"
#include "host-sim/user_error.hpp"
#include "tests/fuzz/session.hpp"
#include "tests/masters/modbus_master.hpp"

namespace slot51::testing::fuzz {
namespace {

std::string text_in(ByteReader& in) {
  const Bytes bytes = in.take(in.remaining());
  return {bytes.begin(), bytes.end()};
}

void require_one_line(std::string_view message) {
  require(!message.empty() && message.size() < 1000 &&
              std::ranges::none_of(message, [](uint8_t letter) { return letter < ' '; }),
          "a mistake gets one line that is safe to print");
}

/// Nothing but a UserError may be thrown.
void taken_or_refused(const std::function<void()>& parse) {
  try {
    parse();
  } catch (const sim::UserError& error) {
    require_one_line(error.what());
  }
}

const sim::Model& model_at(uint8_t point) { return point == 0 ? sim::acs800() : sim::acs550(); }

/// The state folder's drive.json, and the words of the command line.
class StateSession final : public Session {
 public:
  explicit StateSession(uint8_t point) : model_(model_at(point)) {
    on("drive.json", [this](ByteReader& in) {
      taken_or_refused([&] { start_drive(sim::read_saved(text_in(in), model_)); });
    });
    on("word", [](ByteReader& in) {
      const std::string word = text_in(in);
      taken_or_refused([&] { sim::parse_assignment(word); });
      taken_or_refused([&] { sim::parse_code(word); });
      taken_or_refused([&] { sim::parse_mac(word); });
      taken_or_refused([&] { sim::parse_subnet(word); });
      taken_or_refused([&] { sim::parse_endpoint(word); });
    });

    example([this] {
      const sim::Saved saved{.parameters = {{2202, 77}, {2001, -900}, {9908, 1400}, {1105, 1}},
                             .group51 = {{132, {0, 1, 0, 0}}}};
      std::string file = sim::write_saved(saved, model_);
      std::erase_if(file, [](char letter) { return letter <= ' '; });
      perform("drive.json", text(file));
    });
    example([this] {
      for (const char* word :
           {"22.02=0x32", "2310", "02:51:00:00:00:01", "127.0.0.1:8051", "10.0.0.1/22"}) {
        perform("word", text(word));
      }
    });
  }

 private:
  /// What is taken can be written again, and a drive can run on it.
  void start_drive(const sim::Saved& saved) {
    const sim::Saved again = sim::read_saved(sim::write_saved(saved, model_), model_);
    require(again.parameters == saved.parameters && again.group51 == saved.group51,
            "what was read is written back whole");
    std::array<uint8_t, hal::DualPortRam::kSize> memory{};
    hal::MappedRam ram(memory.data());
    sim::Drive drive(model_, ram, {.saved = saved});
    drive.controls().local = true;
    drive.controls().keypad_rpm = 100;
    for (Instant now{}; uptime(now) < 4ms; now += sim::Drive::kStep) {
      drive.step(now);
      drive.controls().keypad_run = true;
    }
  }

  const sim::Model& model_;
};

/// Each step adds to the file, which is read at the end.
class PlantSession final : public Session {
 public:
  explicit PlantSession(uint8_t /*point*/) {
    on("line", [this](ByteReader& in) { file_ = std::move(file_) + rest_of(in) + Octets{'\n'}; });
    on("bytes", [this](ByteReader& in) { file_ = std::move(file_) + rest_of(in); });
    // What there is so far becomes UTF-16 or UTF-32.
    on("widen", [this](ByteReader& in) {
      const uint8_t form = in.u8();
      const size_t width = form % 2 == 0 ? 2 : 4;
      Octets wide(std::min<size_t>(file_.size(), 4096) * width);
      for (size_t at = 0; at < wide.size() / width; ++at) {
        wide[at * width + ((form & 2) != 0 ? width - 1 : 0)] = file_[at];
      }
      file_ = wide;
    });

    add_example(R"(format = 1  # A comment.
set = { 22.02 = 10, "20.01" = -900, 2203 = 0x10 }
[[drive]]
name = "pump \u00E9"
count = 2
listen = "127.0.0.1:5020"
[[drive]]
bus = 'ethercat'
listen = 34980
factory = true)");
    add_example(R"(tap = "plant0"
address = "192.168.0.10/24"
[[drive]]
mac = "02:51:00:00:00:07"
[[drive]]
bus = "profinet"
station = "hoist"
[[drive]]
bus = "powerlink"
iface = "eth1"
address = 7)");
    add_example(R"([[drive]]
bus = "profibus"
pty = "line"
address = 3
model = "acs550"
[drive.set]
22.02 = 100
[[drive]]
bus = "devicenet"
serial = "/dev/ttyUSB0"
baud = 250_000
switches = 2)");
    example(
        "line \"drive = [{ can = \"can0\", bus = \"devicenet\" }, 1.5e3, "
        "1979-05-27T07:32:00Z]\nwiden");
  }

  void settle() override {
    const auto outcome = sim::read_plant(file_);
    if (const auto* error = std::get_if<sim::DocumentError>(&outcome)) {
      require_one_line(error->cause);
    } else {
      const auto& plant = std::get<sim::Plant>(outcome);
      const auto lines = static_cast<size_t>(std::ranges::count(sim::list_plant(plant), '\n'));
      require(lines == plant.drives.size(), "each drive is listed on a line");
    }
  }

 private:
  void add_example(const char* file) {
    example([this, file] {
      std::istringstream lines(file);
      for (std::string line; std::getline(lines, line);) {
        perform("line", text(line));
      }
    });
  }

  Octets file_;
};

class PanelSession final : public Session {
 public:
  explicit PanelSession(uint8_t point)
      : point_(point), bench_({.model = &model_at(point), .switches = 10}) {
    for (const char* method : {"GET", "PUT", "POST"}) {
      // The path, a space and the body.
      on(method, [this, method](ByteReader& in) {
        const std::string text = text_in(in);
        const size_t space = std::min(text.find(' '), text.size());
        const sim::ApiReply reply = serve(method, text.substr(0, space), text.substr(space));
        require(reply.status == 200 || reply.status == 400 || reply.status == 404,
                "a request is served or refused");
        bench_.rig.run(1ms);
        wire_.carry(sim::Wire::kToDrive, {}, [](Bytes /*frame*/) {});
        wire_.advance(bench_.rig.now());
      });
    }
    on("wait", [this](ByteReader& in) { bench_.rig.run(in.u8() % 16 * 1ms); });

    for (const char* script : {
             R"(PUT "/api/parameters/22.02 {"value": 50}
GET "/api/parameters/5117
GET "/api/status)",
             R"(POST "/api/controls {"local": true, "reference_rpm": -120.5}
POST "/api/controls {"run": true, "digital_inputs": 3, "analog_input_v": 2.5e0})",
             R"(POST "/api/warning {"code": "4210", "active": true}
POST "/api/fault {"code": "2310"}
POST "/api/reset)",
             R"(POST "/api/load {"percent": 100}
POST "/api/cable {"pulled": true}
POST "/api/drive-link {"cut": true}
POST "/api/mend
POST "/api/frames {"lose_percent":9,"lose_next":1,"delay_ms":2,"jitter_ms":1,"direction":"both","seed":7}
POST "/api/power-cycle {"off_ms": 100, "adapter_only": false}
GET "/api/status
GET "/api/names)"}) {
      example(script);
    }
  }

  void verify() override { play({"GET", text("/api/parameters")}); }

 private:
  static constexpr uint8_t kDriveAlone = 2;
  static constexpr uint8_t kAdapterAlone = 3;

  sim::ApiReply serve(const char* method, const std::string& path, const std::string& body) {
    if (point_ == kAdapterAlone) {
      const sim::LoneAdapter adapter{.path = "link", .report = bench_.rig.drive().link().report()};
      return sim::serve_api(sim::AdapterTarget{adapter, bus_, wire_, outages_, bench_.rig.now()},
                            method, path, body);
    }
    const sim::RealAdapter real{.port = "link"};
    return sim::serve_api(sim::PanelTarget{bench_.rig.drive(), bus_, wire_, outages_,
                                           point_ == kDriveAlone ? &real : nullptr},
                          method, path, body);
  }

  uint8_t point_;
  ModbusBench bench_;
  const std::string bus_ = "modbus";
  sim::Wire wire_;
  sim::Outages outages_;
};

/// What `slot51-sim console` reads from a serial port.
class ConsoleSession final : public Session {
 public:
  explicit ConsoleSession(uint8_t /*point*/) {
    on("bytes", [this](ByteReader& in) { hear(rest_of(in)); });
    on("line", [this](ByteReader& in) { hear(rest_of(in) + text("\r\n")); });
    on("many", [this](ByteReader& in) { hear(Octets(size_t{in.u8()} * 64, 'x')); });

    example(R"(line "slot51 0.1.0, drive link version 1, 921600 bit/s
line "trouble: none
line)");
    example(R"(bytes 00 02 01 01 00
line "slot51 0.1.0
bytes 1B 9B 00 0D
many 81
line)");
  }

  void settle() override {
    require_one_line(listener_.why_no_text());
    const std::string sound = "slot51 1\r\nfine\r\n\r\n";
    hear(text("\r\n\r\n"));
    // The longest text may end within the first of these, and take it along.
    reader_.take(text(sound));
    require(reader_.take(text(sound)) == "slot51 1\nfine\n", "it finds its place after anything");
  }

 private:
  void hear(const Octets& bytes) {
    listener_.hear(bytes);
    if (const std::optional<std::string> found = reader_.take(bytes)) {
      require(found->starts_with("slot51 ") && found->ends_with('\n') &&
                  found->size() <= sim::TextReader::kLongestText,
              "a text is whole");
      require(std::ranges::all_of(
                  *found,
                  [](char letter) { return letter == '\n' || (letter >= ' ' && letter <= '~'); }),
              "a text is safe to print");
    }
  }

  sim::TextReader reader_;
  sim::Listener listener_{"port", {}};
};

}  // namespace

const Target kStateFile{"state", 2, start<StateSession>};
const Target kPlant{"plant", 1, start<PlantSession>};
const Target kPanel{"panel", 4, start<PanelSession>};
const Target kConsole{"console", 1, start<ConsoleSession>};

}  // namespace slot51::testing::fuzz
