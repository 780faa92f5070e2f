#include "protocols/cia301/drive_objects.hpp"

#include "protocols/cia301/application.hpp"
#include "protocols/cia301/transfer.hpp"

namespace slot51::cia301 {
namespace {

using link::Operation;

/// False for a word of the profile that is not in use.
bool is_served(const Transfer& transfer) {
  return !transfer.entry().is(transfer.application().unserved());
}

/// The memo is the ticket of the write.
Outcome await_drive(Transfer& transfer) {
  core::Core& core = transfer.application().core();
  if (!core.link().up()) {
    return Abort::kHardware;
  }
  return core.process_data().taken({static_cast<uint16_t>(transfer.memo)}) ? kDone : kNotYet;
}

Outcome give_quantity(Transfer& transfer) {
  const Unit& unit = *transfer.entry().hooks.unit;
  return transfer.give(unit.from_drive(transfer.application(), transfer.answer().value()));
}

}  // namespace

Outcome read_data_word(Transfer& transfer) {
  const core::ProcessData& words = transfer.application().core().process_data();
  return transfer.give(is_served(transfer) ? words.read_word(transfer.entry().hooks.target) : 0U);
}

Outcome write_data_word(Transfer& transfer) {
  core::Core& core = transfer.application().core();
  if (!is_served(transfer)) {
    return Abort::kWrongState;  // One profile's harmless word can be the other's start.
  }
  if (!core.link().up()) {
    return Abort::kHardware;
  }
  const core::Ticket ticket = core.master().command(transfer.now(), [&](core::Outputs& outputs) {
    outputs.word(transfer.entry().hooks.target, static_cast<uint16_t>(transfer.number()));
  });
  transfer.memo = ticket.sequence;
  return transfer.continue_with(await_drive);
}

Outcome read_parameter(Transfer& transfer) {
  // The value has come with the description by which the entry was found.
  return transfer.give(static_cast<uint32_t>(transfer.answer().value()));
}

Outcome write_parameter(Transfer& transfer) {
  const Entry& entry = transfer.entry();
  const auto value = static_cast<int32_t>(transfer.number());
  if (entry.type == Type::kUint32 && value < 0) {
    return Abort::kTooHigh;
  }
  return transfer.ask(succeed, Operation::kWrite, entry.hooks.target,
                      entry.type == Type::kInt16 ? static_cast<int16_t>(value) : value);
}

Outcome read_quantity(Transfer& transfer) {
  return transfer.ask(give_quantity, Operation::kRead, transfer.entry().hooks.target);
}

Outcome write_quantity(Transfer& transfer) {
  const Hooks& hooks = transfer.entry().hooks;
  return transfer.ask(succeed, Operation::kWrite, hooks.target,
                      hooks.unit->to_drive(transfer.application(), transfer.number()));
}

Outcome read_computed(Transfer& transfer) {
  const Entry& entry = transfer.entry();
  return transfer.give(entry.hooks.get(transfer.application(), entry.sub));
}

}  // namespace slot51::cia301
