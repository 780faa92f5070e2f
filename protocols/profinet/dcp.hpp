#pragma once

#include <concepts>

#include "protocols/profinet/dcp_packet.hpp"
#include "protocols/profinet/lldp.hpp"

namespace slot51::profinet::dcp {

/// Lets a tool or a controller find the device (Identify), and read (Get) and change (Set) its name
/// and IP address. It needs no IP address itself.
class Server {
 public:
  Server(Station& station, Lldp& lldp) : station_(station), lldp_(lldp) {}

  /// While `connected`, a Set can only signal.
  void receive(const Frame& frame, bool connected);
  void poll();
  /// A tool has asked the device to show itself.
  bool signalling() const { return signal_.running(); }

 private:
  /// What a response needs to know of its request.
  struct Request {
    hal::MacAddress from{};
    Service service{};
    bool by_alias = false;
    VlanTag tag;
    uint32_t xid = 0;
    Instant due = kNever;  ///< When the response is to be sent, if it has to wait.

    bool waits() const { return due != kNever; }
  };

  struct Outcome {
    Option option;
    BlockError error;
  };

  void identify(Request request, const Packet& packet);
  bool matches(const Block& filter);
  void queue_identify(const Request& request);
  void answer_identify(const Request& request);
  void get(const Request& request, Bytes data);

  void set(const Request& request, Bytes data, bool connected);
  BlockError set_option(const Block& block, bool connected);
  BlockError change(Option option, const Setting& setting);
  BlockError reset(uint16_t mode);
  void finish_set();

  void respond(const Request& request, ServiceType type,
               std::invocable<ByteWriter&> auto write_blocks);
  std::optional<Bytes> value_of(Option option);
  bool write_option(ByteWriter& out, Option option);
  void write_identity(ByteWriter& out);

  Timer signal_;
  Station& station_;
  Lldp& lldp_;
  Request set_;                       ///< It is answered once its values are stored.
  std::array<uint8_t, 12> ip_suite_;  ///< Room for the one value that is made when asked for.
  FixedVector<Outcome, kMaxBlocks> outcomes_;  ///< Of set_.
  std::array<Request, 4> identifies_;
};

}  // namespace slot51::profinet::dcp
