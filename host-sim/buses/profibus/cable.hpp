#pragma once

#include <deque>
#include <optional>

#include "hal/mps2/rs485.hpp"
#include "host-sim/board/cable.hpp"
#include "host-sim/options.hpp"
#include "host-sim/os/pcap.hpp"
#include "host-sim/os/serial_line.hpp"
#include "protocols/profibus/framer.hpp"

namespace slot51::sim {

/// PROFIBUS on the pseudo-terminal or serial port that the options name.
class ProfibusCable final : public Cable, private hal::ByteStream, private hal::StreamRs485 {
 public:
  explicit ProfibusCable(const Options& options);

  void plug_into(hal::Board& board) override { board.rs485 = this; }
  void plug_into(EmulatorPorts& emulator) override;
  void watch(Poller& poller) override;
  void service(const Poller& poller, Instant now) override;
  std::string where() const override { return "on " + line_->path(); }
  void reset_port() override;

 private:
  /// Cuts the bytes that go one way into frames, for the capture and the wire.
  struct Tap {
    /// True if that byte ends the frame, or shows that it is none.
    bool take(uint8_t byte);
    void clear();

    profibus::Framer framer;
    std::vector<uint8_t> frame;
  };

  void take_from_line(Character character);
  void end_heard_frame();
  void hear(Character character);

  bool read(uint8_t& byte) override;
  void write(Bytes bytes) override;
  Tuning tune(uint32_t bits_per_second) override;
  bool damaged() const override { return damaged_; }

  std::unique_ptr<SerialLine> line_;
  bool has_rate_;
  Pcap pcap_;
  Tap heard_;
  Tap sent_;
  Instant last_byte_at_{};
  /// The wire was not sound when the frame began, so it goes there whole. Others pass byte by byte.
  bool holding_ = false;

  std::deque<Character> unread_;
  bool damaged_ = false;

  std::optional<Stream> uart_;
  hal::mps2::Rs485Rate* emulated_rate_ = nullptr;
  uint32_t rate_in_force_ = 0;
};

}  // namespace slot51::sim
