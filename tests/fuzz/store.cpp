// The record store, through saves, power cuts, wear and decay in any order.

#include <map>
#include <optional>

#include "hal/storage/record_store.hpp"
#include "hal/support/crc.hpp"
#include "tests/fuzz/session.hpp"
#include "tests/support/fake_flash.hpp"

namespace slot51::testing::fuzz {
namespace {

using Value = std::optional<Octets>;

/// Sectors of 256 bytes, so that they fill, and of 1,024, so that the keys run out.
class StoreSession final : public Session {
 public:
  explicit StoreSession(uint8_t point) : flash_(point == 0 ? 256 : 1024) {
    store_.emplace(flash_);
    on("save", [this](ByteReader& in) {
      const uint8_t key = in.u8() % kKeys;
      save(key, rest_of(in), SIZE_MAX);
    });
    on("save-and-cancel", [this](ByteReader& in) {
      const uint8_t key = in.u8() % kKeys;
      const uint8_t polls = in.u8();
      save(key, rest_of(in), polls);
    });
    on("cut-after", [this](ByteReader& in) { flash_.cut_at = flash_.operations + in.u8(); });
    on("power-up", [this](ByteReader&) { power_up(); });
    on("wear", [this](ByteReader& in) { flash_.worn.insert(place(in) / 8 * 8); });
    on("decay", [this](ByteReader& in) {
      decayed_ = flash_.spoilt = true;
      for (size_t at = place(in); in.remaining() != 0 && at < flash_.memory.size(); ++at) {
        flash_.memory[at] ^= in.u8();
      }
    });
    on("forge", [this](ByteReader& in) { forge(in); });

    example([this] {
      for (uint8_t round = 0; round < 9; ++round) {
        perform("save", Octets{static_cast<uint8_t>(round % 3)} + Octets(size_t{9} * round, round));
      }
    });
    example([this] {
      perform("save", Octets(90, 1));
      perform("wear", hex("01 10"));
      perform("save-and-cancel", Octets(20, 2));
      perform("cut-after", {9});
      perform("save", Octets(90, 3));
      perform("decay", hex("00 28 01"));
      perform("forge", hex("00 00 01 00 00 00 01 00 00 00 20 01 05 00 64 72 69 76 65"));
    });
  }

  void settle() override { power_up(); }

 private:
  static constexpr uint8_t kKeys = RecordStore::kMaxKeys + 2;

  size_t place(ByteReader& in) const { return in.be16() % flash_.memory.size(); }

  Value load(uint8_t key) const {
    Octets value(RecordStore::kMaxRecordSize);
    const auto found = store_->load(key, value);
    value.resize(found ? found->size : 0);
    return found ? Value(value) : std::nullopt;
  }

  std::vector<Value>& allowed(uint8_t key) {
    return allowed_.try_emplace(key, 1, std::nullopt).first->second;
  }

  void save(uint8_t key, const Octets& value, size_t polls) {
    RecordStore::Save job;
    store_->save(job, key, 1, value);
    allowed(key).emplace_back(value);
    history_.emplace(key, value);
    for (size_t count = 0; !flash_.dead() && store_->poll(); ++count) {
      require(count < 2000, "a save comes to an end");
      if (count == polls) {
        store_->cancel(job);
        polls = 0;
      }
    }
    if (flash_.dead()) {
      store_->cancel(job);
      power_up();
    } else if (polls == SIZE_MAX && job.error() == StoreError::kNone) {
      require(load(key) == value, "what is acknowledged can be read");
      allowed(key) = {value};
    }
  }

  /// After decay a record may be gone or be an earlier one, but it is never one that nobody saved.
  void power_up() {
    flash_.restore_power();
    store_.emplace(flash_);
    for (auto& [key, values] : allowed_) {
      const Value found = load(key);
      const bool known = std::find(values.begin(), values.end(), found) != values.end();
      require(forged_ || known || (decayed_ && (!found || has_been_saved(key, found))),
              "a record has its old or its new value");
      values = {found};
    }
  }

  bool has_been_saved(uint8_t key, const Value& value) const {
    const auto [first, end] = history_.equal_range(key);
    return std::any_of(first, end, [&](const auto& entry) { return entry.second == value; });
  }

  /// A seal, and a record at some place, of any content but with the right checksums.
  void forge(ByteReader& in) {
    forged_ = flash_.spoilt = true;
    const size_t at = place(in) / 8 * 8;
    const size_t offset = at % flash_.sector_size();
    Octets seal = hex("53 35 31 52") + Octets(12);
    store_le32(&seal[4], in.le32());
    store_le32(&seal[8], in.le32());
    store_le32(&seal[12], crc32(Bytes(seal).first(12)));
    Octets head(12);
    std::copy_n(&seal[8], 4, head.begin());
    store_le32(&head[4], offset);
    store_le32(&head[8], in.le32());
    const Octets data = rest_of(in);
    Octets record = Octets(head.begin() + 8, head.end()) + Octets(4) + data;
    store_le32(&record[4], crc32(data, crc32(head)));
    std::copy_n(record.begin(), std::min(record.size(), flash_.memory.size() - at),
                &flash_.memory[at]);
    std::ranges::copy(seal, &flash_.memory[at - offset]);
    power_up();
  }

  FakeFlash flash_;
  std::optional<RecordStore> store_;
  std::map<uint8_t, std::vector<Value>> allowed_;
  std::multimap<uint8_t, Octets> history_;
  bool decayed_ = false;
  bool forged_ = false;
};

}  // namespace

const Target kStore{"store", 2, start<StoreSession>};

}  // namespace slot51::testing::fuzz
