#pragma once

#include "hal/support/fixed_vector.hpp"
#include "protocols/powerlink/data_link.hpp"
#include "protocols/powerlink/objects.hpp"

namespace slot51::powerlink {

enum class ErrorCode : uint16_t {
  kConfiguration = 0x6330,  ///< The manual's. The others are the standard's.
  kCrcThreshold = 0x8164,
  kLossOfLink = 0x8165,
  kShortPdo = 0x8210,
  kMappingVersion = 0x8211,
  kLossOfPreqThreshold = 0x8242,
  kLossOfSocThreshold = 0x8245,
};

/// The error history, and the handshakes by which the managing node fetches what is new in it.
///
/// Four flags make up the handshakes. The node toggles EN (exception new) when its StatusResponse
/// has news, and leaves that as it is until the managing node has toggled EA (exception
/// acknowledge) to match. With ER (exception reset) the managing node starts afresh, and the node
/// confirms with EC (exception clear). EC is also set from power-up until the first ER.
class ErrorSignal {
 public:
  using History = FixedVector<ErrorEntry, kHistoryDepth>;

  void record(ErrorCode code);
  /// The drive's active fault, or 0. Each change makes an entry.
  void follow_fault(uint16_t code);

  /// The flags of a PReq, or of an SoA that asks this node for its status.
  void on_flags(Message message, uint8_t flags);
  /// Rebuilds the StatusResponse if there is news and the last one has been acknowledged.
  void publish(DataLink& link, const Station& station, uint8_t error_register);

  /// Newest first.
  const History& history() const { return history_; }
  void clear_history() { history_.clear(); }

 private:
  static constexpr size_t kQueueSize = 8;

  void add(ErrorEntry entry);
  void queue(ErrorEntry entry);

  History history_;
  FixedVector<ErrorEntry, kQueueSize> unsent_;  ///< Oldest first.
  uint16_t fault_ = 0;
  uint8_t shown_register_ = 0;  ///< The error register, as the StatusResponse has it.
  bool ec_ = true;
  bool er_seen_ = false;
  bool en_ = false;
  bool ea_ = false;
  bool stale_ = true;  ///< The frame is unbuilt, or holds entries that are done with.
};

}  // namespace slot51::powerlink
