// All but the drive's name and three numbers is the same on every adapter, and is worked out by the
// compiler from the tables of objects. ETG.1000.6 and ETG.2010 give the layout.

#include "protocols/ethercat/sii.hpp"

#include "protocols/cia301/objects.hpp"
#include "protocols/ethercat/object_table.hpp"

namespace slot51::ethercat::sii {
namespace {

enum Category : uint16_t {
  kStrings = 10,
  kGeneral = 30,
  kFmmus = 40,
  kSyncManagers = 41,
  kTxPdos = 50,
  kRxPdos = 51,
  kClockModes = 60,
  kEnd = 0xFFFF,
};

constexpr size_t kHeaderSize = 128;
constexpr size_t kProductAt = kVendorAt + 4;
constexpr size_t kSerialNumberAt = kVendorAt + 12;
/// Masters show the first string as the slave's name.
constexpr uint8_t kNameString = 1;

/// Little-endian fields, at compile time.
struct Draft {
  constexpr void put(size_t length, uint32_t value = 0) {
    for (; length > 0; --length, value >>= 8) {
      bytes.at(size++) = static_cast<uint8_t>(value);
    }
  }
  constexpr void pad_to(size_t end) { put(end - size); }

  std::array<uint8_t, kMaxSize> bytes{};
  size_t size = 0;
};

template <const Draft& kDraft>
constexpr auto kBytesOf = [] {
  std::array<uint8_t, kDraft.size> bytes{};
  std::copy_n(kDraft.bytes.begin(), bytes.size(), bytes.begin());
  return bytes;
}();

constexpr Draft kHeader = [] {
  Draft out;
  out.put(1, 0x80);  // The processor is on the SPI of a LAN9252.
  out.put(1, 0x06);  // Enhanced link detection, and the sync unit.
  out.put(1, 0x00);
  out.put(1, 0x0C);  // SYNC0 is an output, and an AL event. A pulse lasts until it is acknowledged.
  out.pad_to(kVendorAt);
  out.put(4, identity::kCanopenVendorId);
  out.put(4);
  out.put(4, cia301::kRevisionNumber);
  out.pad_to(0x30);  // There is no bootstrap mailbox.
  for (const Channel channel : {kRequests, kReplies}) {
    out.put(2, kChannels[channel].start);
    out.put(2, kDefaultMailboxSize);
  }
  out.put(2, 0x0004);  // CoE.
  return out;
}();

constexpr cia301::Row row_of(cia301::Address address) {
  for (const cia301::Table table :
       {cia301::Table(kObjects), cia301::Table(cia301::kSharedObjects)}) {
    for (const cia301::Row& row : table) {
      if (row.address().key() == address.key()) {
        return row;
      }
    }
  }
  return {.name = nullptr};  // Its use does not compile.
}

/// The categories that follow the strings, and the strings that they refer to.
class Categories {
 public:
  constexpr Categories() {
    put_general();
    begin(kFmmus);
    out.put(4, 0xFF'03'02'01);  // Outputs, inputs, the mailbox's state, and one to spare.
    put_sync_managers();
    put_pdos(kInputs);
    put_pdos(kOutputs);
    begin(kClockModes);
    put_clock_mode(kFreeRunModeName, 0);
    put_clock_mode(kSync0ModeName, kSync0Activation);
    end();
    out.put(2, kEnd);
  }

  Draft out;
  /// Those after the name, each with its length before it.
  Draft strings;
  uint8_t string_count = kNameString;

 private:
  constexpr void begin(Category category) {
    end();
    out.put(4, category);
    start_ = out.size;
  }

  constexpr void end() {
    if (start_ != 0) {
      out.bytes[start_ - 2] = static_cast<uint8_t>((out.size - start_) / 2);
    }
  }

  constexpr uint8_t number_of(std::string_view text) {
    for (uint8_t number = kNameString + 1; number <= string_count; ++number) {
      if (texts_[number] == text) {
        return number;
      }
    }
    strings.put(1, static_cast<uint32_t>(text.size()));
    for (const char letter : text) {
      strings.put(1, static_cast<uint8_t>(letter));
    }
    texts_.at(++string_count) = text;
    return string_count;
  }

  constexpr void put_general() {
    const uint8_t group = number_of(kGroupName);
    begin(kGeneral);
    out.put(2, group);
    out.put(1, kNameString);
    out.put(2, kNameString);
    out.put(4, 0x2F);  // SDO, SDO Information, PDO assignment and mapping, and complete access.
    out.put(2, 1);     // One DSP 402 channel.
    out.put(1, 0x04);  // The mailbox has a counter and can repeat.
    out.put(2);
    out.put(2, group);
    out.put(2, 0x0011);  // Ports 0 and 1 are MII.
    out.pad_to(start_ + 32);
  }

  constexpr void put_sync_managers() {
    begin(kSyncManagers);
    for (const Channel channel : {kRequests, kReplies, kOutputs, kInputs}) {
      out.put(2, kChannels[channel].start);
      out.put(2, default_size(channel));
      out.put(2, kChannels[channel].control);
      out.put(1, hal::esc::sm::kEnabled);
      out.put(1, channel + 1U);
    }
  }

  constexpr void put_pdos(Channel channel) {
    constexpr uint8_t kUnassigned = 0xFF;
    begin(channel == kInputs ? kTxPdos : kRxPdos);
    for (const ListDefaults& pdo : default_pdos(channel)) {
      out.put(2, pdo.index);
      out.put(1, pdo.count());
      out.put(2, is_assigned(pdo, channel) ? uint8_t{channel} : kUnassigned);
      out.put(1, number_of(row_of({pdo.index, 0}).name));
      out.put(2);
      for (const uint32_t mapping : std::span(pdo.entries).first(pdo.count())) {
        const cia301::Mapped mapped = cia301::decode_mapping({}, mapping);
        const cia301::Row row = row_of(mapped.address);
        out.put(2, row.index);
        out.put(1, row.sub);
        out.put(1, number_of(row.name));
        out.put(1, static_cast<uint8_t>(row.type));
        out.put(1, mapped.bits);
        out.put(2);
      }
    }
  }

  constexpr void put_clock_mode(const char* name, uint16_t activation) {
    out.put(14);  // The times and shifts are left to the master.
    out.put(2, activation);
    out.put(2, activation != 0 ? 1 : 0);  // SYNC0 comes once in each of the master's cycles.
    out.put(1, number_of(name));
    out.put(5);
  }

  std::array<std::string_view, 24> texts_{};
  size_t start_ = 0;
};

constexpr Categories kCategories;
constexpr Draft kOtherStrings = kCategories.strings;
constexpr Draft kOtherCategories = kCategories.out;

}  // namespace

uint8_t checksum(Bytes configuration) {
  uint8_t crc = 0xFF;
  for (const uint8_t byte : configuration) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit) {
      crc = static_cast<uint8_t>(crc << 1 ^ ((crc & 0x80) != 0 ? 0x07 : 0));
    }
  }
  return crc;
}

