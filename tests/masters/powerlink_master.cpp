#include "tests/masters/powerlink_master.hpp"

#include <gtest/gtest.h>

#include "hal/board.hpp"

namespace slot51::testing {

Rig::Options PowerlinkMaster::plugged(Rig::Options options) {
  options.strap = hal::Strap::kPowerlink;
  options.plug = [this](hal::Board& board) { board.ethernet = &port; };
  return options;
}

PowerlinkMaster::PowerlinkMaster(Rig::Options options) : rig(plugged(std::move(options))) {
  rig.master = [this](Instant now) {
    if (cycling && now >= last_soc + period) {
      cycle();
    }
    return cycling ? last_soc + period : kNever;
  };
  rig.run(20ms);
}

bool PowerlinkMaster::may_answer(const Octets& request, const Octets& reply) const {
  if (request[14] == kPreq) {
    return request[15] == node && reply[14] == kPres;
  }
  const uint8_t invited = request[20] == kUnspecified ? uint8_t{kSdo} : request[20];
  return request[14] == kSoa && request[21] == node && reply[14] == kAsnd && reply[17] == invited;
}

Octets PowerlinkMaster::exchange(const Octets& frame) {
  std::deque<Octets>& replies = port.wire.from_adapter;
  EXPECT_TRUE(replies.empty()) << "the node has sent something unasked";
  replies.clear();
  if (port.interrupts && port.handler != nullptr) {
    port.handler->on_frame(frame);
  } else if (!rig.adapter_frozen) {
    port.queue(frame);
  }
  rig.poll();
  if (replies.empty()) {
    return {};
  }
  const Octets reply = replies.front();
  EXPECT_TRUE(replies.size() == 1 && may_answer(frame, reply)) << "the node has sent out of turn";
  replies.clear();
  return reply;
}

Octets PowerlinkMaster::send(uint8_t message, uint8_t destination, const Octets& body,
                             uint8_t source) {
  const Octets to = message == kPreq ? octets(FakeEthernet::kMac)
                                     : hex("01 11 1E 00 00") + le(message / 2 + 1, 1);
  last_soc = message == kSoc ? rig.now() : last_soc;
  return exchange(to + hex("02 00 00 00 00 F0 88 AB") + Octets{message, destination, source} +
                  body);
}

Octets PowerlinkMaster::preq() {
  return pres = send(kPreq, node,
                     Octets{0, preq_flags, 0, pdo_version, 0} + le(outputs.size(), 2) + outputs);
}

Octets PowerlinkMaster::soa(uint8_t service, uint8_t flags) {
  return send(kSoa, 255, {0xFD, flags, 0, service, service != 0 ? node : uint8_t{0}, 0x20, 0});
}

void PowerlinkMaster::cycle() {
  soc();
  preq();
  const bool invites = fetches_sdo && (pres.empty() || (pres[19] & 7) != 0);
  if (const Octets reply = soa(invites ? kUnspecified : 0); !reply.empty()) {
    sdo_frames.push_back(slice(reply, 18));
  }
}

uint8_t PowerlinkMaster::state() {
  if (cycling) {
    soc();
    preq();
  }
  const Octets ident = soa(kIdent);
  return ident.empty() ? 0 : ident[20];
}

void PowerlinkMaster::command(uint8_t id) { send(kAsnd, node, {kNmtCommand, id, 0, 0, 0}); }

void PowerlinkMaster::join() {
  command(0x29);
  cycling = true;
  EXPECT_TRUE(rig.run_until([this] { return state() == 0x5D; }));
  open_sdo();
}

void PowerlinkMaster::open_sdo() {
  sent_ = received_ = 0;
  for (const int step : {1, 2}) {
    sdo_frames.clear();
    send_sequence(step - 1, step);
    ASSERT_TRUE(rig.run_until([this] { return !sdo_frames.empty(); }));
    EXPECT_EQ(slice(sdo_frames.front(), 0, 2), Octets(2, step));
  }
  sdo_frames.clear();
}

void PowerlinkMaster::start_error_signalling() {
  for (const uint8_t flags : {0x02, 0x00}) {
    soc();
    preq();
    soa(kStatus, flags);
  }
  preq_flags &= ~0x04;
}

uint32_t PowerlinkMaster::map(uint16_t index, const std::vector<uint32_t>& objects) {
  uint32_t abort = write(index, 0, {0});
  uint8_t count = 0;
  size_t offset = 0;
  for (; abort == 0 && count < objects.size(); ++count) {
    const uint32_t object = objects[count];
    abort = write(
        index, count + 1,
        le(object >> 16, 2) + le(object >> 8 & 0xFF, 2) + le(offset, 2) + le(object & 0xFF, 2));
    offset += object & 0xFF;
  }
  return abort != 0 ? abort : write(index, 0, {count});
}

void PowerlinkMaster::start() {
  EXPECT_EQ(write(0x1006, 0, le(period.count(), 4)), 0U);
  command(0x2A);
  EXPECT_TRUE(rig.run_until([this] { return state() == 0x5D; }));
  start_error_signalling();
  open_sdo();
  command(0x24);
  EXPECT_TRUE(rig.run_until([this] { return state() == 0x6D; }));
  command(0x21);
  rig.run(2 * period);
  EXPECT_EQ(state(), 0xFD);
}

void PowerlinkMaster::boot(bool transparent) {
  outputs.resize(std::max<size_t>(outputs.size(), 4));
  join();
  EXPECT_EQ(
      map(0x1600, {transparent ? 0x20050010U : 0x60400010, transparent ? 0x20060010U : 0x60420010}),
      0U);
  EXPECT_EQ(
      map(0x1A00, {transparent ? 0x20070010U : 0x60410010, transparent ? 0x20080010U : 0x60440010}),
      0U);
  start();
}

void PowerlinkMaster::send_sequence(int receiving, int sending, const Octets& payload) {
  send(kAsnd, node, Octets{kSdo} + le(receiving, 1) + le(sending, 3) + payload);
}

void PowerlinkMaster::send_command(uint8_t flags, uint8_t id, const Octets& data) {
  sent_ += 4;
  send_sequence(received_ | 2, sent_ | 2, Octets{0, 7, flags, id} + le(data.size(), 4) + data);
}

std::optional<Octets> PowerlinkMaster::take_response() {
  for (; !sdo_frames.empty(); sdo_frames.pop_front()) {
    const Octets frame = sdo_frames.front();
    if ((frame[1] & 0xFC) == static_cast<uint8_t>(received_ + 4)) {
      received_ += 4;
      send_sequence(received_ | 2, sent_ | 2);
      return slice(frame, 4, 8 + load_le16(&frame[8]));
    }
  }
  return std::nullopt;
}

Octets PowerlinkMaster::await_response() {
  std::optional<Octets> response;
  EXPECT_TRUE(rig.run_until([&] { return (response = take_response()).has_value(); }));
  return response.value_or(hex("00 00 C0 00 04 00 00 00 FF FF FF FF"));
}

PowerlinkMaster::Answer PowerlinkMaster::await_answer() {
  const Octets response = await_response();
  if ((response[2] & 0x40) != 0) {
    return {.abort = load_le32(&response.at(8))};
  }
  return {.data = slice(response, 8)};
}

PowerlinkMaster::Answer PowerlinkMaster::read(uint16_t index, uint8_t sub) {
  send_command(0, 2, le(index, 2) + le(sub, 2));
  return await_answer();
}

uint32_t PowerlinkMaster::number(uint16_t index, uint8_t sub) {
  const Answer answer = read(index, sub);
  EXPECT_EQ(answer.abort, 0U) << std::hex << index;
  return load_le32((answer.data + Octets(4)).data());
}

uint32_t PowerlinkMaster::write(uint16_t index, uint8_t sub, const Octets& value) {
  send_command(0, 1, le(index, 2) + le(sub, 2) + value);
  return await_answer().abort;
}

}  // namespace slot51::testing
