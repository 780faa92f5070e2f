#include <optional>

#include "firmware/adapter.hpp"
#include "hal/chips/mapped_ram.hpp"
#include "hal/chips/ram_flash.hpp"
#include "host-sim/board/adapter_host.hpp"

namespace slot51::sim {
namespace {

class BuiltInAdapter final : public AdapterHost {
 public:
  BuiltInAdapter() { flash_.back_with(carrier_.flash_backing); }

  hal::mps2::Carrier& carrier() override { return carrier_; }
  std::chrono::milliseconds link_timeout() const override { return 50ms; }

  void start(Cable& cable) override {
    hal::Board board{.drive = ram_,
                     .flash = flash_,
                     .leds = front_,
                     .switches = front_,
                     .serial_number = carrier_.serial_number};
    cable.plug_into(board);
    adapter_.emplace(board);
  }

  void stop() override { adapter_.reset(); }

  Instant poll(Instant now) override {
    if (!adapter_) {
      return kNever;
    }
    // Work that is due at once is done here, up to a point, to spare a system call for each frame.
    constexpr int kMostPasses = 64;
    Instant due = now;
    for (int pass = 0; pass < kMostPasses && due <= now; ++pass) {
      due = adapter_->poll(now);
    }
    return due;
  }

 private:
  hal::mps2::Carrier carrier_{};
  hal::MappedRam ram_{carrier_.dual_port_ram.data()};
  hal::RamFlash flash_{carrier_.flash};
  hal::mps2::FrontPanel front_{carrier_};
  std::optional<firmware::Adapter> adapter_;
};

}  // namespace

std::unique_ptr<AdapterHost> make_built_in_adapter() { return std::make_unique<BuiltInAdapter>(); }

}  // namespace slot51::sim
