#include "protocols/profibus/link_layer.hpp"

namespace slot51::profibus {

void LinkLayer::on_bytes(Bytes bytes) {
  while (!bytes.empty()) {
    if (bytes.size() > 1 && framer_.in_body()) {
      bytes = bytes.subspan(framer_.push_body(bytes));
      continue;
    }
    const Framer::Found found = framer_.push(bytes.front());
    bytes = bytes.subspan(1);
    switch (found) {
      case Framer::Found::kNothing:
        break;
      case Framer::Found::kFrame:
        on_frame();
        break;
      case Framer::Found::kUnchecked:
        slave_.news.unchecked_frame = true;
        break;
      case Framer::Found::kDamage:
        ++slave_.news.damaged;
        break;
    }
  }
}

void LinkLayer::on_error() {
  if (!framer_.out_of_step()) {
    ++slave_.news.damaged;
  }
  framer_.lose_step();
}

void LinkLayer::on_idle() {
  if (!framer_.between_frames()) {
    on_error();
  }
  framer_.reset();
}

void LinkLayer::on_frame() {
  Slave& slave = slave_;
  slave.news.good_frame = true;
  const std::optional<Request> request = framer_.request_for(address_);
  if (!request) {
    return;
  }
  if (!slave.has_room()) {
    ++slave.news.overruns;  // Without a reply the master tries again.
    return;
  }
  if (request->function == Function::kSendLow || request->function == Function::kSendHigh) {
    ++slave.news.received;
    slave.serve_unacknowledged(*request);
    return;
  }
  if (request->route.slave == kBroadcast) {
    ++slave.news.unexpected;  // All slaves would answer at once.
    return;
  }
  ++slave.news.received;
  if (repeat_ != 0 && request->count == repeat_ && request->route.master == last_master_) {
    slave.retrigger_watchdog(request->route);
  } else {
    // With both bits clear, as in a request for the FDL status, the master is not counting.
    repeat_ = request->count != 0 ? request->count | kCountValid : 0;
    last_master_ = request->route.master;
    last_reply_ = slave.serve(*request);
  }
  port_.send(last_reply_, slave.min_tsdr());
}

}  // namespace slot51::profibus
