#include "host-sim/notation.hpp"

#include <gtest/gtest.h>

#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

TEST(Notation, ParameterHasThreeSpellings) {
  for (const char* text : {"1.02", "01.02", "102", "0102", " 1.02\r"}) {
    EXPECT_EQ(parse_parameter(text), 102) << text;
  }
  EXPECT_EQ(parse_parameter("22.10"), 2210);
  for (const char* text : {"22.1", "22.", "1.002", "", "5", "0.05", "22.00", "100.01", "1,02",
                           "-1.02", "1.2.02", "0x66", "99999999999"}) {
    EXPECT_THROW(parse_parameter(text), UserError) << text;
  }
}

TEST(Notation, ValueIsDecimalOrHex) {
  EXPECT_EQ(parse_value("010"), 10);
  EXPECT_EQ(parse_value("-1500"), -1500);
  EXPECT_EQ(parse_value("0x047F"), 0x47F);
  EXPECT_EQ(parse_value("0XfF"), 255);
  for (const char* text : {"", "1.5", "1e3", "0x", "--1", "12 3", "4294967296", "0x-1", "ten"}) {
    EXPECT_THROW(parse_value(text), UserError) << text;
  }
}

TEST(Notation, FaultCodeIsAlwaysHex) {
  EXPECT_EQ(parse_code("2310"), 0x2310);
  EXPECT_EQ(parse_code("0xff8a"), 0xFF8A);
  for (const char* text : {"0", "12345", "g", ""}) {
    EXPECT_THROW(parse_code(text), UserError) << text;
  }
}

TEST(Notation, EndpointIsLoopbackUnlessItSaysOtherwise) {
  EXPECT_EQ(parse_endpoint("502").text(), "127.0.0.1:502");
  EXPECT_EQ(parse_endpoint("localhost:1").text(), "127.0.0.1:1");
  EXPECT_EQ(parse_endpoint("0.0.0.0:502").text(), "0.0.0.0:502");
  for (const char* text : {"127.0.0.1", ":502", "127.0.0.1:65536", "plc:502", "[::1]:502"}) {
    EXPECT_THROW(parse_endpoint(text), UserError) << text;
  }
}

TEST(Notation, MacAddressMustBeADevicesOwn) {
  EXPECT_EQ(mac_text(parse_mac("02-51-00-AA-00-01")), "02:51:00:aa:00:01");
  for (const char* text :
       {"01:00:00:00:00:01", "00:00:00:00:00:00", "02:51", "02.51.00.00.00.01"}) {
    EXPECT_THROW(parse_mac(text), UserError) << text;
  }
}

TEST(Notation, QuotedTextStaysOnOneLine) { EXPECT_EQ(quote("a\n\x1b[2Jb"), "'a??[2Jb'"); }

TEST(Notation, ShellWordIsQuotedOnlyIfItHasToBe) {
  EXPECT_EQ(shell_word("/tmp/line-1.a"), "/tmp/line-1.a");
  EXPECT_EQ(shell_word("my $line"), "'my $line'");
  EXPECT_EQ(shell_word("Bob's"), R"('Bob'\''s')");
  EXPECT_EQ(shell_word(""), "''");
}

}  // namespace
}  // namespace slot51::sim
