#include "host-sim/buses/ethercat/chain.hpp"

#include "host-sim/buses/ethercat/clock_unit.hpp"
#include "host-sim/buses/ethercat/frame.hpp"
#include "host-sim/buses/ethercat/udp.hpp"
#include "host-sim/os/clock.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim::ethercat {
namespace {

using Kind = Channel::Kind;

Duration shared_clock() { return steady_now() - Instant{}; }

Channel::Message stamped(Bytes frame, Duration arrival) {
  return {.number = static_cast<uint64_t>(arrival.count()), .bytes = frame};
}

class Chain final : public SharedLine {
 public:
  explicit Chain(const Options& options)
      : port_(open_master_port(options, [this](Bytes frame) {
          if (plugged(0)) {
            to_drive(0, stamped(frame, shared_clock()));
          }
        })) {}

  std::string where() const override { return port_->where(); }

 private:
  bool plugged(size_t drive) const { return drive < plugged_.size() && plugged_[drive]; }

  void watch_port(Poller& poller) override {
    port_->watch(poller);
    if (plugged_.size() != size()) {
      plugged_.resize(size(), true);
      tell_of_neighbours();
    }
  }

  void service_port(const Poller& poller, Instant now) override {
    if (now >= next_link_check_) {
      next_link_check_ = now + 100ms;
      if (const bool up = port_->link_up(); std::exchange(link_up_, up) != up) {
        tell_of_neighbours();
      }
    }
    port_->service(poller);
  }

  void from_drive(size_t drive, const Channel::Message& message) override {
    if (message.kind == Kind::kLink) {
      plugged_.at(drive) = message.number != 0;
      tell_of_neighbours();
    } else if (plugged(drive + 1)) {
      to_drive(drive + 1, message);
    } else {
      port_->send(message.bytes);
    }
  }

  void tell_of_neighbours() const {
    size_t followers = 0;
    for (size_t drive = size(); drive-- > 0;) {
      const bool link = drive > 0 ? plugged(drive - 1) : link_up_;
      to_drive(drive, {.kind = Kind::kLink, .number = link ? 1U : 0U});
      to_drive(drive, {.kind = Kind::kFollowers, .number = followers});
      followers = plugged(drive) ? followers + 1 : 0;
    }
  }

  std::unique_ptr<Network> port_;
  std::vector<bool> plugged_;
  Instant next_link_check_{};
  bool link_up_ = true;
};

}  // namespace

std::unique_ptr<Network> open_master_port(const Options& options, Network::Deliver deliver) {
  if (options.iface.empty() && options.tap.empty()) {
    const std::string listen = options.listen.empty() ? std::to_string(kUdpPort) : options.listen;
    return open_udp(parse_endpoint(listen), std::move(deliver));
  }
  std::unique_ptr<Network> port = open_raw(options, std::move(deliver));
  if (!options.iface.empty() && mac_of_interface(options.iface) == hal::MacAddress{}) {
    // On a loopback interface each reply would come in again as a request.
    throw UserError(quote(options.iface) + " is not an Ethernet interface; use one of a veth pair");
  }
  return port;
}

std::unique_ptr<SharedLine> open_chain(const Options& options) {
  return std::make_unique<Chain>(options);
}

ChainDrop::ChainDrop(const Attachment& attachment, Deliver deliver)
    : drop_(Channel::duplicate(attachment.drop)),
      where_(attachment.where),
      deliver_(std::move(deliver)),
      power_on_(shared_clock()),
      arrival_(power_on_) {}

void ChainDrop::service(const Poller& poller) {
  const auto take = [this](const Channel::Message& message) {
    if (message.kind == Kind::kLink) {
      link_up_ = message.number != 0;
    } else if (message.kind == Kind::kFollowers) {
      followers_ = message.number;
    } else {
      arrival_ = std::max(Duration{static_cast<int64_t>(message.number)}, power_on_);
      deliver_(message.bytes);
    }
  };
  arrival_ = shared_clock();  // For a frame that a fault on demand has held back.
  if (poller.events(index_) != 0) {
    drop_.receive(take, 1);
  }
}

void ChainDrop::send(Bytes frame) { drop_.send(stamped(frame, arrival_ + kHopDelay)); }

Instant ChainDrop::now() const { return Instant{} + (shared_clock() - power_on_); }

void ChainDrop::set_plugged(bool plugged) {
  if (plugged != plugged_ && drop_.send({.kind = Kind::kLink, .number = plugged ? 1U : 0U})) {
    plugged_ = plugged;
  }
}

}  // namespace slot51::sim::ethercat
