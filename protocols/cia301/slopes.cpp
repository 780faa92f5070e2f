#include "protocols/cia301/slopes.hpp"

#include "protocols/cia301/application.hpp"
#include "protocols/cia301/transfer.hpp"

namespace slot51::cia301 {
namespace {

using link::Operation;

/// Asks the drive for its span of speed, which goes into the memo, and then for the ramp's time.
template <Hook kThen>
Outcome fetch_ramp(Transfer& transfer) {
  const Hook on_span = [](Transfer& same) {
    same.memo = same.answer().value();
    return same.ask(kThen, Operation::kRead, same.entry().hooks.target);
  };
  return transfer.ask(on_span, Operation::kRead, id_of(link::Quantity::kRampSpeedRpm));
}

/// Once fetch_ramp() is through.
dsp402::Slope slope_in_force(const Transfer& transfer) {
  Application& application = transfer.application();
  const WrittenSlopes::Written& written = application.slopes().kept[transfer.entry().slot];
  const int32_t span_rpm = transfer.memo;
  const int32_t ramp_ms = transfer.answer().value();
  const bool still_true =
      written.slope.delta_speed != 0 && written.drive_ms == ramp_ms &&
      written.exact_ms == application.factor().to_ramp_ms(written.slope, span_rpm);
  return still_true ? written.slope : application.factor().to_slope(ramp_ms, span_rpm);
}

Outcome give_member(Transfer& transfer) {
  const dsp402::Slope pair = slope_in_force(transfer);
  return transfer.give(transfer.entry().sub == kDeltaSpeed ? pair.delta_speed : pair.delta_time_s);
}

Outcome remember(Transfer& transfer) {
  WrittenSlopes& slopes = transfer.application().slopes();
  slopes.offered.drive_ms = transfer.answer().value();
  slopes.kept[transfer.entry().slot] = slopes.offered;
  return kDone;
}

Outcome replace_member(Transfer& transfer) {
  dsp402::Slope pair = slope_in_force(transfer);
  if (transfer.entry().sub == kDeltaSpeed) {
    pair.delta_speed = transfer.number();
  } else {
    pair.delta_time_s = static_cast<uint16_t>(transfer.number());
  }
  if (pair.delta_speed == 0) {
    return Abort::kTooLow;
  }
  Application& application = transfer.application();
  const int32_t ramp_ms = application.factor().to_ramp_ms(pair, transfer.memo);
  application.slopes().offered = {.slope = pair, .exact_ms = ramp_ms};
  return transfer.ask(remember, Operation::kWrite, transfer.entry().hooks.target, ramp_ms);
}

}  // namespace

Outcome read_slope(Transfer& transfer) { return fetch_ramp<give_member>(transfer); }

Outcome write_slope(Transfer& transfer) { return fetch_ramp<replace_member>(transfer); }

}  // namespace slot51::cia301
