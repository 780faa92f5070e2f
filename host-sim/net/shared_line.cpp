#include "host-sim/net/shared_line.hpp"

#include <map>

#include "host-sim/net/network.hpp"

namespace slot51::sim {
namespace {

using Kind = Channel::Kind;

class Segment final : public SharedLine {
 public:
  explicit Segment(const Options& options)
      : uplink_(open_raw(options, [this](Bytes frame) { forward(frame, kNobody); })) {}

  std::string where() const override { return uplink_->where(); }

 private:
  static constexpr size_t kHeaderSize = 14;

  static hal::MacAddress mac_at(Bytes bytes) {
    hal::MacAddress mac{};
    std::copy_n(bytes.begin(), mac.size(), mac.begin());
    return mac;
  }

  void watch_port(Poller& poller) override { uplink_->watch(poller); }

  void service_port(const Poller& poller, Instant now) override {
    if (now >= next_link_check_) {
      next_link_check_ = now + 100ms;
      if (const bool up = uplink_->link_up(); std::exchange(link_up_, up) != up) {
        to_all({.kind = Kind::kLink, .number = up ? 1U : 0U});
      }
    }
    uplink_->service(poller);
  }

  void from_drive(size_t drive, const Channel::Message& message) override {
    if (message.kind == Kind::kData && message.bytes.size() >= kHeaderSize) {
      owners_[mac_at(message.bytes.subspan(6))] = drive;
      forward(message.bytes, drive);
    }
  }

  void forward(Bytes frame, size_t from) {
    if (frame.size() < kHeaderSize) {
      return;
    }
    if (const auto owner = owners_.find(mac_at(frame)); owner != owners_.end()) {
      to_drive(owner->second, {.bytes = frame});
      return;
    }
    if (from != kNobody) {
      uplink_->send(frame);
    }
    // Among drives only broadcasts matter, for ARP. Their multicasts are LLDP, which is for one
    // cable, and POWERLINK's responses, which no drive consumes. From the uplink, an unknown
    // address may be that of a drive which has not spoken yet.
    const bool for_a_group = (frame[0] & 1U) != 0;
    if (from == kNobody ? for_a_group || owners_.size() < size() : frame[0] == 0xFF) {
      to_all({.bytes = frame}, from);
    }
  }

  std::unique_ptr<Network> uplink_;
  std::map<hal::MacAddress, size_t> owners_;
  Instant next_link_check_{};
  bool link_up_ = true;
};

/// A drive's port on a Segment.
class SegmentDrop final : public Network {
 public:
  SegmentDrop(const Attachment& attachment, Deliver deliver)
      : drop_(Channel::duplicate(attachment.drop)),
        where_(attachment.where),
        deliver_(std::move(deliver)) {}

  void watch(Poller& poller) override { index_ = poller.watch(drop_.fd()); }

  void service(const Poller& poller) override {
    if (poller.events(index_) == 0) {
      return;
    }
    drop_.receive([this](const Channel::Message& message) {
      if (message.kind == Kind::kLink) {
        link_up_ = message.number != 0;
      } else {
        deliver_(message.bytes);
      }
    });
  }

  void send(Bytes frame) override { drop_.send({.bytes = frame}); }
  bool link_up() override { return link_up_; }
  std::string where() const override { return where_; }

 private:
  Channel drop_;
  std::string where_;
  Deliver deliver_;
  size_t index_ = 0;
  bool link_up_ = true;
};

}  // namespace

Channel SharedLine::add_drop() {
  auto [near, far] = Channel::make_pair();
  watchlist_.add(near.fd(), drops_.size());
  drops_.push_back(std::move(near));
  return std::move(far);
}

void SharedLine::watch(Poller& poller) {
  watch_port(poller);
  watchlist_.watch(poller);
}

void SharedLine::service(const Poller& poller, Instant now) {
  watchlist_.service(poller, [this](size_t drive) {
    Channel& drop = drops_.at(drive);
    if (!drop.receive([&](const Channel::Message& message) { from_drive(drive, message); })) {
      watchlist_.remove(drop.fd());
      drop = Channel();
      from_drive(drive, {.kind = Kind::kLink, .number = 0});
    }
  });
  service_port(poller, now);
}

void SharedLine::to_drive(size_t drive, const Channel::Message& message) const {
  if (present(drive)) {
    drops_.at(drive).send(message);
  }
}

void SharedLine::to_all(const Channel::Message& message, size_t except) const {
  for (size_t drive = 0; drive < size(); ++drive) {
    if (drive != except) {
      to_drive(drive, message);
    }
  }
}

std::unique_ptr<SharedLine> open_segment(const Options& options) {
  return std::make_unique<Segment>(options);
}

std::unique_ptr<Network> open_raw(const Options& options, Network::Deliver deliver) {
  if (options.attachment.on_a_line()) {
    return std::make_unique<SegmentDrop>(options.attachment, std::move(deliver));
  }
  return options.iface.empty() ? open_tap(options.tap, std::move(deliver))
                               : open_interface(options.iface, std::move(deliver));
}

}  // namespace slot51::sim
