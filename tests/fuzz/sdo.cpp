// CiA 301's SDO server in its own eight-byte messages, with a streamed value that no bus has yet.

#include <utility>

#include "protocols/cia301/sdo_server.hpp"
#include "tests/fuzz/session.hpp"

namespace slot51::testing::fuzz {
namespace {

using cia301::Abort;
using cia301::Address;
using cia301::Piece;

/// One value, streamed at odd indexes, which holds the server to its promises. Each job takes two
/// passes.
class OneValue final : public cia301::ObjectAccess {
 public:
  bool is_streamed(Address address) const override { return address.index % 2 != 0; }

  void begin_read(Address /*address*/, MutableBytes buffer, uint32_t offset) override {
    require(offset == 0 || offset == next_offset_, "a value is read in order");
    const Octets part = slice(value_, offset, std::min<size_t>(buffer.size(), 20));
    std::ranges::copy(part, buffer.begin());
    begin({.bytes = buffer.first(part.size()),
           .offset = offset,
           .size = static_cast<uint32_t>(value_.size())});
  }

  void begin_write(Address address, const Piece& piece) override {
    require(is_streamed(address) || (piece.offset == 0 && piece.last), "others are written whole");
    require(piece.offset == 0 || piece.offset == next_offset_, "a value is written in order");
    value_ = slice(value_, 0, piece.offset) + octets(piece.bytes);
    require(!piece.last || piece.size.value_or(value_.size()) == value_.size(),
            "a value has the size that was indicated");
    begin(piece);
  }

  void cancel() override {}
  cia301::Outcome poll(Pass& pass) override {
    if (std::exchange(fresh_, false)) {
      pass.again();
      return cia301::kNotYet;
    }
    return value_.size() > 200 ? Abort::kTooLong : Abort::kNone;
  }
  Piece piece() const override { return piece_; }

 private:
  void begin(const Piece& piece) {
    piece_ = piece;
    next_offset_ = piece.offset + piece.bytes.size();
    fresh_ = true;
  }

  Octets value_ = Octets(100, 0x5A);
  Piece piece_;
  size_t next_offset_ = 0;
  bool fresh_ = false;
};

class SdoSession final : public Session {
 public:
  explicit SdoSession(uint8_t /*point*/) {
    on("ask", [this](ByteReader& in) {
      receive(in);
      settle();
    });
    // A client that does not wait for the response.
    on("send", [this](ByteReader& in) { receive(in); });
    example("ask 40 01 20 00\nask 60\nask 70\nask 60\nask 70\n");
    example("ask 21 01 20 00 09\nask 00 01 02 03 04 05 06 07\nask 1B 08 09\n");
    example("ask 20 00 20 00\nask 00\nask 11\nsend 2B 00 20 00 01 02\nask 80\n");
  }

  void settle() override {
    for (int passes = 0; server_.busy(); ++passes) {
      Pass pass({});
      if (const auto response = server_.poll(pass, {})) {
        std::array<uint8_t, 16> message{};
        ByteWriter out(message);
        cia301::put_sdo_response(out, *response);
        require(out.size() == cia301::kSdoMessageSize, "a response has eight bytes");
      } else {
        require(pass.due() != kNever && passes < 10, "each request is answered");
      }
    }
  }

 private:
  void receive(ByteReader& in) {
    Octets message = rest_of(in);
    message.resize(cia301::kSdoMessageSize);
    server_.receive(cia301::parse_sdo_request(Bytes(message).first<cia301::kSdoMessageSize>()),
                    value_);
  }

  OneValue value_;
  Octets buffer_ = Octets(cia301::kMaxValueSize);
  cia301::SdoServer server_{buffer_};
};

}  // namespace

const Target kSdo{"sdo", 1, start<SdoSession>};

}  // namespace slot51::testing::fuzz