MutableBytes write(std::span<uint8_t, kMaxSize> buffer, const link::Identity& drive,
                   uint32_t serial_number, uint16_t alias) {
  ByteWriter out(buffer);
  out.put(kBytesOf<kHeader>);
  out.fill(kHeaderSize - 4 - kHeader.size);
  out.le32(1U << 16 | (kEepromSize / 128 - 1));  // In kibibits, and the version of this layout.
  store_le16(&buffer[kAliasAt], alias);
  buffer[kConfigurationSize] = checksum(buffer.first(kConfigurationSize));
  store_le16(&buffer[kProductAt], drive.product);
  store_le32(&buffer[kSerialNumberAt], serial_number);

  constexpr size_t kStringsAt = kHeaderSize + 4;
  constexpr size_t kNameAt = kStringsAt + 2;
  out.le32(kStrings);
  out.le16(kCategories.string_count);
  const auto parts = cia301::device_name(identity::kEtherCatModuleName, drive.name.view());
  for (const std::string_view part : parts) {
    out.put(cia301::bytes_of(part));
  }
  buffer[kNameAt - 1] = static_cast<uint8_t>(out.size() - kNameAt);
  out.put(kBytesOf<kOtherStrings>);
  out.fill(out.size() % 2);
  store_le16(&buffer[kStringsAt - 2], static_cast<uint16_t>((out.size() - kStringsAt) / 2));
  out.put(kBytesOf<kOtherCategories>);
  return out.written();
}

}  // namespace slot51::ethercat::sii
