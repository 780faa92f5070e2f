#pragma once

#include "protocols/devicenet/connections.hpp"
#include "protocols/devicenet/splice_watch.hpp"

namespace slot51::devicenet {

/// The I/O messages of the connection set, and the Acknowledge Handler object.
class Io final : public cip::Object {
 public:
  Io(cip::Device& device, Node& node, Connections& connections);

  /// A poll command, or the master's change-of-state or cyclic message.
  void on_outputs(Bytes frame, Instant now);
  void on_acknowledgement(Instant now);
  /// Produces on a change of state or cyclically.
  Instant poll(Instant now);

  cip::Status access(cip::Call& call) override;

 private:
  using Image = std::array<uint8_t, cip::kMaxAssemblySize>;

  void sample_answer();
  /// `doubtful` outputs are answered, and go no further.
  void consume(Bytes outputs, Instant now, bool doubtful = false);
  void refuse_size();
  void send(Message message, const Image& image, size_t size);
  void send_produced(Instant now);

  cip::Device& device_;
  Node& node_;
  Connections& connections_;
  bool told_of_size_ = false;
  bool producing_ = false;
  uint8_t retry_limit_ = 1;
  uint8_t retries_left_ = 0;
  uint8_t produced_size_ = 0;
  uint16_t ack_time_ms_ = 16;
  size_t answer_size_ = 0;
  Instant produced_at_{};
  Instant ack_due_ = kNever;
  SpliceWatch splices_;
  Reassembly reassembly_{received_};
  Image received_;
  Image answer_{};
  Image produced_{};
};

}  // namespace slot51::devicenet
