// The bytes are those of docs/drive-link.md.

#include "profiles/link/pages.hpp"

#include <gtest/gtest.h>

#include "profiles/link/mailbox.hpp"
#include "profiles/link/wire.hpp"
#include "tests/support/hex.hpp"

namespace slot51::testing {
namespace {

using link::Counter;
using link::ProfileKind;
using Conditions = link::PageReader::Conditions;

struct Pages : ::testing::Test {
  void take(const Octets& pages, uint8_t session = 1) {
    link::Report report{.session = session};
    report.additions.pages.append(pages);
    reader.take(report);
  }

  link::PageReader reader;
};

TEST_F(Pages, ExampleOfTheManual) {
  take(hex("01 07 01 0A 00 A8 C0 01 03  02 0A 01 03 FE 13 00 00 61 1E 00 00"));
  EXPECT_TRUE(reader.has_pages());
  EXPECT_EQ(reader.profile(), ProfileKind::kAbbDrives);
  EXPECT_EQ(reader.ip_address(), 0xC0A8000A);
  EXPECT_EQ(reader.conditions(), (Conditions{{.number = 0x0301, .arguments = {5118, 7777}}}));
}

TEST_F(Pages, OlderAdapterSendsNone) {
  take({});
  EXPECT_FALSE(reader.has_pages());
  EXPECT_TRUE(reader.conditions().empty());
}

TEST_F(Pages, ConditionIsListedOnceItsArgumentsHaveComeAndUntilAnOverviewLacksIt) {
  take(hex("01 09 00 00 00 00 00 01 03 02 03  02 02 02 03"));
  EXPECT_EQ(reader.conditions(), (Conditions{{.number = 0x0302}}));
  take(hex("02 06 01 03 09 00 00 00  02 02 77 77"));
  EXPECT_EQ(reader.conditions(),
            (Conditions{{.number = 0x0301, .arguments = {9}}, {.number = 0x0302}}));
  take(hex("01 07 00 00 00 00 00 01 03"));
  EXPECT_EQ(reader.conditions(), (Conditions{{.number = 0x0301, .arguments = {9}}}));
  take({}, 2);
  EXPECT_TRUE(reader.conditions().empty());
}

TEST_F(Pages, WhatALaterAdapterAddsIsPassedOver) {
  take(hex("63 03 01 02 03  01 05 09 00 00 00 00  03 09 0B 05 00 00 00 06 00 00 00"));
  EXPECT_TRUE(reader.has_pages());
  EXPECT_EQ(reader.profile(), ProfileKind::kNone);
  EXPECT_EQ(reader.count(Counter::kMasterTimeouts), 5U);
}

TEST_F(Pages, MalformedOnesChangeNothing) {
  take(hex("01 07 02 00 00 00 00 00 00"));
  for (const char* bad :
       {"01", "01 05 01 00 00", "01 04 01 00 00 00", "02 01 00", "03 04 00 01 02 03", "03 00"}) {
    take(hex(bad));
    EXPECT_EQ(reader.profile(), ProfileKind::kProfidrive) << bad;
    EXPECT_TRUE(reader.conditions().empty()) << bad;
    EXPECT_EQ(reader.count(Counter::kCyclicTelegrams), 0U) << bad;
  }
}

TEST(LinkCodec, RefusesToEncodeWhatDoesNotFit) {
  Octets buffer(9);
  EXPECT_TRUE(link::encode(link::Request{}, buffer).empty());
}

TEST(LinkCodec, NamesOfTheFirstReleaseStillWork) {
  const link::Request request{.session = 1, .tag = 2, .id = 2202, .value = 50};
  Octets bytes(link::kUntoldLength);
  ASSERT_EQ(link::encode<link::Aim::kSpeed>(request, bytes.data()), 10U);
  EXPECT_EQ(link::Copier(request, bytes.data()).run(), &bytes[10]);

  link::Request decoded;
  EXPECT_FALSE(link::decode(bytes.data(), 9, decoded));
  EXPECT_TRUE(link::decode(bytes.data(), 10, decoded));
  EXPECT_EQ(decoded.value, 50);
  decoded = {};
  EXPECT_EQ(link::Copier(decoded, std::as_const(bytes).data()).run(), &bytes[10]);
  EXPECT_EQ(decoded.id, 2202);

  for (const size_t size : {9, 10}) {
    link::Ruler ruler({bytes.data(), size});
    link::Request::fields(ruler, request);
    EXPECT_EQ(ruler.fits(), size == 10);
  }
}

}  // namespace
}  // namespace slot51::testing
