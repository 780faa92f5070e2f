#pragma once

#include "protocols/devicenet/connections.hpp"
#include "protocols/devicenet/fragments.hpp"
#include "protocols/devicenet/node.hpp"
#include "protocols/devicenet/splice_watch.hpp"

namespace slot51::devicenet {

/// Takes the master's outputs, and answers them: with the inputs if they are polled.
class Consumer {
 public:
  Consumer(cip::Device& device, Node& node, Connections& connections)
      : device_(device), node_(node), connections_(connections) {}
  Consumer(const Consumer&) = delete;

  /// A poll command, or the master's change-of-state or cyclic message.
  void on_frame(Bytes frame, Instant now);
  void poll(Pass& pass);

 private:
  size_t size() const { return device_.assemblies.size(core::Direction::kOutput); }
  void on_fragment(Bytes fragment, Instant now);
  void sample_answer();
  /// Outputs that may be `spliced` are answered, and go no further.
  void consume(Bytes outputs, Instant now, bool spliced = false);
  void report_size();

  cip::Device& device_;
  Node& node_;
  Connections& connections_;
  bool had_outputs_ = false;  ///< Of the right size, on this connection.
  SpliceWatch splices_;
  std::array<uint8_t, cip::kMaxAssemblySize> received_{};
  Reassembly reassembly_{received_};
  std::array<uint8_t, cip::kMaxAssemblySize> inputs_{};
  Bytes answer_;
};

}  // namespace slot51::devicenet
