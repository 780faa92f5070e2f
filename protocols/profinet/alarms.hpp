#pragma once

#include "protocols/profinet/alarm_packet.hpp"
#include "protocols/profinet/station.hpp"

namespace slot51::profinet {

/// A connection's alarm channel. Each change of a diagnosis becomes an alarm, which is repeated
/// until it has arrived; the next one waits until the controller's program has acknowledged it.
class Alarms {
 public:
  /// The device's end of the channel, and the longest alarm that it takes.
  static constexpr uint16_t kReference = 1;
  static constexpr uint16_t kMaxSize = 200;

  /// All four must outlive this.
  Alarms(Station& station, const RealConfig& real, const hal::MacAddress& controller,
         const AlarmCr& alarm_cr)
      : station_(station), real_(real), controller_(controller), alarm_cr_(alarm_cr) {}

  /// What the controller knows of, or will once the queue is empty.
  const Diagnoses& told() const { return told_; }
  /// The controller has learnt of these in another way.
  void assume(const Diagnoses& diagnoses) { told_ = diagnoses; }
  /// Queues the differences from told(). With the queue full, only the latest state is kept.
  void report(const Diagnoses& diagnoses);

  /// Returns what the frame counts as.
  Counter receive(const Frame& frame);
  void poll();
  /// Why the connection has to end, or kOk.
  Status failure() const { return failure_; }
  /// Tells the controller that the connection has ended.
  void abort(Status reason);

 private:
  static constexpr size_t kQueueSize = 8;

  struct Event {
    Diagnosis diagnosis;
    uint8_t source;
    bool appears;
    bool any_left;  ///< Some submodule of the connection has a diagnosis afterwards.
  };

  /// Each of the two priorities numbers its packets by itself. The numbers start at 0xFFFF, and
  /// then count modulo 0x8000. The device's own alarms all have the low priority.
  struct Priority {
    Timer repeat;  ///< It runs while `data` awaits its acknowledgement.
    uint16_t next = 0xFFFF;
    uint16_t last_sent = 0xFFFE;
    uint16_t expected = 0xFFFF;
    uint16_t last_received = 0xFFFE;
    size_t sends_left = 0;
    size_t size = 0;
    std::array<uint8_t, 40> data;
  };

  void enqueue(size_t source, bool appears);
  Counter take_data(Priority& priority, Bytes data);
  void acknowledge(Priority& priority);
  void notify();
  void begin_sending(Priority& priority, const ByteWriter& block);
  void send_data(Priority& priority);
  void send(const Priority& priority, RtaType type, Bytes data = {});

  Status failure_ = Status::kOk;
  uint16_t sequence_ = 0;  ///< Of the next alarm, and its place in the queue.
  uint8_t queued_ = 0;
  bool awaits_program_ = false;
  Station& station_;
  const RealConfig& real_;
  const hal::MacAddress& controller_;
  const AlarmCr& alarm_cr_;
  Diagnoses told_{};
  Priority low_;
  Priority high_;
  std::array<Event, kQueueSize> queue_;
};

}  // namespace slot51::profinet
