#include "host-sim/buses/devicenet/eds.hpp"

#include <map>
#include <sstream>

#include "host-sim/notation.hpp"
#include "protocols/cip/drive_objects.hpp"
#include "protocols/devicenet/network_objects.hpp"

namespace slot51::sim {
namespace {

using core::Direction;
using link::setting_parameter;
using Choices = std::vector<std::string>;

// The kinds of I/O connection, as bits of a mask.
constexpr uint16_t kPoll = 1U << 0;
constexpr uint16_t kChangeOfState = 1U << 2;
constexpr uint16_t kCyclic = 1U << 3;
constexpr uint16_t kAnyConnection = kPoll | kChangeOfState | kCyclic;

// The bits of a parameter's descriptor.
constexpr uint16_t kHasChoices = 1U << 1;
constexpr uint16_t kReadOnly = 1U << 4;
constexpr uint16_t kMonitor = 1U << 5;

enum DataType : uint8_t { kInt = 0xC3, kDint, kUsint = 0xC6, kUint, kUdint };

struct Entry {
  std::string group;
  std::string path;
  std::string name;
  std::string help{};
  DataType type = kUsint;
  uint16_t descriptor = 0;
  int32_t minimum = 0;
  int32_t maximum = 0;
  int32_t factory = 0;
  std::string unit{};
  Choices choices{};
};

std::string in_quotes(std::string_view text) { return '"' + std::string(text) + '"'; }
std::string hex2(int value) { return hex_digits(static_cast<uint8_t>(value), 2); }

std::string path_of(int class_id, int instance, int attribute) {
  const auto segment = [](cip::Segment type, int value) { return hex2(type) + " " + hex2(value); };
  return segment(cip::kClassSegment, class_id) + " " + segment(cip::kInstanceSegment, instance) +
         " " + segment(cip::kAttributeSegment, attribute);
}

Entry entry_of(const Parameter& parameter) {
  const DataType narrow = parameter.is_signed() ? kInt : kUint;
  const DataType wide = parameter.is_signed() ? kDint : kUdint;
  std::ostringstream help;
  help << "Parameter " << parameter_text(parameter.id);
  if (parameter.per_unit != 1) {
    help << "; " << parameter.per_unit << " = 1 " << parameter.unit;
  }
  const int group = parameter.id / 100;
  const bool live = parameter.signal != Signal::kNone;
  return {.group = (group < 10 ? "Group 0" : "Group ") + std::to_string(group),
          .path = path_of(cip::kParameterClass, group, parameter.id % 100),
          .name = std::string(parameter.name),
          .help = help.str(),
          .type = parameter.is_wide() ? wide : narrow,
          .descriptor = static_cast<uint16_t>((parameter.rule == Rule::kReadOnly ? kReadOnly : 0) |
                                              (live ? kMonitor : 0)),
          .minimum = parameter.minimum,
          .maximum = parameter.maximum,
          .factory = std::clamp(parameter.factory, parameter.minimum, parameter.maximum),
          .unit = std::string(parameter.per_unit == 1 ? parameter.unit : "")};
}

/// The drive knows group 51 by number alone.
std::map<ParameterId, std::pair<std::string, Choices>> setting_names() {
  using namespace devicenet;
  std::map<ParameterId, std::pair<std::string, Choices>> names{
      {setting_parameter(kMacId), {"MAC ID", {}}},
      {setting_parameter(kBaudRate), {"Baud rate", {"125 kbit/s", "250 kbit/s", "500 kbit/s"}}},
      {setting_parameter(kSoftwareAddress), {"Address source", {"Switches", "Parameters"}}},
      {setting_parameter(kStopFunction), {"Stop function", {"Ramp", "Coast"}}},
      {setting_parameter(kOutputInstance), {"Output instance", {}}},
      {setting_parameter(kInputInstance), {"Input instance", {}}},
      {setting_parameter(kMappedWords), {"Mapped words", {}}}};
  for (size_t word = 0; word < cip::kMaxMappedWords; ++word) {
    const std::string number = std::to_string(word + 1);
    names[setting_parameter(mapping_setting(Direction::kOutput, word))].first =
        "Output word " + number;
    names[setting_parameter(mapping_setting(Direction::kInput, word))].first =
        "Input word " + number;
  }
  return names;
}

std::vector<Entry> entries_of(const Drive& drive, bool extended) {
  std::vector<Entry> entries;
  auto names = setting_names();
  names[AdapterGroup::kRefresh] = {"Adapter refresh", {"Done", "Refresh"}};
  for (const auto& [id, name] : names) {
    Entry& entry = entries.emplace_back(entry_of(drive.describe(id).value()));
    entry.group = "Adapter";
    std::tie(entry.name, entry.choices) = name;
  }
  entries.push_back({.group = "Adapter",
                     .path = path_of(devicenet::kConfigurationClass, 1,
                                     devicenet::ConfigurationObject::kIdleMode),
                     .name = "Idle action, ABB",
                     .maximum = cip::kAbbIdleFreeze,
                     .choices = {"Fault", "Freeze"}});
  entries.push_back(
      {.group = "Adapter",
       .path = path_of(cip::kControlSupervisorClass, 1, cip::ControlSupervisorObject::kNetIdle),
       .name = "Idle action, ODVA",
       .maximum = cip::kOdvaIdleFault,
       .choices = {"Stop", "Freeze", "Fault"}});
  for (ParameterId id = drive.next_after(0); extended && id != 0; id = drive.next_after(id)) {
    if (!names.contains(id)) {
      entries.push_back(entry_of(drive.describe(id).value()));
    }
  }
  return entries;
}

void write_identity(std::ostream& out, const Drive& drive, bool extended) {
  const std::string name = std::string(identity::kDeviceNetModuleName)
                               .append(cip::kNameJoint)
                               .append(drive.model().name);
  // A fixed date, so that the same drive always gives the same file.
  out << "$ Written by slot51-sim " << identity::kVersion << "\n\n[File]\n"
      << "  DescText = " << in_quotes(name + (extended ? ", extended" : ", standard")) << ";\n"
      << "  CreateDate = 12-20-2026;\n  CreateTime = 00:00:00;\n"
      << "  Revision = 1." << (extended ? 2 : 1) << ";\n\n[Device]\n"
      << "  VendCode = " << identity::kCipVendorId << ";\n"
      << "  VendName = " << in_quotes(identity::kVendorName) << ";\n"
      << "  ProdType = " << cip::kAcDriveDeviceType << ";\n"
      << "  ProdTypeStr = \"AC Drive\";\n"
      << "  ProdCode = " << drive.model().product << ";\n"
      << "  MajRev = " << +identity::kCipMajorRevision << ";\n"
      << "  MinRev = " << +identity::kCipMinorRevision << ";\n"
      << "  ProdName = " << in_quotes(name) << ";\n"
      << "  Catalog = " << in_quotes(identity::kDeviceNetModuleName) << ";\n\n"
      << "[Device Classification]\n  Class1 = DeviceNet;\n";
}

void write_io(std::ostream& out, const Drive& drive) {
  const auto setting = [&drive](size_t index) {
    return static_cast<uint16_t>(drive.read(setting_parameter(index)));
  };
  const auto number_of = [](const cip::AssemblyPair* pair) {
    return pair - cip::kAssemblyPairs.data() + 1;
  };
  const cip::AssemblyChoice choice = cip::choose_assemblies(setting(devicenet::kOutputInstance),
                                                            setting(devicenet::kInputInstance));
  out << "\n[IO_Info]\n  Default = 0x" << hex4(kPoll) << ";\n";
  for (const auto& [key, mask] : {std::pair<const char*, uint16_t>{"PollInfo", kAnyConnection},
                                  {"COSInfo", kPoll | kChangeOfState},
                                  {"CyclicInfo", kPoll | kCyclic}}) {
    out << "  " << key << " = 0x" << hex4(mask) << ", " << number_of(choice.input) << ", "
        << number_of(choice.output) << ";\n";
  }
  for (const bool input : {true, false}) {
    for (const cip::AssemblyPair& pair : cip::kAssemblyPairs) {
      const int instance = input ? pair.input : pair.output;
      const std::string help = "In use while " + std::string(input ? "51.07" : "51.06") + " is " +
                               std::to_string(instance) +
                               (pair.mapped ? "; its size follows 51.26" : "");
      out << (input ? "  Input" : "  Output") << number_of(&pair) << " = "
          << pair.size(setting(devicenet::kMappedWords)) << ", 0, 0x" << hex4(kAnyConnection)
          << ", " << in_quotes((pair.odva ? "ODVA " : "ABB Drives ") + std::to_string(instance))
          << ", 6, "
          << in_quotes(path_of(cip::kAssemblyClass, instance, cip::AssemblyObject::kData)) << ", "
          << in_quotes(help) << ";\n";
    }
  }
}

void write_parameters(std::ostream& out, const std::vector<Entry>& entries) {
  std::ostringstream choices;
  std::map<std::string, std::vector<size_t>> groups;
  out << "\n[ParamClass]\n  MaxInst = " << entries.size()
      << ";\n  Descriptor = 0x0000;\n  CfgAssembly = 0;\n\n[Params]\n";
  size_t number = 0;
  for (const Entry& entry : entries) {
    groups[entry.group].push_back(++number);
    const int size = entry.type == kUsint ? 1 : (entry.type == kInt || entry.type == kUint ? 2 : 4);
    out << "  Param" << number << " = 0, 6, " << in_quotes(entry.path) << ", 0x"
        << hex4(entry.descriptor | (entry.choices.empty() ? 0 : kHasChoices)) << ", 0x"
        << hex2(entry.type) << ", " << size << ",\n    " << in_quotes(entry.name) << ", "
        << in_quotes(entry.unit) << ", " << in_quotes(entry.help) << ",\n    " << entry.minimum
        << ", " << entry.maximum << ", " << entry.factory << ", 1, 1, 1, 0, 0, 0, 0, 0, 0;\n";
    const char* separator = " = ";
    choices << (entry.choices.empty() ? "" : "  Param" + std::to_string(number));
    for (const std::string& choice : entry.choices) {
      choices << std::exchange(separator, ", ") << in_quotes(choice);
    }
    choices << (entry.choices.empty() ? "" : ";\n");
  }
  out << "\n[EnumPar]\n" << choices.str() << "\n[Groups]\n";
  number = 0;
  for (const auto& [name, members] : groups) {
    out << "  Group" << ++number << " = " << in_quotes(name) << ", " << members.size();
    for (const size_t member : members) {
      out << ", " << member;
    }
    out << ";\n";
  }
}

}  // namespace

std::string write_eds(const Drive& drive, bool extended) {
  std::ostringstream out;
  write_identity(out, drive, extended);
  write_io(out, drive);
  write_parameters(out, entries_of(drive, extended));
  return out.str();
}

}  // namespace slot51::sim
