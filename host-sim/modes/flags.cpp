#include "host-sim/modes/flags.hpp"

#include "host-sim/notation.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

void refuse(const Options& options, std::initializer_list<const char*> flags,
            const std::string& why) {
  for (const char* flag : flags) {
    if (options.has(flag)) {
      throw UserError(flag + (" " + why));
    }
  }
}

void check_drive_alone(const Options& options) {
  const std::string with = "cannot be used with --adapter, as ";
  refuse(options, {"--drive-link"}, with + "each runs one half; start two simulators");
  refuse(options, {"--firmware"}, with + "the real adapter runs its own");
  refuse(options, {"--listen", "--iface", "--tap", "--pty", "--serial", "--can"},
         with + "the master connects to the real adapter's own port");
  refuse(options, {"--pcap"}, with + "the bus does not pass through the simulator");
  refuse(options, {"--switches"}, with + "the real adapter has its own; --set gives an address");
  refuse(options, {"--station"}, with + "the real adapter keeps its name; a DCP tool gives it one");
  refuse(options, {"--mac"}, with + "the real adapter has its own");
}

void check_adapter_alone(const Options& options) {
  const std::string with = "cannot be used with --drive-link, as ";
  refuse(options, {"--set", "--drive", "--factory", "--link-timeout-ms"},
         with + "it is for the drive, and that is another program");
  refuse(options, {"--firmware"}, with + "the emulated board has its link in a dual-port RAM");
}

int32_t parse_number(const std::string& text, const std::string& wanted) {
  try {
    return parse_value(text);
  } catch (const UserError&) {
    throw UserError(wanted + ", not " + quote(text));
  }
}

}  // namespace

void check_mode_flags(const Options& options) {
  if (!options.adapter.empty()) {
    check_drive_alone(options);
  } else if (!options.drive_link.empty()) {
    check_adapter_alone(options);
  } else {
    refuse(options, {"--baud"},
           "is the serial drive link's rate, so it needs --adapter or --drive-link");
    refuse(options, {"--link-timeout-ms"}, "is for a real adapter, so it needs --adapter");
  }
}

link::BitRate parse_baud(const std::string& text) {
  using link::BitRate;
  if (text.empty()) {
    return {};
  }
  const int32_t number = parse_number(text, "--baud takes a number of bits per second");
  const auto rate = BitRate::of(static_cast<uint32_t>(std::max(number, 0)));
  if (rate) {
    return *rate;
  }
  const std::string flag = "--baud " + std::to_string(number);
  if (rate.error() == BitRate::Refusal::kTooFast) {
    throw UserError(flag + " is too fast for the drive link; the most is " +
                    std::to_string(BitRate::kFastest));
  }
  throw UserError(flag + " is too slow to carry the drive link's heartbeat; the least is " +
                  std::to_string(BitRate::kSlowest));
}

std::chrono::milliseconds parse_link_timeout(const std::string& text) {
  constexpr int32_t kShortest = 50;  // What a drive on the dual-port RAM has.
  constexpr int32_t kLongest = 60'000;
  if (text.empty()) {
    return kUsualLinkTimeout;
  }
  const std::string wanted =
      "--link-timeout-ms takes " + std::to_string(kShortest) + " to " + std::to_string(kLongest);
  const int32_t number = parse_number(text, wanted);
  if (number < kShortest || number > kLongest) {
    throw UserError(wanted + ", not " + std::to_string(number));
  }
  return std::chrono::milliseconds{number};
}

}  // namespace slot51::sim
