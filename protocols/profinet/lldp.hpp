#pragma once

#include "protocols/profinet/station.hpp"

namespace slot51::profinet {

/// LLDP's multicast address. No switch passes it on, so only the neighbour hears it.
inline constexpr hal::MacAddress kNearestBridge{0x01, 0x80, 0xC2, 0x00, 0x00, 0x0E};
inline constexpr std::string_view kPortName = "port-001";

/// The rate and duplex of a copper port, as IEEE 802.3 numbers them.
enum class MauType : uint16_t { kNone = 0, k10Half = 10, k10Full, k100Half = 15, k100Full };

/// The device at the other end of the cable.
struct Neighbour {
  uint8_t port_size = 0;
  hal::MacAddress mac{};
  /// Its port's name, a dot and its own name. A controller finds a nameless replacement by this.
  Text<255> alias;

  bool present() const { return !alias.empty(); }
  std::string_view port() const { return {alias.begin(), port_size}; }
  std::string_view station() const { return {alias.begin() + port_size + 1, alias.end()}; }
};

/// The Link Layer Discovery Protocol of IEEE 802.1AB: tells the neighbour who we are, and remembers
/// who it is.
class Lldp {
 public:
  /// What a controller may adjust.
  struct Options {
    /// Before PROFINET 2.3, the chassis ID was the station's name and the port ID the port's alone.
    bool legacy_names = false;
    bool silent = false;

    bool operator==(const Options&) const = default;
  };

  Lldp(ip::Interface& interface, Station& station) : interface_(interface), station_(station) {}

  void receive(const Frame& frame);
  void poll();
  /// Something that the neighbour has been told has changed, so the next poll() tells it again.
  void announce() { interval_.stop(); }

  const Options& options() const { return options_; }
  void use(const Options& options);
  void set_rate(hal::LinkRate rate) { interface_.set_rate(rate); }
  /// As 51.02 says.
  void reset_rate() { interface_.set_rate(station_.core().group51()); }
  /// The port does not say what it has negotiated, so that counts as k100Full.
  MauType mau_type() const;
  bool link_up() const { return interface_.link_up(); }
  const Neighbour& neighbour() const { return neighbour_; }

 private:
  void send();
  void write_ids(ByteWriter& out) const;
  void write_name(ByteWriter& out) const;
  void write_management_address(ByteWriter& out) const;
  void write_port_state(ByteWriter& out) const;

  Timer interval_;
  Options options_;
  ip::Interface& interface_;
  Station& station_;
  uint32_t told_address_ = 0;
  Instant neighbour_until_{};
  Neighbour neighbour_;
};

}  // namespace slot51::profinet
