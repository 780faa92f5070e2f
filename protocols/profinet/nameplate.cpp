#include "protocols/profinet/nameplate.hpp"

#include "protocols/profinet/block.hpp"
#include "protocols/profinet/catalogue.hpp"

namespace slot51::profinet {
namespace {

constexpr size_t kOrderIdSize = 20;
constexpr uint16_t kImVersion = 0x0101;
constexpr uint16_t kIm1To4Supported = 0x001E;

/// In columns: the type from 0, the order ID from 26, the hardware revision up to 52, a V at 53,
/// and the software revision's three numbers in three columns each.
constexpr auto kAnnotation = [] {
  std::array<char, 63> text{};
  text.fill(' ');
  const auto number_before = [&text](size_t end, unsigned value) {
    do {
      text[--end] = static_cast<char>('0' + value % 10);
    } while ((value /= 10) != 0);
  };
  identity::kEthernetModuleName.copy(text.data(), 25);
  identity::kProfinetOrderId.copy(&text[26], kOrderIdSize);
  number_before(52, identity::kProfinetHardwareRevision);
  text[53] = 'V';
  for (size_t digit = 0; digit < identity::kRevisionDigits.size(); ++digit) {
    number_before(57 + 3 * digit, identity::kRevisionDigits[digit]);
  }
  return text;
}();

static_assert(identity::kProfinetOrderId.size() <= kOrderIdSize);

}  // namespace

void write_annotation(ByteWriter& out) {
  write_text(out, {kAnnotation.data(), kAnnotation.size()});
}

void write_serial_number(ByteWriter& out, uint32_t serial_number) {
  write_hex(out, serial_number, 8);
  out.fill(8, ' ');
}

void write_im0(ByteWriter& out, uint32_t serial_number) {
  write_block(out, BlockType::kIm0, [&] {
    out.be16(identity::kProfinetVendorId);
    write_text(out, identity::kProfinetOrderId);
    out.fill(kOrderIdSize - identity::kProfinetOrderId.size(), ' ');
    write_serial_number(out, serial_number);
    out.be16(identity::kProfinetHardwareRevision);
    out.u8('V');
    out.put(identity::kRevisionDigits);
    out.be16(0);  // The revision counter.
    out.be16(kProfidriveApi);
    out.be16(0);  // No profile-specific type.
    out.be16(kImVersion);
    out.be16(kIm1To4Supported);
  });
}

}  // namespace slot51::profinet
