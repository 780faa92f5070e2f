#include "protocols/profinet/dcp.hpp"

#include "protocols/profinet/catalogue.hpp"

namespace slot51::profinet::dcp {
namespace {

/// What Option::kResetToFactory clears.
enum ResetMode : uint16_t { kApplication = 1, kCommunication = 2, kAllStored = 4, kDevice = 8 };

constexpr uint16_t kRoleIoDevice = 0x0100;
constexpr uint16_t kMaxDelayFactor = 6400;
constexpr Delay kDelayStep = 10ms;
constexpr Delay kSignalTime = 3s;
/// A controller waits one second for the response to a Set.
constexpr Delay kLongestSet = 900ms;

/// The big-endian bytes of 16-bit constants.
template <auto... kWords>
constexpr auto kBytesOf = [] {
  std::array<uint8_t, 2 * sizeof...(kWords)> bytes{};
  size_t count = 0;
  (store_be16(&bytes[2 * count++], static_cast<uint16_t>(kWords)), ...);
  return bytes;
}();

/// Setting it changes what is in the flash or in group 51.
bool is_stored(Option option) {
  return option == Option::kName || option == Option::kAddress ||
         option == Option::kFactorySettings || option == Option::kResetToFactory;
}

}  // namespace

void Server::respond(const Request& request, ServiceType type,
                     std::invocable<ByteWriter&> auto write_blocks) {
  const FrameId id = request.service == Service::kIdentify ? kDcpIdentifyResponse : kDcpGetOrSet;
  ByteWriter out = station_.sender().begin(request.from, request.tag, id);
  write_response_header(out, request.service, type, request.xid);
  LengthField length(out);
  write_blocks(out);
  length.finish();
  if (!station_.sender().send(out)) {
    station_.count(Counter::kOverruns);
  }
}

void Server::receive(const Frame& frame, bool connected) {
  const bool to_us = same_mac(frame.to, station_.mac());
  const bool searches =
      frame.id == kDcpIdentifyRequest && (to_us || same_mac(frame.to, kIdentifyGroup));
  if (!searches && !(to_us && frame.id == kDcpGetOrSet)) {
    return;
  }
  const auto packet = parse_request(frame.payload);
  if (!packet && packet.error() == ParseError::kBadValue) {
    return;  // A response is for a tool, and is not counted.
  }
  station_.count(Counter::kRequests);
  if (!packet || searches != (packet->service == Service::kIdentify)) {
    station_.count(Counter::kMalformedFrames);
    return;
  }
  Request request{.service = packet->service, .tag = frame.tag, .xid = packet->xid};
  std::ranges::copy(frame.from, request.from.begin());
  switch (request.service) {
    case Service::kIdentify:
      identify(request, *packet);
      break;
    case Service::kGet:
      get(request, packet->data);
      break;
    case Service::kSet:
      set(request, packet->data, connected);
      break;
    default:
      station_.count(Counter::kRefusedRequests);
      respond(request, ServiceType::kUnsupported, [](ByteWriter&) {});
  }
}

void Server::poll() {
  Pass& pass = station_.pass();
  pass.runs(signal_);
  if (set_.waits() && (!station_.storing() || pass.now() >= set_.due)) {
    finish_set();
  }
  pass.wake_by(set_.due);
  for (Request& request : identifies_) {
    if (pass.now() >= request.due) {
      request.due = kNever;
      answer_identify(request);
      pass.again();  // For any other that is due.
      break;
    }
    pass.wake_by(request.due);
  }
}

void Server::identify(Request request, const Packet& packet) {
  const auto filters = parse_blocks(packet.data);
  if (!filters) {
    station_.count(Counter::kMalformedFrames);
    return;
  }
  for (const Block& filter : *filters) {
    if (!matches(filter)) {
      return;
    }
    request.by_alias |= filter.option == Option::kAlias;
  }
  // The end of the MAC address spreads the devices' responses over the time that the tool allows.
  const bool spread = packet.delay_factor != 0 && packet.delay_factor <= kMaxDelayFactor;
  const uint32_t steps = spread ? uint32_t{load_be16(&station_.mac()[4])} % packet.delay_factor : 0;
  request.due = station_.pass().now() + steps * kDelayStep;
  queue_identify(request);
}

bool Server::matches(const Block& filter) {
  if (filter.option == Option::kAll) {
    return true;
  }
  const std::optional<Bytes> ours = value_of(filter.option);
  return ours && text_of(*ours) == text_of(filter.value);
}

/// With no place free, the response that would come last gives way.
void Server::queue_identify(const Request& request) {
  Request& last = *std::ranges::max_element(identifies_, {}, &Request::due);
  if (last.waits()) {
    station_.count(Counter::kOverruns);
  }
  if (request.due <= last.due) {
    last = request;
  }
}

void Server::answer_identify(const Request& request) {
  respond(request, ServiceType::kSuccess, [&](ByteWriter& out) {
    write_identity(out);
    if (request.by_alias) {
      write_option(out, Option::kAlias);
    }
  });
}

void Server::get(const Request& request, Bytes data) {
  const auto options = parse_options(data);
  if (!options) {
    station_.count(Counter::kMalformedFrames);
    return;
  }
  respond(request, ServiceType::kSuccess, [&](ByteWriter& out) {
    for (const Option option : *options) {
      if (!out.ok()) {
        break;  // It will not be sent, and the rest would only hold up cyclic data.
      }
      if (option == Option::kAll) {
        write_identity(out);
      } else if (!write_option(out, option)) {
        write_outcome(out, option, unsupported(option));
      }
    }
  });
}

void Server::set(const Request& request, Bytes data, bool connected) {
  const auto blocks = parse_blocks(data);
  if (!blocks || set_.waits()) {
    station_.count(blocks ? Counter::kUnexpectedFrames : Counter::kMalformedFrames);
    return;
  }
  set_ = request;
  set_.due = station_.pass().now() + kLongestSet;
  outcomes_.clear();
  for (const Block& block : *blocks) {
    outcomes_.push_back({block.option, set_option(block, connected)});
  }
}

BlockError Server::set_option(const Block& block, bool connected) {
  if (block.option == Option::kStart || block.option == Option::kEnd) {
    return BlockError::kNone;
  }
  if (block.option == Option::kSignal) {  // There is one kind, so its value is not looked at.
    station_.pass().start(signal_, kSignalTime);
    return BlockError::kNone;
  }
  if (!is_stored(block.option)) {
    return unsupported(block.option);
  }
  if (connected) {
    return BlockError::kInOperation;
  }
  const auto setting = parse_setting(block.value);
  if (!setting || (block.option == Option::kName && !is_station_name(text_of(setting->value)))) {
    return BlockError::kNotSet;
  }
  lldp_.announce();
  return change(block.option, *setting);
}

BlockError Server::change(Option option, const Setting& setting) {
  if (option == Option::kName) {
    station_.set_name(text_of(setting.value), setting.permanent());
    return BlockError::kNone;
  }
  if (option == Option::kAddress) {
    const auto plan = parse_ip_suite(setting.value);
    if (!plan) {
      return BlockError::kNotSet;
    }
    return station_.set_address(*plan, setting.permanent()) ? BlockError::kNone
                                                            : BlockError::kLocalReasons;
  }
  return reset(option == Option::kFactorySettings ? uint16_t{kDevice} : setting.reset_mode());
}

BlockError Server::reset(uint16_t mode) {
  if (mode != kApplication && mode != kCommunication && mode != kAllStored && mode != kDevice) {
    return BlockError::kSuboptionUnsupported;
  }
  if (mode != kCommunication) {
    station_.clear_im();
  }
  if (mode != kApplication) {
    station_.set_address({}, true);  // The DIP switch's address stays.
    station_.set_name({}, true);
    lldp_.use({});
  }
  return BlockError::kNone;
}

void Server::finish_set() {
  const bool late = station_.storing();
  const bool failed = station_.take_failure() || late;
  set_.due = kNever;
  bool refused = false;
  respond(set_, ServiceType::kSuccess, [&](ByteWriter& out) {
    for (auto [option, error] : outcomes_) {
      if (failed && is_stored(option) && error == BlockError::kNone) {
        error = BlockError::kResource;
      }
      refused |= error != BlockError::kNone;
      write_outcome(out, option, error);
    }
  });
  if (refused) {
    station_.count(Counter::kRefusedRequests);
  }
}

std::optional<Bytes> Server::value_of(Option option) {
  using enum Option;
  switch (option) {
    case kMac:
      return station_.mac();
    case kAddress: {
      ByteWriter out(ip_suite_);
      station_.write_ip_suite(out);
      return ip_suite_;
    }
    case kType:
      return bytes_of(identity::kEthernetModuleName);
    case kName:
      return bytes_of(station_.name());
    case kDeviceId:
      return kBytesOf<identity::kProfinetVendorId, identity::kProfinetDeviceId>;
    case kRole:
      return kBytesOf<kRoleIoDevice>;
    case kOptions:
      return kBytesOf<kMac, kAddress, kType, kName, kDeviceId, kRole, kOptions, kAlias, kInstance,
                      kStart, kEnd, kSignal, kFactorySettings, kResetToFactory>;
    case kAlias:
      if (!lldp_.neighbour().present()) {
        return std::nullopt;
      }
      return bytes_of(lldp_.neighbour().alias.view());
    case kInstance:
      return kBytesOf<kDeviceInstance>;
    default:
      return std::nullopt;
  }
}

/// False, and nothing is written, if the device has no such value.
bool Server::write_option(ByteWriter& out, Option option) {
  const std::optional<Bytes> value = value_of(option);
  if (!value) {
    return false;
  }
  BlockInfo info = BlockInfo::kNone;
  if (option == Option::kAddress && station_.ip().address() != 0) {
    info = station_.uses_dhcp() ? BlockInfo::kAddressByDhcp : BlockInfo::kAddressSet;
  }
  write_value(out, option, info, *value);
  return true;
}

void Server::write_identity(ByteWriter& out) {
  using enum Option;
  for (const Option option : {kOptions, kType, kName, kDeviceId, kRole, kInstance, kAddress}) {
    write_option(out, option);
  }
}

}  // namespace slot51::profinet::dcp
