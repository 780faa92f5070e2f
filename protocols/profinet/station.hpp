#pragma once

#include "hal/support/timer.hpp"
#include "profiles/core/core.hpp"
#include "protocols/ip/host.hpp"
#include "protocols/profinet/frame.hpp"
#include "protocols/profinet/station_name.hpp"

namespace slot51::profinet {

using core::Counter;

/// Who the device is on the network: its name, its address and its I&M (identification and
/// maintenance) records, and their storage. The other parts also reach the time, the port and the
/// core through it.
///
/// A change is in force at once. As the standard says, a temporary value erases the stored one.
class Station {
 public:
  /// I&M1 to this one can be written.
  static constexpr size_t kLastIm = 4;

  Station(core::Core& core, ip::Host& host, uint32_t serial_number);
  Station(const Station&) = delete;
  ~Station();

  /// The latest round of acyclic work: its time, and when the next is due. See Bus::poll().
  Pass& pass() { return pass_; }
  const Pass& pass() const { return pass_; }
  FrameSender& sender() { return sender_; }
  core::Core& core() const { return core_; }
  core::Diagnostics& diagnostics() const { return core_.diagnostics(); }
  void count(Counter counter) { diagnostics().count(counter); }

  std::string_view name() const { return name_.view(); }
  /// The name has passed is_station_name().
  void set_name(std::string_view name, bool permanent);

  uint32_t serial_number() const { return serial_number_; }
  const hal::MacAddress& mac() const { return sender_.mac(); }
  const ip::Addressing& ip() const { return host_.addressing(); }
  bool uses_dhcp() const { return ip().plan().source == ip::Plan::Source::kDhcp; }
  /// `plan` has no flaw, or is all zeros. False if the DIP switch dictates another address.
  bool set_address(const ip::Plan& plan, bool permanent);
  /// The address, the mask and the gateway.
  void write_ip_suite(ByteWriter& out) const;

  /// The body of I&M1 to I&M4. A change to the bytes is followed by save_im().
  MutableBytes im(size_t number);
  void save_im();
  void clear_im();

  /// The last changes are not yet safe from a power cut.
  bool storing() const;
  /// Whether a save has failed since the last call.
  bool take_failure();
  /// The same two for I&M alone, which does not depend on the drive.
  bool storing_im() const { return im_save_.save.pending(); }
  bool take_im_failure() { return im_save_.take_failure(); }

 private:
  /// Where each of I&M1 to I&M4 begins in their stored record, and where the last ends.
  static constexpr std::array<uint8_t, kLastIm + 1> kImOffsets{0, 54, 70, 124, 178};

  struct WatchedSave {
    RecordStore::Save save;
    bool unchecked = false;  ///< Nobody has asked how it ended.

    bool take_failure();
  };

  void report_name();
  void blank_im();
  void save(WatchedSave& watched, uint8_t key, Bytes bytes);

  Pass pass_{Instant{}};
  bool address_unchecked_ = false;  ///< A permanent one is on its way to the drive.
  core::Core& core_;
  ip::Host& host_;
  uint32_t serial_number_;
  WatchedSave name_save_;
  WatchedSave im_save_;
  StationName name_;
  std::array<uint8_t, kImOffsets.back()> im_;
  FrameSender sender_;
};

}  // namespace slot51::profinet
