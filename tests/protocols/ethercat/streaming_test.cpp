// A value of several KiB in CoE's segmented transfers. The slave has no such object, so the SDO
// service gets a dictionary with one.

#include "protocols/ethercat/sdo.hpp"
#include "tests/protocols/cia301/test_objects.hpp"

namespace slot51::testing {
namespace {

using slot51::ethercat::Progress;
using slot51::ethercat::SdoService;

/// The parameter is the size of the mailboxes.
class CoeStream : public WithTestObjects, public ::testing::WithParamInterface<size_t> {
 protected:
  /// Both are without the headers of the mailbox and of CoE.
  Octets ask(const Octets& request) {
    EXPECT_LE(request.size(), sdo_size);
    service.begin(*SdoService::parse(request));
    Octets reply(2 + sdo_size);
    ByteWriter out(reply);
    serve([&](Pass& pass) { return service.poll(pass, out, reply.size()) != Progress::kWorking; });
    EXPECT_TRUE(out.ok());
    return slice(octets(out.written()), 2);
  }

  const size_t sdo_size = GetParam() - 8;
  const Octets value = pattern(6000);
  SdoService service{objects};
};

TEST_P(CoeStream, IsDownloaded) {
  size_t sent = sdo_size - 8;
  ASSERT_EQ(ask(hex("21 50 1F 01 70 17 00 00") + slice(value, 0, sent)),
            hex("60 50 1F 01 00 00 00 00"));
  for (unsigned toggle = 0; sent < value.size(); toggle ^= 0x10) {
    const Octets data = slice(value, sent, sdo_size - 1);
    const size_t unused = 7 - std::min<size_t>(data.size(), 7);
    sent += data.size();
    const unsigned last = sent == value.size() ? 1 : 0;
    ASSERT_EQ(ask(le(toggle | unused << 1 | last, 1) + data + Octets(unused)),
              le(0x20 | toggle, 8));
    ASSERT_EQ(file.arriving.size(), sent);
  }
  EXPECT_EQ(file.contents, value);
}

TEST_P(CoeStream, IsUploadedInFullSegmentsWhileOthersUseTheDictionary) {
  file.contents = value;
  Octets reply = ask(hex("40 50 1F 01 00 00 00 00"));
  ASSERT_EQ(slice(reply, 0, 8), hex("41 50 1F 01 70 17 00 00"));
  Octets received = slice(reply, 8);
  for (unsigned toggle = 0; received.size() < value.size(); toggle ^= 0x10) {
    ASSERT_EQ(reply.size(), sdo_size);
    objects.begin_describe({0x1018, 1});
    reply = ask(le(0x60 | toggle, 8));
    ASSERT_EQ(reply[0] & 0xF0U, toggle);
    received = std::move(received) + slice(reply, 1, reply.size() - 1 - (reply[0] >> 1 & 7));
    EXPECT_EQ((reply[0] & 1) != 0, received.size() == value.size());
  }
  EXPECT_EQ(received, value);
}

TEST_P(CoeStream, HasNoCompleteAccess) {
  EXPECT_EQ(ask(hex("50 50 1F 00 00 00 00 00")), hex("80 50 1F 00 04 00 01 06"));
  EXPECT_EQ(ask(hex("31 50 1F 01 70 17 00 00")), hex("80 50 1F 01 12 00 07 06"));
}

INSTANTIATE_TEST_SUITE_P(Mailboxes, CoeStream, ::testing::Values(50, 192, 256));

}  // namespace
}  // namespace slot51::testing
