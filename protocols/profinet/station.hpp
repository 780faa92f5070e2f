#pragma once

#include "hal/support/timer.hpp"
#include "profiles/core/core.hpp"
#include "protocols/ip/host.hpp"
#include "protocols/profinet/station_name.hpp"
#include "protocols/profinet/wire.hpp"

namespace slot51::profinet {

/// Who the device is on the network: its name, its address and its I&M texts, and their storage.
/// Every other part reaches the time, the port and the panel through it.
///
/// A change is in force at once. As the standard says, a temporary value erases the stored one.
class Station {
 public:
  /// I&M1 to I&M4 can be written.
  static constexpr size_t kMaintenanceRecords = 4;

  Station(core::Core& core, ip::Host& host, uint32_t serial_number);
  Station(const Station&) = delete;
  ~Station();

  /// The latest round of the work that is not cyclic; see Bus::poll().
  Pass& pass() { return pass_; }
  Outbox& outbox() { return outbox_; }
  core::Core& core() const { return core_; }
  core::Group51& panel() const { return panel_; }
  void count_received();
  void count_refused();
  void count_dropped();

  std::string_view name() const { return name_.view(); }
  /// The name has passed is_station_name().
  void set_name(std::string_view name, bool permanent);

  const uint8_t* mac() const { return outbox_.mac(); }
  const ip::Addressing& ip() const { return host_.addressing(); }
  bool uses_dhcp() const { return ip().plan().source == ip::Plan::Source::kDhcp; }
  /// `plan` has no flaw, or is all zeros. False if the DIP switch dictates another address.
  bool set_address(const ip::Plan& plan, bool permanent);
  /// The address, the mask and the gateway.
  Writer& put_address(Writer& out) const;

  /// `number` is from 1 to 4. A change to the bytes is followed by save_maintenance().
  MutableBytes maintenance(size_t number);
  void save_maintenance();
  void clear_maintenance();

  /// The last changes are not yet safe from a power cut.
  bool storing() const;
  /// Whether a save has failed since the last call.
  bool take_failure();
  /// The same two for I&M alone, which does not depend on the drive.
  bool storing_maintenance() const { return maintenance_record_.save.pending(); }
  bool take_maintenance_failure() { return maintenance_record_.take_failure(); }

  /// 16 characters.
  Writer& put_serial_number(Writer& out) const;
  /// The 63 characters that give the type, order number and revisions to the mapper and to LLDP.
  static Writer& put_annotation(Writer& out);

 private:
  struct Record {
    RecordStore::Save save;
    bool unchecked = false;

    bool take_failure();
  };

  void blank_maintenance();
  void save(Record& record, uint8_t key, const void* bytes, size_t size);

  Pass pass_{Instant{}};
  bool address_unchecked_ = false;  ///< A permanent one is on its way to the drive.
  core::Core& core_;
  ip::Host& host_;
  core::Group51& panel_;
  uint32_t serial_number_;
  Record name_record_;
  Record maintenance_record_;
  StationName name_;
  std::array<uint8_t, 54 + 16 + 54 + 54> maintenance_;
  Outbox outbox_;
};

}  // namespace slot51::profinet
