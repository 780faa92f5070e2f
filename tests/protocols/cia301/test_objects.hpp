#pragma once

// A bus's own table, with objects that no bus has yet.

#include "tests/protocols/cia301/shared_objects.hpp"

namespace slot51::testing {

/// Bytes in which a piece that is lost, repeated or misplaced shows.
inline Octets pattern(size_t size) {
  Octets bytes;
  for (uint32_t state = 1; bytes.size() < size;) {
    state = state * 1103515245 + 12345;
    bytes.push_back(static_cast<uint8_t>(state >> 16));
  }
  return bytes;
}

/// A file of up to 8 KiB in a slow memory: each piece takes a millisecond, and a read gives a page
/// at most.
struct SlowFile : cia301::Communication {
  static constexpr size_t kCapacity = 8192;
  static constexpr size_t kPage = 100;

  cia301::Outcome read(cia301::Transfer& transfer) {
    if (is_busy(transfer)) {
      return cia301::kNotYet;
    }
    read_offsets.push_back(transfer.offset());
    const Octets page = slice(contents, transfer.offset(), std::min(kPage, transfer.room().size()));
    std::ranges::copy(page, transfer.room().begin());
    return transfer.give_piece(page.size(), static_cast<uint32_t>(contents.size()));
  }

  cia301::Outcome write(cia301::Transfer& transfer) {
    const cia301::Piece& piece = transfer.piece();
    if (piece.size.value_or(piece.offset + piece.bytes.size()) > kCapacity) {
      return cia301::Abort::kTooLong;
    }
    if (is_busy(transfer)) {
      return cia301::kNotYet;
    }
    if (piece.offset == 0) {
      arriving.clear();
    }
    EXPECT_EQ(piece.offset, arriving.size());
    arriving.insert(arriving.end(), piece.bytes.begin(), piece.bytes.end());
    if (piece.last) {
      contents = arriving;
    }
    return cia301::kDone;
  }

  bool is_busy(cia301::Transfer& transfer) {
    if (std::exchange(transfer.memo, 1) == 0) {
      ready_at = transfer.now() + 1ms;
    }
    return transfer.now() < ready_at;
  }

  Octets contents;
  Octets arriving;
  std::vector<uint32_t> read_offsets;
  Instant ready_at{};
};

inline constexpr cia301::Address kFile{0x1F50, 1};
inline constexpr cia301::Address kLabel{0x1F51, 0};

inline constexpr auto kTestObjects = [] {
  using namespace cia301;
  return std::to_array<Row>({
      record(kFile.index, "Files", 1),
      member(kFile.index, kFile.sub, "File", Type::kDomain, kWritable | kStreamed)
          .with({hook<&SlowFile::read>, hook<&SlowFile::write>}),
      variable(kLabel.index, "Label", Type::kVisibleString, kWritable)
          .with({[](Transfer& transfer) {
                   return transfer.give(transfer.owner<SlowFile>().contents);
                 },
                 [](Transfer& transfer) {
                   transfer.owner<SlowFile>().contents = octets(transfer.piece().bytes);
                   return kDone;
                 }}),
  });
}();

class WithTestObjects : public SharedObjects {
 protected:
  /// Polls a server only when it has asked for it, until `poll` is true.
  void serve(const std::function<bool(Pass&)>& poll) {
    for (;;) {
      Pass pass(rig.now());
      if (poll(pass)) {
        return;
      }
      ASSERT_NE(pass.due(), kNever);
      rig.run(pass.due() - rig.now());
    }
  }

  SlowFile file;
  cia301::Dictionary objects{application, kTestObjects, file};
};

}  // namespace slot51::testing
