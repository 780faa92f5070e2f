#pragma once

#include <gtest/gtest.h>

#include "protocols/cia301/dictionary.hpp"
#include "tests/support/hex.hpp"
#include "tests/support/rig.hpp"

namespace slot51::testing {

/// The dictionary on the real core and the simulated drive, without a bus.
class SharedObjects : public ::testing::Test {
 protected:
  using Abort = cia301::Abort;
  using Address = cia301::Address;

  explicit SharedObjects(const sim::Model& model = sim::acs800())
      : rig({.strap = hal::Strap::kEtherCat, .model = &model}) {
    rig.run(50ms);
    application.configure();
    dictionary.set_configuring(true);
  }

  /// The abort code of the job that has been begun, or 0.
  uint32_t outcome() {
    cia301::Outcome last = cia301::kNotYet;
    EXPECT_TRUE(rig.run_until([&] {
      Pass pass(rig.now());
      last = dictionary.poll(pass);
      return !last.pending();
    }));
    return static_cast<uint32_t>(last.abort());
  }
  uint32_t refusal(Address address) {
    dictionary.begin_read(address, buffer, 0);
    return outcome();
  }
  Octets bytes(Address address) {
    EXPECT_EQ(refusal(address), 0U) << std::hex << address.key();
    const Bytes value = dictionary.piece().bytes;
    return {value.begin(), value.end()};
  }
  uint32_t read(Address address) { return ByteReader(bytes(address) + Octets(4)).le32(); }
  uint32_t write(Address address, int64_t value, size_t size) {
    const Octets data = le(value, size);
    dictionary.begin_write(address, {.bytes = data});
    return outcome();
  }
  void run_at(int velocity) {
    ASSERT_EQ(write({0x6042, 0}, velocity, 2), 0U);
    ASSERT_EQ(write({0x6040, 0}, 0x06, 2), 0U);
    ASSERT_EQ(write({0x6040, 0}, 0x7F, 2), 0U);
    rig.run(4s);
  }

  static constexpr uint32_t kSave = 0x65766173;
  static constexpr uint32_t kLoad = 0x64616F6C;

  Rig rig;
  struct : cia301::Communication {
  } none;
  std::array<uint8_t, cia301::kMaxValueSize> buffer{};
  cia301::Application application{rig.core(), {.module_name = "RECA-01", .serial_number = 77}};
  cia301::Dictionary dictionary{application, {}, none};
};

}  // namespace slot51::testing
