#include "host-sim/buses/ethercat/cable.hpp"

#include "host-sim/buses/ethercat/description.hpp"
#include "host-sim/commission.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim::ethercat {
namespace {

/// A host holds the firmware up for longer than any board would, and hands it frames in bunches.
/// So that no edge of the control word is lost to that, this many outputs can wait to be read.
constexpr size_t kBacklog = 64;

}  // namespace

ControllerCable::ControllerCable(const Options& options)
    : serial_number_(serial_number(options)),
      alias_(static_cast<uint16_t>(parse_value(options.switches))),
      written_sii_(write_sii(find_model(options.drive), serial_number_, alias_)),
      controller_(written_sii_, kBacklog) {
  if (!options.mac.empty()) {
    throw UserError("--mac is not for EtherCAT, whose slaves have no MAC address");
  }
  const Network::Deliver deliver = [this](Bytes frame) {
    if (frame.size() <= hal::Ethernet::kMaxFrameSize) {
      pcap_->record(frame);
      wire().carry(Wire::kToDrive, frame, [this](Bytes carried) {
        arrived_.emplace_back(carried.begin(), carried.end());
      });
    }
  };
  if (options.attachment.on_a_line()) {
    auto drop = std::make_unique<ChainDrop>(options.attachment, deliver);
    chain_ = drop.get();
    network_ = std::move(drop);
  } else {
    network_ = open_master_port(options, deliver);
  }
  pcap_.emplace(options.pcap, Pcap::kEthernet);  // Last, so that a mistake leaves an old one whole.
}

void ControllerCable::plug_into(hal::Board& board) { board.esc = &controller_; }

void ControllerCable::reset_port() { reset_controller(controller_.sii()); }

bool ControllerCable::fit_to(const link::Identity& drive) {
  std::vector<uint8_t> sii = write_sii(drive, serial_number_, alias_);
  if (sii == written_sii_) {
    return false;
  }
  written_sii_ = sii;
  reset_controller(std::move(sii));
  return true;
}

void ControllerCable::reset_controller(std::vector<uint8_t> sii) {
  // Its parts refer to one another, so it cannot be assigned.
  std::destroy_at(&controller_);
  std::construct_at(&controller_, std::move(sii), kBacklog);
}

void ControllerCable::watch(Poller& poller) {
  network_->watch(poller);
  if (bridge_) {
    bridge_->watch(poller);
  }
}

Instant ControllerCable::deadline() const {
  const Instant due = controller_.deadline();
  return due == kNever ? kNever : due - lead_;
}

void ControllerCable::service(const Poller& poller, Instant now) {
  if (!wire().connected()) {
    controller_.set_link(false);
  } else if (now >= next_link_check_) {
    next_link_check_ = now + 200ms;
    controller_.set_link(network_->link_up());
  }
  network_->service(poller);
  if (chain_ != nullptr) {
    chain_->set_plugged(wire().connected());
    controller_.set_followers(chain_->followers());
    lead_ = chain_->now() - now;
  }
  if (!bridge_) {
    controller_.catch_up(now + lead_);
  }
  for (std::vector<uint8_t>& frame : arrived_) {
    controller_.set_link(true);
    if (controller_.process(frame, chain_ != nullptr ? chain_->arrival() : now)) {
      wire().carry(Wire::kFromDrive, frame, [this](Bytes carried) {
        network_->send(carried);
        pcap_->record(carried);
      });
    }
  }
  arrived_.clear();
  // After the frames: if it was the simulator that was late, they have come in time.
  controller_.advance(now + lead_);
  if (bridge_) {
    bridge_->service();
  }
}

}  // namespace slot51::sim::ethercat
