#pragma once

#include "host-sim/drive/adapter_group.hpp"
#include "host-sim/drive/faults.hpp"
#include "host-sim/drive/inverter.hpp"
#include "host-sim/drive/parameter_set.hpp"
#include "profiles/link/pages.hpp"

namespace slot51::sim {

/// What a drive remembers without power.
struct Saved {
  ParameterValues parameters;  ///< Empty until the first save.
  AdapterGroup::Stored group51;
};

/// A simulated drive. It knows its adapter through the drive link alone.
///
/// drive.cpp has its cycle, drive_parameters.cpp and quantities.cpp the parameter access, and
/// signals.cpp its actual values.
class Drive final : private link::DriveApplication {
 public:
  struct Options {
    bool commissioned = true;
    Saved saved{};
    /// How long each end lets the other be silent.
    std::chrono::milliseconds link_timeout{50};
    /// Values that it starts with in place of the saved ones, until the next save.
    ParameterValues preset{};
    /// What is outside the drive, and so outlasts its power.
    Motor motor{};
    Controls controls{};
  };

  static constexpr Duration kStep = 1ms;
  /// Written to 16.03, it opens the parameter lock.
  static constexpr int32_t kUnlockingCode = 358;

  Drive(const Model& model, hal::DualPortRam& ram, const Options& options);
  Drive(const Model& model, link::Transport& transport, const Options& options);

  /// Call once for each kStep of time.
  void step(Instant now);

  // The panel.

  /// Gives group 51 this module's factory values and limits ahead of its start.
  void expect(const link::Hello& module) { group51_.fit(module); }
  /// With the limits that hold now.
  std::optional<Parameter> describe(ParameterId id) const;
  /// The lowest parameter above `id`, or 0.
  ParameterId next_after(ParameterId id) const;
  int32_t read(const Parameter& parameter) const;
  /// 0 for a parameter that does not exist.
  int32_t read(ParameterId id) const;
  link::Error check_write(const Parameter& parameter, int32_t value) const;
  link::Error write(ParameterId id, int32_t value);

  void trip(uint16_t code);
  /// Keeps with the latest trip for a lost master why it was lost, which a drive cannot see.
  void set_loss_cause(const std::string& cause) { faults_.set_cause(kCommModuleCode, cause); }
  void reset_fault();
  void warn(uint16_t code, bool active);
  /// Ends all warnings but 7510 for a master that is still lost.
  void end_warnings();
  Controls& controls() { return controls_; }
  void set_extra_load(double percent) { inverter_.motor().set_extra_load(percent); }

  /// Makes the present parameters those that it comes back with from a power cut, without saving.
  void keep_as_preset() { preset_ = parameters_.to_save(); }
  /// The options from which to make this drive again when its power comes back.
  Options after_power_cut() const;

  // Saving. The owner writes saved() to the disk, and then calls finish_saving().

  const Saved& saved() const { return saved_; }
  /// Counts the changes to saved().
  uint32_t save_number() const { return save_number_; }
  void finish_saving(uint32_t number, bool succeeded);
  bool saving() const { return saved_number_ != save_number_; }
  bool save_failed() const { return save_failed_; }

  // What can be seen of it.

  const Model& model() const { return model_; }
  const Setup& setup() const { return setup_; }
  const Controls& controls() const { return controls_; }
  const Commands& commands() const { return commands_; }
  const Inverter& inverter() const { return inverter_; }
  const Motor& motor() const { return inverter_.motor(); }
  const EventList& faults() const { return faults_; }
  const EventList& warnings() const { return warnings_; }
  const link::DriveEnd& link() const { return link_; }
  /// The adapter's conditions, counters, profile and address.
  const link::PageReader& pages() const { return pages_; }
  const link::Hello& module() const { return group51_.module(); }
  const AdapterGroup& group51() const { return group51_; }
  bool bus_may_reset() const;
  bool parameters_locked() const { return model_.locked(parameters_); }
  /// How many start commands it has obeyed.
  uint32_t starts() const { return starts_; }
  /// How many times it has tripped for a lost master.
  uint32_t loss_trips() const { return loss_trips_; }
  /// How many times an adapter has introduced itself.
  uint32_t adapter_starts() const { return adapter_starts_; }
  Instant now() const { return now_; }

  /// Makes each mailbox request take this many more steps, as a busy drive's would.
  void set_mailbox_delay(int steps) { mailbox_delay_ = steps; }

 private:
  /// `link` is what a link::DriveEnd is made from.
  Drive(const Model& model, const Options& options, auto& link);

  void adapter_started(const link::Hello& hello) override {
    group51_.fit(hello);
    group51_.hand_over();
    ++adapter_starts_;
  }
  link::SettingValues settings() const override { return group51_.settings(); }
  void access(const link::Request& request, link::Reply& reply) override;
  bool serve(const link::Request& request, link::Reply& reply) override;

  void access_quantity(const link::Request& request, link::Reply& reply);
  void read_history(const EventList& list, size_t entry, link::Reply& reply) const;
  link::Error apply(ParameterId id, int32_t value);
  /// A write to group 51 saves it again after a failure, though the value is the same. Cyclic data
  /// does not come here, or it would try in every cycle.
  void retry_saving(ParameterId written, link::Error outcome);
  void save_parameters();

  void take_references();
  void supervise_master();
  void sequence(const link::DriveEnd::Events& events, const Commands& before);
  void forget_keypad_start();
  void publish();
  double signal(const Parameter& parameter) const;

  const Model& model_;
  ParameterSet parameters_;
  AdapterGroup group51_;
  Setup setup_;
  Controls controls_;
  Commands commands_;
  Inverter inverter_;
  EventList faults_;
  EventList warnings_;
  link::DriveEnd link_;
  link::PageReader pages_;
  std::chrono::milliseconds link_timeout_;

  Instant now_{};
  std::optional<Instant> master_lost_at_;
  bool comm_warning_ = false;
  uint32_t starts_ = 0;
  uint32_t loss_trips_ = 0;
  uint32_t adapter_starts_ = 0;

  bool commissioned_;
  ParameterValues preset_;
  Saved saved_;
  uint32_t save_number_ = 0;
  uint32_t saved_number_ = 0;
  bool save_failed_ = false;

  int mailbox_delay_ = 0;
  int mailbox_steps_ = -1;  ///< How long the present request has been with the drive.
  uint8_t mailbox_tag_ = 0;
};

}  // namespace slot51::sim
