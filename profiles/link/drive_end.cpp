#include "profiles/link/drive_end.hpp"

namespace slot51::link {

DriveEnd::DriveEnd(hal::DualPortRam& ram, DriveApplication& application)
    : DriveEnd(&ram, nullptr, application) {}

DriveEnd::DriveEnd(Transport& transport, DriveApplication& application)
    : DriveEnd(nullptr, &transport, application) {}

DriveEnd::DriveEnd(hal::DualPortRam* ram, Transport* other, DriveApplication& application)
    : application_(application),
      transport_(other),
      ram_(ram != nullptr ? std::optional<Port>(std::in_place, *ram) : std::nullopt) {
  transport().clear();
}

DriveEnd::Events DriveEnd::receive(Instant now) {
  now_ = now;
  const std::chrono::milliseconds timeout{identity_.timeout_ms};
  if (transport().receive(now, timeout)) {
    identity_sent_ = false;  // The new adapter looks for the link's version there.
  }
  if (refresh_asked_) {
    refresh_asked_ = false;
    refresh_due_ = now + kHeartbeat;
  } else if (now >= refresh_due_) {
    refresh_due_ = kNever;
    send_settings();
  }
  const bool greeted = greet(now);
  if (status_.session == 0) {
    return {};
  }
  const bool reported = transport().read(kReport, seen_.report, report_, status_.session);
  Events events = take_command(now);
  events.report = greeted || reported;
  alive_ = now - last_heard_ <= timeout;
  commanded_ = now - last_command_ <= timeout;
  serve_mailbox();
  return events;
}

bool DriveEnd::greet(Instant now) {
  if (!alive_) {
    // A RAM that lost power may come back with any counter, so the last one seen proves nothing.
    seen_.hello = {};
    const uint8_t version = transport().version_in(kHello);
    incompatible_ = version != 0 && version != kVersion;
  }
  Hello hello;
  if (!transport().read(kHello, seen_.hello, hello) || hello.version != kVersion ||
      hello.session == status_.session) {
    return false;
  }
  application_.adapter_started(hello);
  status_.session = hello.session;
  status_.map_id = 0;
  map_.id = 0;
  map_.outputs.clear();
  map_.inputs.clear();
  request_.operation = Operation::kNone;
  report_ = {};
  report_.refreshes = refreshes_;
  seen_ = {.hello = seen_.hello, .report = {}, .map = {}, .request = {}};
  identity_sent_ = false;
  last_heard_ = now;
  refresh_due_ = kNever;
  transport().write(kResume, command_);
  send_settings();
  return true;
}

DriveEnd::Events DriveEnd::take_command(Instant now) {
  // Read in every cycle, seen or not: on a fast bus the counter can go full circle in one cycle.
  Command next;
  const bool is_new = transport().read(kCommand, next) && next.session == status_.session &&
                      next.sequence != command_.sequence;
  // After the command, so that the map which it names is found too.
  take_map();
  if (!is_new) {
    return {};
  }
  const Order& was = command_.order;
  const Events events{
      .reset = next.order.resets != was.resets,
      .trip = next.order.trips != was.trips,
      .start = next.order.starts != was.starts && next.order.flags.has(OrderFlag::kRun),
      .fresh_data_sets = next.fresh_data_sets,
  };
  command_ = next;
  last_heard_ = last_command_ = now;
  armed_ = armed_ || command_.order.master == MasterState::kPresent;
  status_.sequence = command_.sequence;
  status_.starts = command_.order.starts;
  status_.resets = command_.order.resets;
  write_mapped();
  return events;
}

Error DriveEnd::access(Operation operation, const MapEntry& entry, int32_t& value,
                       Flags<Trait>& traits) {
  Reply reply;
  application_.access(
      {.operation = operation, .width = entry.width, .id = entry.id, .value = value}, reply);
  value = reply.value;
  traits = reply.traits;
  return reply.error;
}

void DriveEnd::take_map() {
  if (!transport().read(kMap, seen_.map, map_, status_.session)) {
    return;
  }
  status_.map_id = map_.id;
  status_.refused_parameters = 0;
  MapReply reply{.session = map_.session, .id = map_.id, .outputs = {}, .inputs = {}};
  int32_t value = 0;
  Flags<Trait> traits;
  reply.outputs.set_size(map_.outputs.size());
  Error* verdict = reply.outputs.begin();
  for (const MapEntry& entry : map_.outputs) {
    const Error error = access(Operation::kRead, entry, value, traits);
    *verdict++ = traits.has(Trait::kReadOnly) ? Error::kReadOnly : error;
  }
  reply.inputs.set_size(map_.inputs.size());
  verdict = reply.inputs.begin();
  for (const MapEntry& entry : map_.inputs) {
    *verdict++ = access(Operation::kRead, entry, value, traits);
  }
  transport().write(kMapReply, reply);
}

void DriveEnd::write_mapped() {
  if (command_.map_id != map_.id) {
    status_.refused_parameters |= command_.fresh_parameters;
    return;
  }
  size_t word = 0;
  uint16_t bit = 1;
  for (const MapEntry& entry : map_.outputs) {
    if ((command_.fresh_parameters & bit) != 0) {
      const uint32_t high = entry.words() == 2 ? command_.mapped.value_at(word + 1) : 0;
      auto value = static_cast<int32_t>(high << 16 | command_.mapped.value_at(word));
      Flags<Trait> traits;
      const bool refused = access(Operation::kWrite, entry, value, traits) != Error::kNone;
      status_.refused_parameters =
          static_cast<uint16_t>((status_.refused_parameters & ~bit) | (refused ? bit : 0));
    }
    word += entry.words();
    bit = static_cast<uint16_t>(bit << 1);
  }
}

void DriveEnd::read_mapped() {
  size_t word = 0;
  for (const MapEntry& entry : map_.inputs) {
    int32_t value = 0;
    Flags<Trait> traits;
    const bool good = access(Operation::kRead, entry, value, traits) == Error::kNone;
    const auto bits = static_cast<uint32_t>(good ? value : 0);
    status_.mapped[word] = static_cast<uint16_t>(bits);  // There is room for two words an entry.
    status_.mapped[word + 1] = static_cast<uint16_t>(bits >> 16);
    word += entry.words();
  }
  status_.mapped.set_size(word);
}

void DriveEnd::serve_mailbox() {
  if (!alive_ && transport().has_delay()) {
    // The adapter has given the open request up, and its withdrawal may not be here yet.
    request_.operation = Operation::kNone;
    return;
  }
  transport().read(kRequest, seen_.request, request_);
  if (request_.operation == Operation::kNone || request_.session != status_.session) {
    return;
  }
  reply_ = {};
  if (application_.serve(request_, reply_)) {
    reply_.session = request_.session;
    reply_.tag = request_.tag;
    reply_due_ = true;
    request_.operation = Operation::kNone;
  }
}

void DriveEnd::send(const Identity& identity, const State& state, const DataWords& data) {
  if (!identity_sent_ || identity != identity_) {
    identity_ = identity;
    identity_sent_ = true;
    transport().write(kIdentity, identity_);
  }
  status_.state = state;
  status_.data = data;
  read_mapped();
  transport().write(kStatus, status_);
  if (reply_due_) {
    reply_due_ = false;
    transport().write(kReply, reply_);
  }
  transport().send(now_);
}

void DriveEnd::refresh() {
  ++refreshes_;
  refresh_asked_ = true;
}

void DriveEnd::send_settings() {
  transport().write(kSettings, Settings{.session = status_.session,
                                        .refreshes = refreshes_,
                                        .values = application_.settings()});
}

AdapterStatus DriveEnd::adapter_status() const {
  if (incompatible_) {
    return AdapterStatus::kConfigError;
  }
  if (!alive_) {
    return status_.session == 0 ? AdapterStatus::kIdle : AdapterStatus::kTimeout;
  }
  return refreshing() ? AdapterStatus::kReset : report_.status;
}

}  // namespace slot51::link
