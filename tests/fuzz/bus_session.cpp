#include "tests/fuzz/bus_session.hpp"

#include "hal/storage/record_store.hpp"

namespace slot51::testing::fuzz {
namespace {

constexpr link::ParameterId kLock = 1602;
constexpr link::ParameterId kFirstSetting = 5102;
constexpr link::ParameterId kRefresh = 5127;
constexpr link::ParameterId kAdapterStatus = 5131;
/// Longer than any time that a master can reserve the adapter for.
constexpr Duration kLongestHold = 150s;

}  // namespace

void BusSession::begin(Rig& rig) {
  rig_ = &rig;
  rig.run(10ms);
  noted_until_ = rig.now();
  first_settings_ = rig.core().link().settings().values;
  first_lock_ = rig.get(kLock);
  // The master's cycle runs beside every script, so it is no part of a seed.
  rig.master = [this, cycle = rig.master](Instant now) {
    const bool was_recording = std::exchange(recording_, false);
    const Instant due = cycle(now);
    recording_ = was_recording;
    return due;
  };

  on("wait", [this](ByteReader& in) { wait(in.u8() % 64 * 1ms); });
  on("doze", [this](ByteReader& in) {
    constexpr std::array kTimes{80ms, 120ms, 280ms, 560ms, 1200ms, 2200ms, 5200ms, 11000ms};
    const uint8_t choice = in.u8();
    const Duration time = std::min<Duration>(choice == 255 ? 65s : kTimes[choice % 8], doze_left_);
    doze_left_ -= time;
    doze(time);
  });
  on("cyclic", [this](ByteReader& in) { set_cyclic(in.u8() % 2 != 0); });
  on("cable", [this](ByteReader& in) { set_cable(in.u8() % 2 != 0); });
  on("restart-adapter", [this](ByteReader&) {
    if (restarts_left_-- > 0) {
      rig_->restart_adapter();
    }
  });
  // What another release, or another bus, may have left in the flash.
  on("record", [this](ByteReader& in) {
    const uint8_t key = in.u8();
    const uint8_t version = in.u8();
    const Octets bytes = rest_of(in);
    RecordStore::Save save;
    rig_->core().store().save(save, key, version, bytes);
    while (rig_->core().store().poll()) {
    }
  });
  add_drive_actions();
  add_examples();
}

void BusSession::add_drive_actions() {
  on("fault", [this](ByteReader& in) { rig_->drive().trip(std::max<uint16_t>(in.be16(), 1)); });
  on("warning", [this](ByteReader& in) {
    const uint16_t code = std::max<uint16_t>(in.be16(), 1);
    rig_->drive().warn(code, in.u8() % 2 == 0);
  });
  on("reset", [this](ByteReader&) { rig_->drive().reset_fault(); });
  on("parameter", [this](ByteReader& in) {
    const auto id = static_cast<link::ParameterId>(in.u8() % 100 * 100 + in.u8() % 100);
    rig_->drive().write(id, static_cast<int16_t>(in.be16()));
  });
  on("refresh", [this](ByteReader&) {
    rig_->drive().write(kRefresh, 1);
    wait(14ms);
  });
  on("slow-drive", [this](ByteReader& in) { rig_->drive().set_mailbox_delay(4 * in.u8()); });
  on("freeze-drive", [this](ByteReader& in) { rig_->drive_frozen = in.u8() % 2 != 0; });
  on("restart-drive", [this](ByteReader&) {
    if (restarts_left_-- > 0) {
      restart_drive();
    }
  });
}

void BusSession::add_examples() {
  example("warning 42 10\nwait 03\nfault 23 10\nwait 08\nreset\nwarning 42 10 01\nwait 08");
  example("cyclic 00\nwait 20\ncyclic 01\ncable 00\ndoze 01\ncable 01");
  example("slow-drive FF\nfreeze-drive 01\nwait 38\nfreeze-drive 00\nwait 04\nrestart-drive");
  example("parameter 33 08 04 B2\nrefresh\nparameter 1E 12 00 02");
  example(
      "record 10 01 01 01 00 01 02 00 00 00 01 00 00 00 03\nrecord 20 01 61 2E 62\n"
      "record 40 01 03 00 00 00 02 00 00 00\nrecord 70 01 01 02 01 FF 00 00 00 00\n"
      "restart-adapter\nwait 08");
  // Settings of the Ethernet module that a power cut has interrupted.
  example([this] {
    perform("record", hex("00 01 84 00 00 00 03 00") + Octets(2 * link::kMaxSettings));
    perform("restart-adapter");
    perform("wait", {20});
  });
}

void BusSession::before_note() {
  if (rig_ == nullptr) {
    return;
  }
  const auto passed = std::chrono::ceil<std::chrono::milliseconds>(rig_->now() - noted_until_);
  noted_until_ = rig_->now();
  if (passed > 0ms) {
    note("wait", {static_cast<uint8_t>(std::min<int64_t>(passed.count(), 63))});
  }
}

bool BusSession::wait_for(const std::function<bool()>& done, Duration limit) {
  const Instant start = rig_->now();
  const bool came = rig_->run_until(done, std::min(limit, time_left_));
  time_left_ -= rig_->now() - start;
  return came;
}

void BusSession::wait(Duration time) {
  wait_for([] { return false; }, time);
}

void BusSession::doze(Duration time) {
  set_cyclic(false);
  const bool drive_frozen = rig_->drive_frozen;
  const bool adapter_frozen = rig_->adapter_frozen;
  std::function<Instant(Instant)> aside;
  for (const Instant end = rig_->now() + time; rig_->now() < end;) {
    rig_->drive_frozen = rig_->adapter_frozen = true;
    rig_->master.swap(aside);
    rig_->run(39ms);
    rig_->master.swap(aside);
    rig_->drive_frozen = drive_frozen;
    rig_->adapter_frozen = adapter_frozen;
    rig_->run(1ms + 2 * rig_->link_delay());
  }
}

void BusSession::restart_drive() {
  // The rig sets its parameters again, and the drive must take them.
  rig_->drive().write(kLock, first_lock_);
  const sim::ParameterValues& saved = rig_->drive().saved().parameters;
  if (saved.contains(kLock) && saved.at(kLock) != first_lock_) {
    rig_->drive().write(1607, 1);
  }
  rig_->restart_drive();
}

uint8_t BusSession::requests_sent() {
  return rig_->line() != nullptr ? last_request_number_
                                 : rig_->carrier().dual_port_ram[link::kRequest.offset];
}

bool BusSession::settings_changed() {
  const auto& stored = rig_->drive().saved().group51;
  const auto own = stored.find(rig_->drive().module().module_type);
  return rig_->core().link().settings().values != first_settings_ ||
         (own != stored.end() && own->second != first_settings_);
}

/// A master may change group 51 and with it the address, so that is put back as a user would.
void BusSession::restore_settings() {
  rig_->drive().write(kLock, first_lock_);
  // A setting can be read-only until another has been changed and refreshed.
  for (int round = 0; round < 3 && (settings_changed() || (round == 0 && needs_refresh()));
       ++round) {
    link::ParameterId id = kFirstSetting;
    for (const uint16_t value : first_settings_) {
      rig_->drive().write(id++, value);
    }
    rig_->refresh();
    rig_->run(100ms);  // A node stays at its old address until its last answers have gone.
  }
}

void BusSession::verify() {
  rig_->drive_frozen = rig_->adapter_frozen = false;
  rig_->drive().set_mailbox_delay(0);
  set_cyclic(false);
  set_cable(true);
  if (SerialCable* line = rig_->line()) {
    line->options = {};
    line->set_cut(false);
  }
  if (link_exposed_) {
    restart_drive();  // It does not repeat a message that a forgery has replaced.
  }
  uint8_t seen = requests_sent();
  Instant quiet_from = rig_->now();
  const bool ends = rig_->run_until(
      [&] {
        quiet_from =
            std::exchange(seen, requests_sent()) != requests_sent() ? rig_->now() : quiet_from;
        return rig_->now() - quiet_from > 30ms;
      },
      60s);
  require(ends, "the work that a master has asked for comes to an end");

  const uint16_t starts = rig_->drive().link().order().starts;
  doze(1200ms);
  require(rig_->drive().link().order().starts == starts, "silence starts no motor");
  const uint32_t runs = rig_->drive().starts();

  Duration waited{};
  for (Duration pause = 600ms; restore_settings(), !reconnect(); pause += pause / 2) {
    if (waited > kLongestHold) {
      fail("a good master cannot connect again: " + rig_->note());
    }
    doze(pause);
    waited += pause;
  }
  constexpr auto kOnLine = static_cast<int32_t>(link::AdapterStatus::kOnLine);
  if (!rig_->run_until([this] { return rig_->get(kAdapterStatus) == kOnLine; }, 1s)) {
    fail("the adapter is not on line with a good master: " + rig_->note());
  }
  rig_->run(5ms);
  require(rig_->drive().starts() == runs,
          "neither a refresh nor a master that says stop starts it");
}

std::vector<Octets> BusSession::profidrive_requests() {
  return {hex("01 01 01 03 10 01 00 04 00 B4 10 03 00 08 00 99 20 01 00 08 00 9A"),
          hex("02 02 01 02 10 01 00 04 00 B2 10 02 00 08 00 9A 42 01 00 64 42 02 00 10 00 20"),
          hex("03 01 01 04 10 04 03 93 00 00 10 08 03 B3 00 00 20 01 03 C7 00 00 "
              "10 06 03 C4 00 00"),
          hex("04 02 01 03 10 01 03 93 00 03 10 01 03 A5 00 00 10 01 03 A2 00 00 "
              "42 01 04 B2 42 01 00 02 06 01 80 01"),
          hex("06 02 01 01 10 01 00 00 00 03 42 01 00 07"),
          hex("05 02 01 02 10 01 03 CB 00 00 10 01 03 CA 00 00 42 01 00 01 42 01 00 01")};
}

std::vector<Octets> BusSession::dictionary_requests() {
  return {hex("08 10 00"),
          hex("18 10 02"),
          hex("0A 20 01"),
          hex("01 20 01"),
          hex("78 60 00"),
          hex("00 40 04"),
          hex("16 40 02 2A 00"),
          hex("40 60 00 06 00"),
          hex("46 60 02 E8 03 00 00"),
          hex("48 60 01 DC 05 00 00"),
          hex("4C 60 01 03 00 00 00"),
          hex("04 20 00 01"),
          hex("10 10 03 73 61 76 65"),
          hex("10 10 04 73 61 76 65"),
          hex("11 10 03 6C 6F 61 64")};
}

}  // namespace slot51::testing::fuzz
