#include "host-sim/buses/profibus/line.hpp"

#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

constexpr uint32_t kRateOfEveryPort = 9600;

class SharedProfibus final : public SharedLine {
 public:
  explicit SharedProfibus(const Options& options) : line_(open_profibus_line(options)) {}

  std::string where() const override { return line_->path(); }

 private:
  void watch_port(Poller& poller) override { line_->watch(poller); }

  // A message is a run of characters that are all sound, or all damaged.
  void service_port(const Poller& /*poller*/, Instant /*now*/) override {
    const std::vector<Character> characters = line_->receive();
    std::vector<uint8_t> run;
    for (size_t index = 0; index < characters.size(); ++index) {
      const bool damaged = characters[index].damaged;
      run.push_back(characters[index].value);
      if (index + 1 == characters.size() || characters[index + 1].damaged != damaged) {
        to_all({.number = damaged ? 1U : 0U, .bytes = run});
        run.clear();
      }
    }
  }

  void from_drive(size_t /*drive*/, const Channel::Message& message) override {
    line_->write(message.bytes);
  }

  std::unique_ptr<SerialLine> line_;
};

class ProfibusDrop final : public SerialLine {
 public:
  explicit ProfibusDrop(const Attachment& attachment)
      : SerialLine(attachment.where),
        drop_(Channel::duplicate(attachment.drop)),
        rate_(attachment.baud) {}

  void write(Bytes message) override {
    if (!message.empty()) {
      drop_.send({.bytes = message});
    }
  }
  void watch(Poller& poller) const override { poller.watch(drop_.fd()); }

  std::vector<Character> receive() override {
    std::vector<Character> characters;
    drop_.receive([&](const Channel::Message& message) {
      for (const uint8_t byte : message.bytes) {
        characters.push_back({.value = byte, .damaged = message.number != 0});
      }
    });
    return characters;
  }

  // Slaves that search for the rate cannot each tune the one port, so it has a fixed one.
  bool set_baud_rate(uint32_t bits_per_second) override { return bits_per_second == rate_; }
  bool connected() const override { return true; }

 private:
  Channel drop_;
  uint32_t rate_;
};

}  // namespace

std::unique_ptr<SerialLine> open_profibus_line(const Options& options) {
  if (options.attachment.on_a_line()) {
    return std::make_unique<ProfibusDrop>(options.attachment);
  }
  if (!options.serial.empty()) {
    const uint32_t rate = options.attachment.baud != 0 ? options.attachment.baud : kRateOfEveryPort;
    return open_serial(options.serial, rate, Parity::kEven);
  }
  if (options.pty.empty()) {
    throw UserError("PROFIBUS needs --pty PATH or --serial DEVICE");
  }
  return open_pty(options.pty);
}

std::unique_ptr<SharedLine> open_shared_profibus(const Options& options) {
  return std::make_unique<SharedProfibus>(options);
}

}  // namespace slot51::sim
