// What a serial line is parsed for: SLCAN at both of its ends, and the kernel's marks on errors.

#include <deque>

#include "host-sim/buses/devicenet/slcan_device.hpp"
#include "host-sim/os/serial_line.hpp"
#include "tests/fuzz/session.hpp"

namespace slot51::testing::fuzz {
namespace {

using Mode = hal::Can::Mode;

/// The firmware's driver of a dongle, wired to the simulator's dongle.
class SerialSession final : public Session, private hal::ByteStream {
 public:
  explicit SerialSession(uint8_t /*point*/) {
    on("to-dongle", [this](ByteReader& in) { write(rest_of(in)); });
    on("to-driver", [this](ByteReader& in) {
      const Octets bytes = rest_of(in);
      to_driver_.insert(to_driver_.end(), bytes.begin(), bytes.end());
      drain();
    });
    on("unplug", [this](ByteReader&) { dongle_.reset(); });
    on("marked", [this](ByteReader& in) {
      const Octets bytes = rest_of(in);
      require(marks_.decode(bytes).size() <= bytes.size(), "marks add no characters");
    });

    example([this] {
      driver_.set_mode(Mode::kActive, 125'000);
      driver_.send({.id = 0x416, .size = 6, .data = {0, 0x4B, 3, 1, 3}});
      perform("to-dongle", text("V\rT000004160\rC\rs031C\rL\rZ0\r"));
    });
    example([this] {
      perform("to-driver", text("t413300CB00\r\at3C201234\r\n"));
      perform("marked", hex("68 FF FF FF 00 10"));
    });
  }

  /// Whatever came before, opening the channel again lets a frame through each way.
  void settle() override {
    const hal::CanFrame frame{.id = 0x7FF, .size = 2, .data = {0xAB, 0x01}};
    driver_.set_mode(Mode::kActive, 250'000);
    driver_.send(frame);
    dongle_.deliver(frame);
    drain();
    for (const hal::CanFrame& passed : {sent_, received_}) {
      require(passed.id == frame.id && std::ranges::equal(passed.bytes(), frame.bytes()),
              "a reopened channel passes frames");
    }
    require(dongle_.bits_per_second() == 250'000, "a reopened channel has its rate");
  }

 private:
  static hal::CanFrame checked(const hal::CanFrame& frame) {
    require(frame.id <= 0x7FF && frame.size <= 8, "only frames that CAN has are passed");
    return frame;
  }

  void drain() {
    for (hal::CanFrame frame; !to_driver_.empty();) {
      if (driver_.receive(frame)) {
        received_ = checked(frame);
      }
    }
  }

  bool read(uint8_t& byte) override {
    if (to_driver_.empty()) {
      return false;
    }
    byte = to_driver_.front();
    to_driver_.pop_front();
    return true;
  }

  void write(Bytes bytes) override {
    note("to-dongle", {bytes.begin(), bytes.end()});
    for (const uint8_t byte : bytes) {
      dongle_.take(byte);
    }
  }

  std::deque<uint8_t> to_driver_;
  hal::CanFrame sent_;
  hal::CanFrame received_;
  hal::slcan::Dongle driver_{*this};
  sim::SlcanDevice dongle_{
      {.write =
           [this](Bytes bytes) { to_driver_.insert(to_driver_.end(), bytes.begin(), bytes.end()); },
       .mode_changed = [] {},
       .transmit = [this](const hal::CanFrame& frame) { sent_ = checked(frame); }}};
  sim::ErrorMarks marks_;
};

}  // namespace

const Target kSerial{"serial", 1, start<SerialSession>};

}  // namespace slot51::testing::fuzz
