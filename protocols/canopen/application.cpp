#include "protocols/canopen/application.hpp"

#include "hal/support/scale.hpp"
#include "profiles/core/record_keys.hpp"
#include "protocols/canopen/objects.hpp"

namespace slot51::canopen {
namespace {

// Version 1: the numerator and the denominator of 0x604C, each 32 bits, little-endian.
constexpr uint8_t kFactorRecord = core::kCanopenRecords;
constexpr uint8_t kFactorVersion = 1;

constexpr char digit(size_t place) {
  return static_cast<char>('0' + identity::kRevisionDigits[place]);
}
constexpr std::array<char, 6> kSoftwareVersion{'v', ' ', digit(0), '.', digit(1), digit(2)};

/// How many of the quantity's units make one of the object's.
int32_t step_of(Address address) {
  if (address.index == 0x2001 && address.sub > 1) {
    return address.sub == 4 ? 10 : 100;  // 0.1 % and 0.1 s.
  }
  return address.index == 0x2002 ? 100 : 1;  // 0.1 kW.
}

}  // namespace

Application::Application(core::Core& core, const Device& device) : core_(core), device_(device) {}

void Application::configure() {
  stored_transparent_ = core_.group51()[kModeSetting] != 0;
  reset();
}

void Application::reset() {
  std::array<uint8_t, 8> bytes{};
  const auto found = core_.store().load(kFactorRecord, bytes);
  const dsp402::DimensionFactor stored{static_cast<int32_t>(load_le32(&bytes[0])),
                                       static_cast<int32_t>(load_le32(&bytes[4]))};
  const bool usable =
      found && found->version == kFactorVersion && stored.numerator != 0 && stored.denominator != 0;
  dsp402_.factor = usable ? stored : dsp402::DimensionFactor{};
  set_transparent(stored_transparent_);
  mode_chosen_ = false;
}

void Application::save_factor(RecordStore::Save& save) {
  store_le32(&record_[0], static_cast<uint32_t>(factor().numerator));
  store_le32(&record_[4], static_cast<uint32_t>(factor().denominator));
  core_.store().save(save, kFactorRecord, kFactorVersion, record_);
}

void Application::set_transparent(bool transparent) {
  // The two profiles read the same word in different units.
  if (transparent != this->transparent() && !core_.process_data().control().run_ordered()) {
    core_.process_data().write_word(core::kReference1, 0);
  }
  mode_chosen_ = true;
  unserved_ = transparent ? kDsp402Only : kTransparentOnly;
  core_.process_data().use(transparent ? static_cast<core::Profile*>(&abb_) : &dsp402_);
}

uint16_t Application::error_code() const {
  constexpr uint16_t kGenericError = 0x1000;
  const core::Control& control = core_.process_data().control();
  if (!control.has(link::StateFlag::kFault)) {
    return 0;
  }
  return control.state().fault_code != 0 ? control.state().fault_code : kGenericError;
}

uint8_t Application::error_register() const {
  constexpr unsigned kGeneric = 1U << 0;
  constexpr unsigned kCommunication = 1U << 4;
  constexpr unsigned kManufacturer = 1U << 7;
  const uint16_t code = error_code();
  const unsigned family = code >> 12;
  unsigned bits = communication_error_ || code >> 8 == 0x75 ? kCommunication : 0;
  if (family >= 2 && family <= 4) {
    bits |= 1U << (family - 1);  // Current, voltage, temperature.
  } else if (code >> 8 == 0xFF) {
    bits |= kManufacturer;
  }
  return static_cast<uint8_t>(code != 0 || bits != 0 ? bits | kGeneric : 0);
}

uint32_t Application::read(Address address) const {
  const link::State& state = core_.process_data().control().state();
  switch (address.index) {
    case 0x1001:
      return error_register();
    case 0x1018:
      return address.sub == 2 ? core_.link().identity().product : device_.serial_number;
    case 0x2004:
      return transparent() ? 1 : 0;
    case 0x200A:
      return core_.history().warnings().entries.value_at(address.sub - 1U).code;
    case 0x200B:
      return core_.history().faults().entries.value_at(address.sub - 1U).code;
    case 0x603F:
      return error_code();
    case 0x6043:
      return static_cast<uint16_t>(factor().to_velocity(state.ramp_mrpm));
    case kActualVelocity:
      return static_cast<uint16_t>(factor().to_velocity(state.speed_mrpm));
    case 0x604C:
      return static_cast<uint32_t>(address.sub == 1 ? factor().numerator : factor().denominator);
    default:
      return kVelocityMode;  // 0x6060 and 0x6061, which a PDO asks for here.
  }
}

Abort Application::write(Address address, uint32_t value) {
  switch (address.index) {
    case 0x2004:
      if (value > 1) {
        return Abort::kTooHigh;
      }
      set_transparent(value != 0);
      return Abort::kNone;
    case 0x604C:
      if (value == 0) {
        return Abort::kInvalidValue;
      }
      (address.sub == 1 ? dsp402_.factor.numerator : dsp402_.factor.denominator) =
          static_cast<int32_t>(value);
      return Abort::kNone;
    default:
      return value == kVelocityMode ? Abort::kNone : Abort::kInvalidValue;  // 0x6060.
  }
}

void Application::read_text(uint16_t index, ByteWriter& out) const {
  if (index == 0x1008) {
    const auto parts = device_name(device_.module_name, core_.link().identity().name.view());
    for (const std::string_view& part : parts) {
      put_text(out, part);
    }
  } else if (index == 0x1009) {
    put_text(out, identity::kCanopenHardwareVersion);
  } else {
    put_text(out, {kSoftwareVersion.data(), kSoftwareVersion.size()});
  }
}

uint32_t Application::from_quantity(Address address, int32_t quantity) const {
  if (address.index == 0x6046) {
    return factor().to_amount(quantity);
  }
  if (address.index == 0x6078) {  // In thousandths of the rated current, which is the quantity.
    const int32_t current_ma = core_.process_data().control().state().current_ma;
    return static_cast<uint16_t>(saturate16(scale(current_ma, 1000, quantity)));
  }
  // These are unsigned, so power that flows back shows as 0.
  const int32_t most = address.index == 0x2003 ? INT32_MAX : UINT16_MAX;
  return static_cast<uint32_t>(std::clamp<int32_t>(scale(quantity, 1, step_of(address)), 0, most));
}

int32_t Application::to_quantity(Address address, uint32_t value) const {
  return address.index == 0x6046 ? factor().to_rpm(value)
                                 : static_cast<int32_t>(value) * step_of(address);
}

}  // namespace slot51::canopen
