#include "tests/masters/profibus_master.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "hal/board.hpp"

namespace slot51::testing {

Octets FakeRs485::put(const Octets& bytes) {
  EXPECT_FALSE(masked_) << "the loop has left the port paused";
  sent_.clear();
  if (tap) {
    tap(bytes);
  }
  for (const uint8_t& byte : bytes) {
    if (listener_ != nullptr && rate_ == line_rate) {
      listener_->on_bytes({&byte, 1});
    } else if (listener_ != nullptr) {
      listener_->on_error();
    }
  }
  return sent_;
}

void FakeRs485::idle() {
  if (listener_ != nullptr) {
    listener_->on_idle();
  }
}

hal::Rs485::Tuning FakeRs485::set_rate(uint32_t bits_per_second) {
  if (unsupported_rates.contains(bits_per_second)) {
    return Tuning::kUnsupported;
  }
  rate_ = bits_per_second;
  return Tuning::kSet;
}

void FakeRs485::send(Bytes frame, uint8_t delay_bits) {
  sent_.insert(sent_.end(), frame.begin(), frame.end());
  reply_delay_bits = delay_bits;
}

void FakeRs485::mask(bool masked) {
  EXPECT_NE(masked, masked_) << "pauses do not nest";
  masked_ = masked;
}

Octets fdl_frame(const Octets& body) {
  const auto length = static_cast<uint8_t>(body.size());
  const auto sum = static_cast<uint8_t>(std::accumulate(body.begin(), body.end(), 0));
  return (length == 3 ? Octets{0x10} : Octets{0x68, length, length, 0x68}) + body +
         Octets{sum, 0x16};
}

Octets data_of(const Octets& frame) {
  if (frame.size() < 10) {
    return {};
  }
  const Octets body(frame.begin() + 4, frame.end() - 2);
  EXPECT_EQ(frame, fdl_frame(body));
  return {body.begin() + ((body[0] & 0x80) != 0 ? 5 : 3), body.end()};
}

Octets DpProject::parameters() const {
  Octets fail_safe = words(fail_safe_words);
  fail_safe.resize(20);
  return Octets{station_status, watchdog_10ms, 1, 11, 0x08, 0x12, groups} +
         hex(dpv1 ? "80 00 00" : "00") + Octets{header} + be16(cut_off_ms) + fail_safe;
}

Rig::Options DpBench::plugged(Rig::Options options) {
  options.strap = hal::Strap::kProfibus;
  options.plug = [this](hal::Board& board) { board.rs485 = &line; };
  if (project.dpv1) {
    options.settings.emplace_back(5121, 1);
  }
  return options;
}

DpBench::DpBench(DpProject chosen, Rig::Options options)
    : project(std::move(chosen)), rig(plugged(std::move(options))) {
  outputs.resize(pkw_size() + 2 * ((project.configuration.back() & 0x0FU) + 1));
  rig.master = [this](Instant now) {
    if (cyclic_ && now >= next_) {
      cycle();
    }
    return cyclic_ ? next_ : kNever;
  };
  rig.run(20ms);
}

Octets DpBench::transmit(const Octets& frame) {
  Octets reply = line.put(frame);
  line.idle();
  rig.poll();
  return reply;
}

Octets DpBench::request(DpStation& from, int sap, int own_sap, const Octets& data) {
  const auto byte = [](int value) { return static_cast<uint8_t>(value); };
  const int extension = sap < 0 ? 0 : 0x80;
  const int control = 0x4D | (from.count_bit ? 0x20 : 0) | (from.counting ? 0x10 : 0);
  Octets reply = transmit(
      fdl_frame(Octets{byte(slave | extension), byte(from.address | extension), byte(control)} +
                (sap < 0 ? Octets{} : Octets{byte(sap), byte(own_sap)}) + data));
  from.counting = !reply.empty();
  from.count_bit = reply.empty() || !from.count_bit;
  return reply;
}

void DpBench::global_control(uint8_t command, uint8_t groups) {
  const auto source = static_cast<uint8_t>(plc.address | 0x80);
  EXPECT_EQ(transmit(fdl_frame({0xFF, source, 0x46, 58, 62, command, groups})), Octets{});
}

void DpBench::connect() {
  cyclic_ = false;
  ASSERT_TRUE(rig.run_until([this] { return !diagnosis().empty(); }));
  ASSERT_EQ(request(61, project.parameters()), hex("E5"));
  ASSERT_EQ(request(62, project.configuration), hex("E5"));
  ASSERT_EQ(diagnosis().at(0) & 0xF7, 0) << rig.note();
  cyclic_ = true;
  cycle();
}

void DpBench::cycle() {
  inputs = data_of(exchange(outputs));
  next_ = rig.now() + kCycle;
}

void DpBench::command(const std::vector<int>& process_data, Duration time) {
  const Octets bytes = words(process_data);
  std::copy(bytes.begin(), bytes.end(), &outputs.at(pkw_size()));
  if (cyclic_) {
    cycle();
  }
  rig.run(time);
}

int DpBench::input(size_t word) const {
  return inputs.at(pkw_size() + 2 * word) << 8 | inputs.at(pkw_size() + 2 * word + 1);
}

void DpBench::start(int reference) {
  command({0x0476, reference});
  command({0x047F, reference});
  ASSERT_TRUE(rig.run_until([this] { return (input(0) & 0x0100) != 0; }));
  rig.run(20ms);
}

Octets DpBench::pkw(const std::string& request) {
  std::fill_n(outputs.begin(), 8, 0);
  cycle();
  const Octets bytes = hex(request);
  std::copy(bytes.begin(), bytes.end(), outputs.begin());
  cycle();
  EXPECT_TRUE(rig.run_until([this] { return inputs.at(0) != 0; }, 15s));
  return {inputs.begin(), inputs.begin() + 8};
}

Octets DpBench::dpv1(DpStation& from, int sap, int own_sap, const Octets& unit) {
  EXPECT_EQ(request(from, sap, own_sap, unit), hex("E5"));
  return data_of(request(from, sap, own_sap, {}));
}

Octets DpBench::parameters(const Octets& request) {
  const Octets header = hex("5F 01 2F") + Octets{static_cast<uint8_t>(request.size())};
  EXPECT_EQ(dpv1(header + request), header);
  Octets reply;
  EXPECT_TRUE(
      rig.run_until([&] { return (reply = dpv1(hex("5E 01 2F F0"))) != hex("DE 80 B5 00"); }, 15s));
  if (reply.size() < 4 || reply[0] != 0x5E || reply[3] != reply.size() - 4) {
    ADD_FAILURE() << "not a read response: " << ::testing::PrintToString(reply);
    return {};
  }
  return {reply.begin() + 4, reply.end()};
}

}  // namespace slot51::testing
