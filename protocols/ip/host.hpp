#pragma once

#include "protocols/ip/gleaning.hpp"
#include "protocols/ip/receive_queue.hpp"

namespace slot51::ip {

/// The adapter on an IP network: its interface, its address, and the one loop that receives frames
/// and hands them to the services that have declared them.
///
/// It belongs to the adapter and not to a bus, so it goes on answering ARP and ping, and keeps its
/// DHCP lease, while the bus is replaced or cannot run. lwIP's state is global, so there is at most
/// one host at a time.
class Host {
 public:
  /// `switches` is the DIP switch as it was at power-up. It has no address until configure().
  Host(hal::Ethernet& port, core::Group51& group51, core::Diagnostics& diagnostics,
       uint8_t switches, Instant now);
  ~Host();
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;

  // For the firmware's loop.

  /// Puts 51.02 to 51.15 in force, unless one of them is out of range. The address changes only if
  /// those settings have, so connections outlive a refresh, and so does what assign() has given.
  void configure(Instant now);
  /// Early in a pass: takes the next frame, and offers it to its service as cyclic data.
  void receive(Pass& pass);
  /// Later in the pass, before the bus's poll: hands on that frame, or runs the timers that are
  /// due.
  void poll(Pass& pass);

  // For services.

  /// An address that a master gives. `plan` has no flaw, or is all zeros. A permanent one is stored
  /// in group 51, and a temporary one erases what is stored there. False if the DIP switch dictates
  /// another address.
  bool assign(const Plan& plan, bool permanent, Instant now);
  /// The latest configure() has put another plan in force, so all connections are gone.
  bool moved() const { return moved_; }
  /// The DIP switch or group 51 has a flaw, and so there is no address.
  bool misconfigured() const;
  /// lwIP's timers have run in this pass. They may have changed the link or the address, and have
  /// taken a pass's worth of time.
  bool ran_timers() const { return ran_timers_; }

  Interface& interface() { return interface_; }
  const Interface& interface() const { return interface_; }
  const Addressing& addressing() const { return addressing_; }

 private:
  friend class Service;

  void add(Service& service);
  void remove(Service& service);
  void set_groups();
  bool settings_in_range() const;
  void use(const Plan& plan, Instant now);
  void dispatch(Instant now);
  bool glean(Bytes frame, Instant now);
  void report();
  core::Finding progress() const;

  /// The frame that receive() has left for poll(). It waits if a pass ends between the two.
  bool frame_waits_ = false;
  bool ran_timers_ = false;
  bool moved_ = false;
  uint8_t frames_in_a_row_ = 0;
  uint8_t switches_;
  AddressPolicy policy_ = AddressPolicy::kAdapter;
  Instant timers_due_{};
  core::Group51& group51_;
  core::Diagnostics& diagnostics_;
  core::Finding progress_;  ///< As it stands in `diagnostics_`.
  Plan configured_;         ///< What the next refresh finds if nobody edits group 51.
  Demultiplexer demultiplexer_;
  Interface interface_;
  Addressing addressing_{interface_};
  Gleaning gleaning_{addressing_};
  ReceiveQueue queue_;
};

}  // namespace slot51::ip
