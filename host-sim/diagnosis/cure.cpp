#include "host-sim/diagnosis/cure.hpp"

#include "host-sim/notation.hpp"

namespace slot51::sim {
namespace {

std::string phrase(const step::Set& set) { return "set " + setting_text(set.id, set.value); }
std::string phrase(step::Refresh /*refresh*/) { return "refresh with 51.27=1"; }

std::string word_and_remark(const step::Write& write) {
  return "0x" + hex4(write.control_word) + (write.remark.empty() ? "" : " ") + write.remark;
}

std::string phrase(const step::Write& write) { return "write " + word_and_remark(write); }

std::string phrase(const step::WriteReset& reset) {
  return "reset it with bit " + std::to_string(reset.bit) + " of the control word (0x" +
         hex4(reset.control_word) + ")";
}

std::string phrase(const step::WriteReference& reference) {
  return reference.number == 1 ? "write a reference" : "write a reference to REF2";
}

std::string phrase(const step::SwitchInput& input) {
  return "switch DI" + std::to_string(input.number) + (input.on ? " on" : " off");
}

std::string phrase(step::Panel action) {
  switch (action) {
    case step::Panel::kSelectRemote:
      return "switch to REMOTE";
    case step::Panel::kSelectLocal:
      return "switch to LOCAL, which stops the motor";
    case step::Panel::kStartInLocal:
      return "try the motor from the keypad, in LOCAL";
    case step::Panel::kStartKey:
      return "start it from the keypad";
    case step::Panel::kStopKey:
      return "stop it from the keypad";
    case step::Panel::kGiveKeypadSpeed:
      return "give the keypad a speed, on the panel or with --reference-rpm";
    case step::Panel::kResetFault:
      return "reset it from the panel";
    case step::Panel::kRemoveLoad:
      return "reduce the load";
    case step::Panel::kPlugCable:
      return "plug the cable in from the panel, or with 'slot51-sim cable plug'";
    case step::Panel::kRestoreLink:
      return "restore the link from the panel, or with 'slot51-sim drive-link restore'";
    case step::Panel::kMendFrames:
      return "end the losses and delays from the panel, or with 'slot51-sim mend'";
    case step::Panel::kCycleAdapter:
      break;
  }
  return "power-cycle the adapter";
}

std::string phrase(step::Wait wait) {
  if (wait == step::Wait::kMoment) {
    return "wait a moment";
  }
  return wait == step::Wait::kStandstill ? "wait for standstill"
                                         : "wait for the power cycle to end";
}

std::string phrase(const step::RunMaster& run) { return run.what; }
std::string phrase(const step::ByHand& task) { return task.what; }

/// What `next` adds to a sentence that has got as far as `last`. Steps of one kind share the verb.
std::string continuation(const Step& last, const Step& next) {
  const auto* set = std::get_if<step::Set>(&next);
  const auto* write = std::get_if<step::Write>(&next);
  if (set != nullptr && std::holds_alternative<step::Set>(last)) {
    return " and " + setting_text(set->id, set->value);
  }
  if (std::holds_alternative<step::Refresh>(next) && std::holds_alternative<step::Set>(last)) {
    return " and 51.27=1";
  }
  if (write != nullptr && std::holds_alternative<step::Write>(last)) {
    return " and then " + word_and_remark(*write);
  }
  return ", then " + std::visit([](const auto& one) { return phrase(one); }, next);
}

std::string sentence(const Steps& steps) {
  std::string text = std::visit([](const auto& one) { return phrase(one); }, steps.front());
  for (size_t place = 1; place < steps.size(); ++place) {
    text += continuation(steps[place - 1], steps[place]);
  }
  return text;
}

}  // namespace

// Inlined with a long literal, these set off a false -Warray-bounds in GCC 12.
step::RunMaster::RunMaster(std::string_view words) : what(words) {}
step::ByHand::ByHand(std::string_view words) : what(words) {}

std::string Reason::text() const {
  const std::string now = present_obstacle.empty() ? "" : "now " + present_obstacle + ", so ";
  return cause + (cure.empty() ? "" : "; " + now + sentence(cure)) +
         (other_cure.empty() ? "" : ", or " + sentence(other_cure));
}

}  // namespace slot51::sim
