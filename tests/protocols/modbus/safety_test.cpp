#include "tests/masters/modbus_master.hpp"
#include "tests/safety/safety_rules.hpp"

namespace slot51::testing {
namespace {

/// Writes its words every 10 ms on one connection, and has another for parameters.
class CyclicMaster final : public SafetyMaster {
 public:
  explicit CyclicMaster(Rig::Options options) : bench_(std::move(options)) {
    bench_.rig.master = [this](Instant now) {
      bench_.host.exchange();
      if (cyclic_ && now >= next_) {
        transmit();
      }
      return cyclic_ ? next_ : kNever;
    };
  }

  Rig& rig() override { return bench_.rig; }

  void connect() override {
    cyclic_.reset();
    rig().run(600ms);
    for (TcpClient* old : std::exchange(opened_, {})) {
      old->abort();
    }
    acyclic_.emplace(bench_.connect());
    cyclic_.emplace(bench_.connect());
    opened_ = {&acyclic_->tcp, &cyclic_->tcp};
    transmit();
  }

  void send_word(int word, int rpm) override {
    words_ = {word, rpm * 20000 / 1500};
    if (cyclic_) {
      transmit();
    }
  }

  Instant fall_silent() override {
    // The supervision time begins when a request is taken up, so none may be waiting before this.
    const Instant taken_up = std::exchange(next_, kNever) - 5ms + 8 * rig().link_delay();
    rig().run(taken_up - rig().now());
    transmit();
    cyclic_.reset();
    return rig().now() + 500ms;
  }

  void set_plugged(bool plugged) override { bench_.wire.plugged = plugged; }

  Inputs inputs() override {
    const Octets pdu = acyclic_->ask(ModbusClient::read_pdu(4, 2));
    return Inputs::from(load_be16(&pdu.at(2)), load_be16(&pdu.at(4)), 20000);
  }

  void begin_write(link::ParameterId id, uint16_t value) override {
    acyclic_->send(ModbusClient::write_pdu(id, {value}));
  }

  std::optional<bool> write_outcome() override {
    return acyclic_->has_reply() ? std::optional(acyclic_->reply().at(0) == 16) : std::nullopt;
  }

 private:
  void transmit() {
    cyclic_->tcp.take();
    cyclic_->send(ModbusClient::write_pdu(1, words_));
    next_ = rig().now() + 10ms;
  }

  ModbusBench bench_;
  std::vector<TcpClient*> opened_;
  std::optional<ModbusClient> cyclic_;
  std::optional<ModbusClient> acyclic_;
  std::vector<int> words_;
  Instant next_{};
};

INSTANTIATE_TEST_SUITE_P(AbbDrives, SafetyRules,
                         over_each_link(+[](Rig::Options options) -> std::unique_ptr<SafetyMaster> {
                           options.switches = 10;
                           return std::make_unique<CyclicMaster>(
                               with_setting(std::move(options), 5117, 5));
                         }),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace slot51::testing
