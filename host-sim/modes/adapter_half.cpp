#include "host-sim/modes/adapter_half.hpp"

#include "host-sim/commission.hpp"

namespace slot51::sim {

AdapterHalf::AdapterHalf(const Options& options, const BusKind& bus, StateFolder& state,
                         std::unique_ptr<AdapterHost> host)
    : bus_(bus), host_(std::move(host)) {
  check_port_flags(bus, options);
  hal::mps2::Carrier& carrier = host_->carrier();
  carrier.strap = bus.strap;
  carrier.switches = parse_switches(bus, options.switches);
  carrier.serial_number = serial_number(options);
  state.keep_flash(carrier.flash, carrier.flash_backing);
  name_station(bus, options, carrier.flash);
}

void AdapterHalf::start(const Options& options) {
  cable_ = bus_.open(options);
  host_->start(*cable_);
}

void AdapterHalf::power_off() {
  wire().set_powered(false);  // First, so that nothing is sent as the firmware stops.
  host_->stop();
}

void AdapterHalf::power_on() {
  wire().set_powered(true);
  cable_->reset_port();
  host_->start(*cable_);
}

}  // namespace slot51::sim
