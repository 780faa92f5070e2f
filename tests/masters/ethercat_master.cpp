#include "tests/masters/ethercat_master.hpp"

#include <gtest/gtest.h>

#include "hal/board.hpp"
#include "host-sim/buses/ethercat/description.hpp"

namespace slot51::testing::ethercat {
namespace {

constexpr uint16_t kRequestMailbox = 0x1000;
constexpr uint16_t kReplyMailbox = 0x1100;
constexpr size_t kHeaders = 16;

Rig::Options with_controller(Rig::Options options, hal::Esc& esc) {
  options.strap = hal::Strap::kEtherCat;
  options.plug = [&esc](hal::Board& board) { board.esc = &esc; };
  return options;
}

}  // namespace

uint64_t number_in(const Octets& bytes) {
  uint64_t value = 0;
  for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte) {
    value = value << 8 | *byte;
  }
  return value;
}

Octets frame_of(const std::vector<Datagram>& datagrams) {
  Octets body;
  for (const Datagram& one : datagrams) {
    const size_t more = &one == &datagrams.back() ? 0 : 0x8000;
    body = body + le(one.command, 2) + le(one.slave, 2) + le(one.offset, 2) +
           le(one.data.size() | more, 2) + le(one.events, 2) + one.data + le(one.counter, 2);
  }
  return Octets(6, 0xFF) + Octets(6, 0x01) + be16(0x88A4) + le(0x1000 | body.size(), 2) + body;
}

std::vector<Datagram> datagrams_in(const Octets& frame) {
  std::vector<Datagram> datagrams;
  ByteReader in(Bytes(frame).subspan(kHeaders));
  for (uint16_t length = 0x8000; (length & 0x8000) != 0;) {
    Datagram& one = datagrams.emplace_back(Datagram{
        .command = static_cast<uint8_t>(in.le16()), .slave = in.le16(), .offset = in.le16()});
    length = in.le16();
    one.events = in.le16();
    const Bytes data = in.take(length & 0x07FF);
    one.data.assign(data.begin(), data.end());
    one.counter = in.le16();
  }
  return datagrams;
}

Master::Master(Rig::Options options)
    : esc(sim::ethercat::write_sii(*options.model, 0x00510001, 0)),
      rig(with_controller(options, esc)) {
  rig.master = [this](Instant now) {
    esc.advance(now);
    serve_interrupt();
    if (cyclic && now >= next_cycle_) {
      exchange();
    }
    return std::min(esc.deadline(), cyclic ? next_cycle_ : kNever);
  };
  rig.run(50ms);
}

void Master::serve_interrupt() {
  if (esc.interrupting()) {
    rig.poll();
  }
}

Octets Master::pass(Octets frame) {
  if (tap) {
    tap(frame);
  }
  EXPECT_TRUE(esc.process(frame, rig.now()));
  serve_interrupt();
  return frame;
}

Datagram Master::send(const Datagram& datagram) {
  return datagrams_in(pass(frame_of({datagram}))).at(0);
}

Octets Master::read(uint16_t address, size_t size) {
  return send({.command = kAprd, .offset = address, .data = Octets(size)}).data;
}

int Master::write(uint16_t address, const Octets& data) {
  return send({.command = kApwr, .offset = address, .data = data}).counter;
}

void Master::set_sync_manager(int number, uint16_t start, size_t length, uint8_t control) {
  const auto address = static_cast<uint16_t>(0x0800 + 8 * number);
  write(address + 6, {0});
  write(address, le(start, 2) + le(length, 2) + le(control, 2) + le(length != 0 ? 1 : 0, 2));
}

uint32_t Master::request(uint16_t control) {
  write(0x0120, le(control, 2));
  rig.run_until([&] { return (status() & kError) != 0 || status() == (control & 0x0FU); });
  return status();
}

void Master::to_pre_op(size_t mailbox_size) {
  cyclic = false;
  mailbox_size_ = mailbox_size;
  EXPECT_EQ(request(kInit), kInit);
  set_sync_manager(0, kRequestMailbox, mailbox_size, 0x26);
  set_sync_manager(1, kReplyMailbox, mailbox_size, 0x22);
  EXPECT_EQ(request(kPreOp), kPreOp);
}

