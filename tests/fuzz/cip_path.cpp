// CIP's padded paths, which no bus of this firmware carries yet.

#include "protocols/cip/path.hpp"
#include "tests/fuzz/session.hpp"

namespace slot51::testing::fuzz {
namespace {

Octets segment(uint8_t type, uint16_t value, bool wide) {
  return wide ? Octets{static_cast<uint8_t>(type + 1), 0} + le16(value)
              : Octets{type, static_cast<uint8_t>(value)};
}

/// Every way to write that path.
std::vector<Octets> encodings(const cip::Path& path) {
  std::vector<Octets> all;
  for (unsigned wide = 0; wide < 8; ++wide) {
    const Octets object = segment(0x20, path.class_id, (wide & 1) != 0 || path.class_id > 255) +
                          segment(0x24, path.instance, (wide & 2) != 0 || path.instance > 255);
    all.push_back(object + segment(0x30, path.attribute, (wide & 4) != 0 || path.attribute > 255));
    if (path.attribute == 0) {
      all.push_back(object);
    }
  }
  return all;
}

class PathSession final : public Session {
 public:
  explicit PathSession(uint8_t /*point*/) {
    on("bytes", [](ByteReader& in) {
      const Octets bytes = rest_of(in);
      const auto path = cip::parse_padded_path(ByteReader(bytes));
      require(!path || std::ranges::count(encodings(*path), bytes) != 0,
              "what is taken for a path is one of its encodings");
    });
    on("numbers", [](ByteReader& in) {
      const cip::Path path{in.le16(), in.le16(), in.le16()};
      for (const Octets& bytes : encodings(path)) {
        const auto parsed = cip::parse_padded_path(ByteReader(bytes));
        require(parsed && *parsed == path, "each encoding of a path gives that path");
      }
    });

    example([this] {
      for (const char* path : {"20 01 24 01 30 07", "21 00 04 03 25 00 14 01 31 00 02 01",
                               "20 06 24 01", "20 04 24 01 2C 64", "20 01 24 01 30 07 28 00"}) {
        perform("bytes", hex(path));
      }
      perform("numbers", hex("04 00 14 01 03 00"));
    });
  }
};

}  // namespace

const Target kCipPath{"cip-path", 1, start<PathSession>};

}  // namespace slot51::testing::fuzz
