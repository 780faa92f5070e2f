#include "protocols/devicenet/bus.hpp"

#include <utility>

#include "profiles/core/record_keys.hpp"
#include "protocols/devicenet/conditions.hpp"

namespace slot51::devicenet {
namespace {

using core::Direction;
using hal::Colour;
using link::AdapterStatus;
using link::LinkState;
using link::Pattern;
using Reset = cip::IdentityObject::Reset;

constexpr cip::Network kNetwork{.module_name = identity::kDeviceNetModuleName,
                                .record_key = core::kDeviceNetRecords,
                                .writable_setting = link::setting_parameter(kMappedWords)};

constexpr int kMostFramesInAPass = 8;
/// A reset or a new MAC ID waits this long, so that the answer to the request gets out first.
constexpr Delay kLeaveTime = 50ms;

link::Indication host_indication(LinkState state) {
  const bool waiting = state == LinkState::kTemporarilyLost || state == LinkState::kConnecting;
  return {state == LinkState::kUp ? Colour::kGreen : Colour::kRed,
          waiting ? Pattern::kFlashing : Pattern::kSteady};
}

FixedVector<cip::MappedWord, cip::kMaxMappedWords> mapped_words(const core::Group51& group51,
                                                                Direction direction) {
  FixedVector<cip::MappedWord, cip::kMaxMappedWords> words;
  for (size_t word = 0; word < group51[kMappedWords]; ++word) {
    const size_t index = mapping_setting(direction, word);
    words.push_back({.target = group51[index], .setting = link::setting_parameter(index)});
  }
  return words;
}

}  // namespace

Bus::Bus(core::Core& core, hal::Can& port, const hal::Switches& switches, uint32_t serial_number)
    : core_(core),
      port_(port),
      node_(port, core.diagnostics(), serial_number),
      device_(core, kNetwork),
      drive_objects_(device_, serial_number, router_),
      devicenet_object_(device_, node_, connections_, switches) {
  router_.add(devicenet_object_);
  router_.add(connection_object_);
  router_.add(producer_);
  router_.add(configuration_object_);
}

void Bus::configure(Instant now) {
  configure_assemblies();
  devicenet_object_.configure();
  if (!node_.on_line()) {
    node_.join(devicenet_object_.address(), now);
  }
}

void Bus::configure_assemblies() {
  core::Group51& group51 = core_.group51();
  const uint16_t output = group51[kOutputInstance];
  const uint16_t input = group51[kInputInstance];
  const cip::AssemblyChoice choice = cip::choose_assemblies(output, input);
  const bool replaced = choice.output->output != output || choice.input->input != input;
  core_.diagnostics().set(condition::kAssembliesReplaced, replaced,
                          {output, input, choice.output->output, choice.input->input});
  if (replaced) {
    group51.store(kOutputInstance, choice.output->output);
    group51.store(kInputInstance, choice.input->input);
  }

  const auto before = mapping_;
  for (size_t place = 0; place < mapping_.size(); ++place) {
    mapping_[place] = group51[kInputInstance + 1 + place];
  }
  if (choice != device_.assemblies.choice() || mapping_ != before) {
    // A master must not go on sending words whose meaning has changed.
    connections_.release(kIoChoices);
  }
  device_.assemblies.configure(choice, mapped_words(group51, Direction::kOutput),
                               mapped_words(group51, Direction::kInput));
  device_.use_profile(group51[kStopFunction] != 0 ? link::StopMode::kCoast : link::StopMode::kRamp);
}

void Bus::serve_cyclic(Pass& pass) {
  connections_.supervise(pass.now());  // First, so that outputs which come too late are not obeyed.
  frame_waits_ = frame_waits_ || port_.receive(frame_);
  if (frame_waits_ && node_.on_line() &&
      frame_.id == identifier(Message::kPollCommand, node_.address().mac_id)) {
    frame_waits_ = false;
    consumer_.on_frame(frame_.bytes(), pass.now());
  }
}

void Bus::poll(Pass& pass) {
  device_.poll();
  drive_objects_.poll();
  take_frames(pass);
  leave_when_due(pass);
  node_.poll(pass);
  if (!node_.on_line() && connections_.choice() != 0) {
    connections_.drop_all();
  }
  messaging_.poll(pass);
  consumer_.poll(pass);
  producer_.poll(pass);
  connections_.poll(pass);
  const Address address = node_.address();
  core_.diagnostics().set(condition::kUnallocated, node_.on_line() && connections_.choice() == 0,
                          {address.mac_id, bits_per_second(address.baud_rate) / 1000});
}

void Bus::take_frames(Pass& pass) {
  for (int count = 0; count < kMostFramesInAPass; ++count) {
    if (!std::exchange(frame_waits_, false) && !port_.receive(frame_)) {
      return;
    }
    if (node_.admit(frame_, pass.now())) {
      dispatch(pass);
    }
  }
  pass.again();
}

void Bus::dispatch(Pass& pass) {
  switch (message_of(frame_.id, node_.address().mac_id)) {
    case Message::kPollCommand:
      consumer_.on_frame(frame_.bytes(), pass.now());
      break;
    case Message::kChangeOfStateAck:
      producer_.on_acknowledgement(pass.now());
      break;
    case Message::kExplicitRequest:
      messaging_.on_connected(frame_.bytes(), pass);
      break;
    case Message::kUnconnectedRequest:
      messaging_.on_unconnected(frame_.bytes(), pass.now());
      break;
    default:
      break;
  }
}

void Bus::leave_when_due(Pass& pass) {
  const std::optional<Reset> reset = drive_objects_.identity().reset_asked();
  if (!pass.expires(leave_timer_)) {
    const bool leaves = reset || devicenet_object_.address() != node_.address();
    if (leaves && node_.on_line() && !leave_timer_.running()) {
      pass.start(leave_timer_, kLeaveTime);
    }
  } else if (reset) {
    node_.leave();
    if (*reset == Reset::kOutOfBox) {
      restore_factory_settings();
    }
    core_.request_restart();
  } else {
    node_.join(devicenet_object_.address(), pass.now());
  }
}

void Bus::restore_factory_settings() {
  core::Group51& group51 = core_.group51();
  device_.preferences.restore_factory_values();
  // While the switches give the address, the drive refuses writes to its two settings.
  for (size_t index = group51[kSoftwareAddress] != 0 ? kMacId : kSoftwareAddress;
       index <= kMappedWords; ++index) {
    group51.store(index, kModule.settings[index - link::kFirstSetting].factory);
  }
}

core::BusStatus Bus::status() const {
  const bool config_error = core_.diagnostics().has(core::Severity::kConfigError);
  const bool timed_out = connections_.any_timed_out();
  const bool connected = connections_.choice() != 0 && !timed_out;
  link::Indication network;
  if (node_.state() == Node::State::kFaulted) {
    network.colour = Colour::kRed;
  } else if (node_.on_line()) {
    network = {timed_out ? Colour::kRed : Colour::kGreen,
               connected ? Pattern::kSteady : Pattern::kFlashing};
  }
  const AdapterStatus working = connected ? AdapterStatus::kOnLine : AdapterStatus::kOffLine;
  return {.status = config_error ? AdapterStatus::kConfigError : working,
          .reachable = node_.on_line(),
          .leds = {.module = core::module_indication(core_, config_error),
                   .network = network,
                   .link = host_indication(core_.link().state()),
                   .extra = {}}};
}

}  // namespace slot51::devicenet
