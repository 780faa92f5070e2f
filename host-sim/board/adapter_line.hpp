#pragma once

#include "host-sim/board/link_port.hpp"
#include "host-sim/console/listener.hpp"
#include "host-sim/diagnosis/reason.hpp"
#include "profiles/link/stream_transport.hpp"

namespace slot51::sim {

/// The drive's end of the serial line to a real adapter. It opens the port again if that goes.
///
/// The drive's time is simulated: after a stall it hurries through the steps that it has missed, or
/// skips them. This class goes by the host's clock instead, so that those steps do not flood the
/// line, and a frame that has waited in the kernel counts as old.
class AdapterLine final : public link::Transport {
 public:
  /// Throws a UserError if the port cannot be had.
  AdapterLine(const std::string& device, link::BitRate rate, Duration timeout);

  /// Call it before each step of the drive. The owner can then look at what has come, before the
  /// drive acts on it.
  void take_in();
  void set_cut(bool cut) { port_.set_cut(cut); }
  /// Forgets all that has passed, as a drive does when it loses its power.
  void reset();

  const RealAdapter& adapter() const { return adapter_; }
  /// For an adapter that has never said Hello: what has been heard, and what to check.
  std::string why_no_hello();
  /// Its frames, or its Hello, are of another version of the link.
  bool has_other_version();

  void publish(const link::Place& place, Bytes message) override {
    stream_->publish(place, message);
  }
  Bytes take(const link::Place& place, Seen& seen) override { return stream_->take(place, seen); }
  void clear() override { stream_->clear(); }
  bool receive(Instant /*now*/, Duration /*timeout*/) override {
    return std::exchange(adapter_restarted_, false);
  }
  Instant send(Instant now) override;
  bool has_delay() const override { return true; }

 private:
  void open();
  void keep_open();

  RealAdapter adapter_;
  link::BitRate rate_;
  Duration timeout_;
  LinkPort port_;
  std::optional<link::StreamTransport> stream_;
  Listener listener_;
  bool adapter_restarted_ = false;
  Instant next_try_{};
};

}  // namespace slot51::sim
