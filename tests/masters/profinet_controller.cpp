#include "tests/masters/profinet_controller.hpp"

#include <gtest/gtest.h>

#include "hal/board.hpp"

namespace slot51::testing::pn {
namespace {

constexpr uint16_t kRpcPort = 0x8894;
constexpr size_t kFragmentSize = 1392;
constexpr size_t kUdpData = 42;

Octets place(At at) { return be32(at.api) + be16(at.slot) + be16(at.subslot); }

/// The first datagram to that port, less its headers.
Octets take_datagram(Bench& bench, uint16_t port) {
  const auto find = [&] {
    return std::ranges::find(bench.datagrams, port,
                             [](const Octets& frame) { return load_be16(&frame[36]); });
  };
  if (!bench.rig.run_until([&] { return find() != bench.datagrams.end(); }, 2s)) {
    return {};
  }
  const Octets frame = *find();
  bench.datagrams.erase(find());
  return slice(frame, kUdpData, load_be16(&frame[38]) - 8U);
}

}  // namespace

Octets block(uint16_t type, const Octets& body, uint8_t minor_version) {
  return be16(type) + be16(body.size() + 2) + Octets{1, minor_version} + body;
}

Octets find_block(const Octets& blocks, uint16_t type) {
  for (size_t at = 0; at + 4 <= blocks.size(); at += 4U + load_be16(&blocks[at + 2])) {
    if (load_be16(&blocks[at]) == type) {
      return slice(blocks, at, 4U + load_be16(&blocks[at + 2]));
    }
  }
  return {};
}

Octets option(uint16_t number, const Octets& value) {
  return be16(number) + be16(value.size()) + value + Octets(value.size() % 2);
}

Octets dcp_request(uint8_t service, const Octets& blocks) {
  const bool identifies = service == kDcpIdentify;
  return Bench::to_device(hex(identifies ? "88 92 FE FE" : "88 92 FE FD") + Octets{service, 0} +
                          be32(9) + be16(identifies ? 1 : 0) + be16(blocks.size()) + blocks);
}

Octets identify_request(const Octets& filter, uint16_t delay_factor, const char* tag) {
  return hex("01 0E CF 00 00 00") + octets(IpHost::kMac) + hex(tag) + hex("88 92 FE FE 05 00") +
         be32(0x1234) + be16(delay_factor) + be16(filter.size()) + filter;
}

Project Project::ppo(int type, const Octets& record) {
  const uint32_t module = type == 3 ? 0x100 : (type == 4 ? 0x200 : 0x300);
  const uint16_t size = type == 3 ? 4 : (type == 4 ? 12 : 20);
  return {.submodules = {{{0, 0, 1}, 1, 0}, {{0, 1, 1}, module, 0, size, size, record}}};
}

Project Project::telegram(int extra_words, const Octets& record) {
  Project project{.submodules = {{{0, 0, 1}, 1, 0},
                                 {{0, 0, 0x8000}, 1, 1},
                                 {{0, 0, 0x8001}, 1, 2},
                                 {{kProfidrive, 1, 1}, 0x10, 0xFFFF},
                                 {{kProfidrive, 1, 2}, 0x10, 1, 4, 4, record}}};
  for (int word = 0; word < 2 * extra_words; ++word) {
    const At at{kProfidrive, 1, static_cast<uint16_t>(3 + word)};
    project.submodules.push_back(word < extra_words ? Submodule{at, 0x10, 0x68, 2, 0}
                                                    : Submodule{at, 0x10, 0x67, 0, 2});
  }
  return project;
}

Caller::Caller(Bench& bench, uint8_t id) : port(0xC000 + id), relation(16, id), bench_(bench) {}

Octets Caller::number(uint32_t value, size_t size) const {
  Octets bytes = slice(be32(value), 4 - size);
  if (little_endian) {
    std::ranges::reverse(bytes);
  }
  return bytes;
}

Octets Caller::packet(uint8_t type, uint8_t flags, uint16_t operation, const Octets& body,
                      uint16_t fragment) const {
  const auto uuid = [this](const Octets& bytes) {
    return number(load_be32(bytes.data())) + number(load_be16(&bytes[4]), 2) +
           number(load_be16(&bytes[6]), 2) + slice(bytes, 8);
  };
  return Octets{4, type, flags, 0, static_cast<uint8_t>(little_endian ? 0x10 : 0), 0, 0, 0} +
         uuid(hex("DE A0 00 00 6C 97 11 D1 82 71 00 01 00 01 00 1A")) + uuid(interface) +
         uuid(be16(port) + Octets(14, 0xAC)) + number(0) + number(1) + number(sequence) +
         number(operation, 2) + Octets(4, 0xFF) + number(body.size(), 2) + number(fragment, 2) +
         be16(0) + body;
}

Octets Caller::arguments(const Octets& blocks) const {
  const Octets size = number(blocks.size());
  return number(capacity) + size + size + number(0) + size + blocks;
}

void Caller::send(const Octets& datagram) {
  bench_.send(bench_.host.udp_frame(bench_.device, port, kRpcPort, datagram));
}

Octets Caller::receive() { return take_datagram(bench_, port); }

Reply Caller::parse(const Octets& body) const {
  if (body.size() < 20) {
    return {};
  }
  EXPECT_EQ(slice(body, 4, 4), number(body.size() - 20));
  EXPECT_EQ(slice(body, 16, 4), number(body.size() - 20));
  return {little_endian ? load_le32(body.data()) : load_be32(body.data()), slice(body, 20)};
}

Reply Caller::call(Operation operation, const Octets& blocks) {
  ++sequence;
  const Octets body = arguments(blocks);
  for (size_t at = 0; at < body.size(); at += kFragmentSize) {
    const bool last = at + kFragmentSize >= body.size();
    const uint8_t flags = last ? (at == 0 ? 0x20 : 0x2E) : 0x24;
    send(packet(0, flags, operation, slice(body, at, kFragmentSize), at / kFragmentSize));
    EXPECT_TRUE(last || receive().at(1) == 9);
  }
  Octets response;
  for (uint16_t fragment = 0;; ++fragment) {
    const Octets datagram = receive();
    response = response + slice(datagram, 80);
    if (datagram.empty() || (datagram[2] & 0x06) != 0x04) {
      return parse(response);
    }
    send(packet(9, 0, operation, Octets(16), fragment));
  }
}

Octets Caller::record_block(Operation operation, At at, uint16_t index, const Octets& data) const {
  const bool implicit = operation == kReadImplicit;
  const Octets none(16);
  return block(operation == kWrite ? 8 : 9,
               be16(7) + (implicit ? none : relation) + place(at) + be32(index) +
                   be32(operation == kWrite ? data.size() : record_capacity) +
                   (implicit ? relation : none) + Octets(8)) +
         data;
}

Reply Caller::read(At at, uint16_t index) { return call(kRead, record_block(kRead, at, index)); }

Reply Caller::read_implicit(At at, uint16_t index) {
  return call(kReadImplicit, record_block(kReadImplicit, at, index));
}

uint32_t Caller::write(At at, uint16_t index, const Octets& data) {
  return call(kWrite, record_block(kWrite, at, index, data)).status;
}

Octets Caller::ask(const char* request) {
  EXPECT_EQ(write({0, 1, 1}, 0xB02E, hex(request)), 0U);
  Reply reply;
  for (int tries = 0; tries < 1000 && (reply = read({0, 1, 1}, 0xB02E)).status != 0; ++tries) {
    bench_.rig.run(2ms);
  }
  return reply.record();
}

Octets Caller::ar_block(uint16_t type, uint32_t properties) const {
  return block(0x0101, be16(type) + relation + be16(session_key) + octets(IpHost::kMac) +
                           hex("DE A0 00 00 6C 97 11 D1 82 71 00 01 00 07 00 2A") +
                           be32(properties) + hex("00 64 88 92 00 03") + text("plc"));
}

Octets Caller::control_block(uint16_t type, uint16_t command) const {
  return block(type, be16(0) + relation + be16(session_key) + be16(0) + be16(command) + be16(0));
}

// From the last submodule to the first, and with gaps: a layout that no device could guess.
Controller::Layout Controller::layout(bool input) const {
  const size_t count = project.submodules.size();
  Layout layout{std::vector(count, -1), std::vector(count, -1)};
  int at = 1;
  for (size_t index = count; index-- != 0; ++at) {
    const Submodule& submodule = project.submodules[index];
    const bool has_input = submodule.input != 0 || submodule.output == 0;
    if (input ? submodule.output != 0 : has_input) {
      layout.status[index] = at++;
    }
    if (input ? has_input : submodule.output != 0) {
      layout.data[index] = at;
      at += (input ? submodule.input : submodule.output) + 1;
    }
  }
  return layout;
}

Octets Controller::iocr_block(bool input) const {
  const Layout places = layout(input);
  Octets apis;
  unsigned api_count = 0;
  for (const uint32_t api : {0U, kProfidrive}) {
    Octets lists;
    for (const std::vector<int>& offsets : {places.data, places.status}) {
      Octets list;
      for (size_t index = 0; index < offsets.size(); ++index) {
        const At at = project.submodules[index].at;
        if (at.api == api && offsets[index] >= 0) {
          list = list + words({at.slot, at.subslot, offsets[index]});
        }
      }
      lists = lists + be16(list.size() / 6) + list;
    }
    if (lists.size() > 4) {
      apis = apis + be32(api) + lists;
      ++api_count;
    }
  }
  const int frame_id = input ? (project.rt_class == 1 ? 0xC000 : 0x8000) : 0xFFFF;
  return block(
      0x0102, words({input ? 1 : 2, input ? 1 : 2, 0x8892, 0, project.rt_class, project.data_length,
                     frame_id, project.send_clock, project.reduction, 1, 0, -1, -1,
                     project.hold_factor, project.hold_factor, 0xC000, 0, 0, 0}) +
                  be16(api_count) + apis);
}

std::vector<Octets> Controller::connect_blocks() const {
  std::vector<Octets> blocks{ar_block(1, project.advanced ? 0x40000011 : 0x11), iocr_block(true),
                             iocr_block(false)};
  for (const Submodule& one : project.submodules) {
    const int type = (one.input != 0 ? 1 : 0) | (one.output != 0 ? 2 : 0);
    blocks.push_back(block(0x0104, be16(1) + be32(one.at.api) + be16(one.at.slot) +
                                       be32(one.module) + words({0, 1, one.at.subslot}) +
                                       be32(one.ident) + be16(type) +
                                       (type != 2 ? words({1, one.input, 0x0101}) : Octets{}) +
                                       (type >= 2 ? words({2, one.output, 0x0101}) : Octets{})));
  }
  blocks.push_back(block(0x0103, words({1, 0x8892, 0, 0, 1, 3, 0x0033, 200, 0xC000, 0xA000})));
  return blocks;
}

Reply Controller::connect() {
  Octets request;
  for (const Octets& one : connect_blocks()) {
    request = request + one;
  }
  Reply reply = call(kConnect, request);
  if (reply.status == 0) {
    output_id = load_be16(&reply.blocks.at(34 + 12 + 10));
    alarm_number_ = 0xFFFE;
    bench_.alarms.clear();
  }
  return reply;
}

Reply Controller::write_records() {
  Octets records;
  for (const Submodule& submodule : project.submodules) {
    if (!submodule.record.empty()) {
      records.resize((records.size() + 3) / 4 * 4);
      records = records + record_block(kWrite, submodule.at, 1, submodule.record);
    }
  }
  return call(kWrite, record_block(kWrite, {UINT32_MAX, 0xFFFF, 0xFFFF}, 0xE040, records));
}

Octets Controller::confirm_ready(uint32_t status) {
  const Octets request = take_datagram(bench_, kRpcPort);
  if (request.empty()) {
    ADD_FAILURE() << "no ApplicationReady";
    return {};
  }
  const Octets body =
      be32(status) + be32(32) + be32(32) + be32(0) + be32(32) + control_block(0x8112, 8);
  Octets response = slice(request, 0, 80) + body;
  response[1] = 2;
  store_be16(&response[74], body.size());
  send(response);
  return slice(request, 100);
}

void Controller::start(const Project& wanted) {
  project = wanted;
  ++session_key;
  sending = false;
  ASSERT_EQ(connect().status, 0U);
  sending = true;
  const Reply written = write_records();
  for (size_t at = 0; at < written.blocks.size(); at += 64) {
    EXPECT_EQ(slice(written.blocks, at + 44, 4), be32(0)) << "record " << at / 64;
  }
  ASSERT_EQ(end_parameters().status, 0U);
  confirm_ready();
  bench_.rig.run(2 * cycle() + 5ms);
}

void Controller::set(const std::vector<int>& values) {
  std::ranges::copy(values, outputs.begin());
  if (sending) {
    transmit();
  }
}

Octets Controller::output_frame() {
  const Layout places = layout(false);
  const Octets all = words(outputs);
  Octets data(project.data_length);
  size_t taken = 0;
  for (size_t index = 0; index < places.data.size(); ++index) {
    const Submodule& submodule = project.submodules[index];
    if (places.status[index] >= 0) {
      data.at(places.status[index]) = 0x80;
    }
    if (places.data[index] >= 0) {
      std::ranges::copy(slice(all, taken, submodule.output), &data[places.data[index]]);
      taken += submodule.output;
      data.at(places.data[index] + submodule.output) =
          bad_subslot == submodule.at.subslot ? 0x60 : 0x80;
    }
  }
  counter += project.send_clock * project.reduction;
  return Bench::to_device(hex(tagged ? "81 00 C0 00 88 92" : "88 92") + be16(output_id) + data +
                          be16(counter) + Octets{data_status, 0});
}

void Controller::transmit() {
  next_ = bench_.rig.now() + cycle();
  bench_.send(output_frame());
}

Instant Controller::poll() {
  if (sending && bench_.rig.now() >= next_) {
    transmit();
  }
  return sending ? next_ : kNever;
}

std::vector<int> Controller::inputs() const {
  const Layout places = layout(true);
  std::vector<int> values;
  for (size_t index = 0; index < places.data.size(); ++index) {
    for (int at = 0; at < project.submodules[index].input; at += 2) {
      values.push_back(load_be16(&input_frame.at(20 + places.data[index] + at)));
    }
  }
  return values;
}

Octets Controller::input_statuses() const {
  const Layout places = layout(true);
  Octets statuses;
  for (size_t index = 0; index < places.data.size(); ++index) {
    if (places.data[index] >= 0) {
      statuses.push_back(input_frame.at(20 + places.data[index] + project.submodules[index].input));
    }
    if (places.status[index] >= 0) {
      statuses.push_back(input_frame.at(20 + places.status[index]));
    }
  }
  return statuses;
}

void Controller::send_alarm(const Octets& type_and_flags, uint16_t number, uint16_t acknowledged,
                            const Octets& data) {
  bench_.send(Bench::to_device(hex("81 00 A0 00 88 92 FE 01 00 01 00 33") + type_and_flags +
                               be16(number) + be16(acknowledged) + be16(data.size()) + data));
}

Octets Controller::take_alarm() {
  if (!bench_.rig.run_until([this] { return !bench_.alarms.empty(); }, 1s)) {
    return {};
  }
  const Octets frame = bench_.alarms.front();
  bench_.alarms.pop_front();
  const Octets alarm = slice(frame, 32, load_be16(&frame[30]));
  if (frame[24] == 0x11) {
    const uint16_t theirs = load_be16(&frame[26]);
    send_alarm(hex("13 01"), alarm_number_, theirs);
    alarm_number_ = alarm_number_ == 0xFFFE ? 0xFFFF : (alarm_number_ + 1) & 0x7FFF;
    send_alarm(hex("11 11"), alarm_number_, theirs,
               block(0x8002, slice(alarm, 6, 10) + slice(alarm, 24, 2) + be32(0)));
    EXPECT_EQ(slice(bench_.alarms.at(0), 24, 6), hex("13 01") + be16(theirs) + be16(alarm_number_));
    bench_.alarms.pop_front();
  }
  return alarm;
}

Bench::Bench(Rig::Options options) : rig(plugged(std::move(options))) {
  rig.master = [this](Instant) {
    exchange();
    return plc.poll();
  };
  rig.run(50ms);
}

Rig::Options Bench::plugged(Rig::Options options) {
  options.plug = [this](hal::Board& board) { board.ethernet = &wire; };
  options.settings.insert(options.settings.begin(), {5116, 1});
  return options;
}

Octets Bench::to_device(const Octets& rest) {
  return octets(FakeEthernet::kMac) + octets(IpHost::kMac) + rest;
}

void Bench::send(const Octets& frame) {
  host.send_frame(frame);
  exchange();
}

void Bench::name_station(const std::string& name, bool permanent) {
  ASSERT_TRUE(rig.run_until([this] { return rig.drive().link().report().reachable != 0; }));
  dcp.clear();
  send(dcp_request(kDcpSet, option(0x0202, be16(permanent ? 1 : 0) + text(name))));
  ASSERT_TRUE(rig.run_until([this] { return !dcp.empty(); }));
  dcp.clear();
}

void Bench::exchange() {
  host.exchange();
  for (Octets& frame : std::exchange(host.seen, {})) {
    const size_t type_at = load_be16(&frame[12]) == 0x8100 ? 16 : 12;
    const uint16_t type = load_be16(&frame[type_at]);
    const uint16_t frame_id = load_be16(&frame[type_at + 2]);
    if (type == 0x0800 && frame[23] == 17) {
      datagrams.push_back(frame);
    } else if (type == 0x88CC) {
      lldp.push_back(frame);
    } else if (type == 0x8892 && frame_id >= 0xFC00) {
      (frame_id >= 0xFEFC ? dcp : alarms).push_back(frame);
    } else if (type == 0x8892) {
      plc.input_frame = std::move(frame);
      ++plc.input_count;
    }
  }
}

}  // namespace slot51::testing::pn
