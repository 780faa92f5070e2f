#pragma once

// The cyclic frames. Each holds the data of all submodules with their statuses, where the
// controller has put them, and then a trailer with a cycle counter and the sender's state.

#include "hal/support/timer.hpp"
#include "profiles/link/pages.hpp"
#include "protocols/profinet/frame.hpp"
#include "protocols/profinet/real_config.hpp"

namespace slot51::profinet {

/// A telegram's words, big-endian.
using Words = std::array<uint8_t, 2 * (kFixedWords + kMaxExtraWords)>;

/// An IOPS or IOCS.
enum Ioxs : uint8_t { kBad = 0x00, kGood = 0x80 };

/// The cycle counter, the data status and the transfer status.
inline constexpr size_t kTrailerSize = 4;

/// Where one submodule's words are in a frame's data, and in the telegram. All three are in bytes.
struct DataObject {
  uint16_t frame_offset = 0;
  uint8_t telegram_offset = 0;
  uint8_t size = 0;
};

/// Of one direction: the fixed words, and each extra word.
using DataObjects = FixedVector<DataObject, 1 + kMaxExtraWords>;

/// Sends the input frames. The frame stays built, and only what changes is written.
class Provider {
 public:
  /// `config` must outlive this, unchanged. Call set_statuses() before the first frame.
  Provider(FrameSender& sender, Bytes controller, const ExpectedConfig& config, Instant now);

  /// For the frames to come. `problem` says that some submodule has a diagnosis.
  void set_statuses(bool parameterised, bool drive_present, bool problem);
  bool is_due(Instant now) const { return now >= due_; }
  /// Asks for the passes that the next frame needs.
  void schedule(Pass& pass) const;
  void send(const Words& inputs, Instant now);

  uint8_t data_status() const { return data_status_; }
  /// What goes out as the IOPS and IOCS of a submodule that is as expected.
  Ioxs status_of(const SubslotAddress& address) const {
    return address.slot == kAccessPoint.address.slot ? adapter_status_ : drive_status_;
  }

 private:
  Ioxs adapter_status_ = kBad;
  Ioxs drive_status_ = kBad;
  uint8_t data_status_ = 0;
  uint16_t counter_ = 0;
  hal::Ethernet& port_;
  const ExpectedConfig& config_;
  Instant due_;
  DataObjects objects_;
  /// Aligned, so that the port can copy it a word at a time.
  alignas(4) std::array<uint8_t, kFrameHeaderSize + kMaxDataLength + kTrailerSize> frame_{};
};

/// Checks the output frames, and watches for their absence.
class Consumer {
 public:
  /// What a frame's outputs are worth.
  enum class Outputs : uint8_t {
    kNone,  ///< No frame has come.
    kGood,
    kPlcStopped,
    kBad,  ///< The PLC runs, but some of the telegram's words have a bad IOPS or are missing.
  };

  Consumer(const ExpectedConfig& config, const RealConfig& real);

  /// `words` change only if they are good, and then together. A frame that is dropped does not feed
  /// the watchdog; its error is what it counts as.
  Result<Outputs, link::Counter> receive(Bytes payload, Words& words, Instant now);
  bool has_begun() const { return data_status_ != 0; }
  /// The watchdog runs from the first frame on.
  bool watchdog_expired(Instant now) const { return now >= deadline_; }
  void schedule(Pass& pass) const { pass.wake_by(deadline_); }

  uint8_t data_status() const { return data_status_; }
  bool plc_runs() const;

 private:
  uint8_t data_status_ = 0;
  bool complete_;  ///< The frame has all the words of the telegram.
  uint16_t counter_ = 0;
  size_t data_length_;
  Delay hold_time_;
  Instant deadline_ = kNever;
  DataObjects objects_;
};

}  // namespace slot51::profinet
