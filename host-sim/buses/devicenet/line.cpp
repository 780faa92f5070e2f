#include "host-sim/buses/devicenet/line.hpp"

#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

Channel::Message message_of(const hal::CanFrame& frame) {
  return {.number = frame.id, .bytes = frame.bytes()};
}

hal::CanFrame frame_of(const Channel::Message& message) {
  hal::CanFrame frame{.id = static_cast<uint16_t>(message.number)};
  frame.size = static_cast<uint8_t>(std::min(message.bytes.size(), frame.data.size()));
  std::copy_n(message.bytes.begin(), frame.size, frame.data.begin());
  return frame;
}

class SharedCan final : public SharedLine {
 public:
  explicit SharedCan(const Options& options)
      : port_(open_can_port(options)), where_(options.pty + options.serial + options.can) {
    port_->set_mode(hal::Can::Mode::kActive, options.attachment.baud);
  }

  std::string where() const override { return where_; }

 private:
  void watch_port(Poller& poller) override { port_->watch(poller); }

  void service_port(const Poller& /*poller*/, Instant /*now*/) override {
    port_->service();
    for (hal::CanFrame frame; port_->receive(frame);) {
      to_all(message_of(frame));
    }
  }

  void from_drive(size_t drive, const Channel::Message& message) override {
    if (message.kind == Channel::Kind::kData) {
      port_->send(frame_of(message));
      to_all(message, drive);
    }
  }

  std::unique_ptr<CanPort> port_;
  std::string where_;
};

/// A node that has been set to another rate than the line's neither hears nor is heard.
class CanDrop final : public CanPort {
 public:
  explicit CanDrop(const Attachment& attachment)
      : drop_(Channel::duplicate(attachment.drop)), rate_(attachment.baud) {}

  void watch(Poller& poller) override { poller.watch(drop_.fd()); }

  void service() override {
    drop_.receive([this](const Channel::Message& message) {
      if (bits_per_second_ == rate_) {
        arrive(frame_of(message));
      }
    });
  }

 private:
  bool transmit(const hal::CanFrame& frame) override {
    return bits_per_second_ != rate_ || drop_.send(message_of(frame));
  }

  Channel drop_;
  uint32_t rate_;
};

}  // namespace

std::unique_ptr<CanPort> open_can_port(const Options& options) {
  if (options.attachment.on_a_line()) {
    return std::make_unique<CanDrop>(options.attachment);
  }
  if (!options.pty.empty()) {
    return open_slcan_pty(options.pty);
  }
  if (!options.serial.empty()) {
    return open_slcan_dongle(options.serial);
  }
  if (!options.can.empty()) {
    return open_socket_can(options.can);
  }
  throw UserError("--bus " + options.bus + " needs --pty PATH, --serial DEV or --can NAME");
}

std::unique_ptr<SharedLine> open_shared_can(const Options& options) {
  return std::make_unique<SharedCan>(options);
}

}  // namespace slot51::sim