void Master::set_up_process_data(size_t input_size) {
  inputs.assign(input_size, 0);
  set_sync_manager(2, 0x1200, outputs.size(), 0x64);
  set_sync_manager(3, 0x1400, input_size, 0x20);
  write(0x0600, le(0, 4) + le(outputs.size(), 2) + hex("00 07 00 12 00 02 01"));
  write(0x0610, le(outputs.size(), 4) + le(input_size, 2) + hex("00 07 00 14 00 01 01"));
}

void Master::to_op(size_t input_size) {
  set_up_process_data(input_size);
  EXPECT_EQ(request(kSafeOp), kSafeOp) << rig.note();
  cyclic = true;
  EXPECT_EQ(request(kOp), kOp);
}

int Master::post_raw(Octets message) {
  message.resize(mailbox_size_);
  return write(kRequestMailbox, message);
}

void Master::post(const Octets& coe) {
  count_ = count_ % 7 + 1;
  EXPECT_EQ(post_raw(le(coe.size(), 5) + le(count_ << 4 | 3, 1) + coe), 1);
}

std::optional<Octets> Master::fetch() {
  if ((get(0x080D, 1) & 0x08) == 0) {
    return std::nullopt;
  }
  const Octets mailbox = read(kReplyMailbox, mailbox_size_);
  const size_t size = 6 + load_le16(mailbox.data());
  EXPECT_LE(size, mailbox.size());
  return slice(mailbox, 0, size);
}

std::optional<Octets> Master::reply() {
  while (const std::optional<Octets> message = fetch()) {
    const Octets content = slice(*message, 6);
    if (content.at(1) != 0x10) {
      return content;
    }
    emergencies.push_back(content);
  }
  return std::nullopt;
}

Octets Master::await_reply() {
  std::optional<Octets> answer;
  EXPECT_TRUE(rig.run_until([&] { return (answer = reply()).has_value(); }));
  return answer.value_or(Octets(10));
}

Octets Master::ask(const Octets& coe) {
  post(coe);
  return await_reply();
}

Octets Master::download_request(uint16_t index, uint8_t sub, const Octets& value, bool complete) {
  const bool expedited = value.size() <= 4;
  const size_t command =
      (expedited ? 0x23 | (4 - value.size()) << 2 : 0x21) | (complete ? 0x10 : 0);
  return hex("00 20") + le(command, 1) + le(index, 2) + le(sub, 1) +
         (expedited ? le(number_in(value), 4) : le(value.size(), 4) + value);
}

uint32_t Master::download(uint16_t index, uint8_t sub, const Octets& value, bool complete) {
  const Octets answer = ask(download_request(index, sub, value, complete));
  EXPECT_EQ(slice(answer, 3, 3), le(index, 2) + le(sub, 1));
  return load_le32(&answer.at(6));
}

Octets Master::upload(uint16_t index, uint8_t sub, bool complete) {
  Octets answer = ask(hex(complete ? "00 20 50" : "00 20 40") + le(index, 2) + le(sub, 5));
  if (answer.at(2) == 0x80 || (answer[2] & 0x02) != 0) {
    return slice(answer, 6, 4 - (answer[2] >> 2 & 3));
  }
  const size_t size = load_le32(&answer.at(6));
  Octets value = slice(answer, 10);
  for (unsigned toggle = 0; value.size() < size; toggle ^= 0x10) {
    answer = ask(hex("00 20") + le(0x60 | toggle, 8));
    value = value + slice(answer, 3, answer.size() - 3 - (answer[2] >> 1 & 7));
  }
  return value;
}

void Master::set_list(uint16_t index, const std::vector<uint32_t>& entries) {
  EXPECT_EQ(download(index, 0, {0}), 0U);
  uint8_t sub = 0;
  for (const uint32_t entry : entries) {
    EXPECT_EQ(download(index, ++sub, le(entry, index >= 0x1C12 ? 2 : 4)), 0U) << std::hex << entry;
  }
  EXPECT_EQ(download(index, 0, {sub}), 0U);
}

int Master::exchange() {
  next_cycle_ = rig.now() + kCycle;
  const Datagram back = send({.command = kLrw, .data = outputs + Octets(inputs.size())});
  inputs = slice(back.data, outputs.size(), inputs.size());
  return back.counter;
}

void Master::set_outputs(const std::vector<int>& words) {
  outputs.clear();
  for (const int word : words) {
    outputs = outputs + le(word, 2);
  }
  if (cyclic) {
    exchange();
  }
}

}  // namespace slot51::testing::ethercat
