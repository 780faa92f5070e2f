#include "host-sim/buses/profinet/gsdml.hpp"

#include <map>

#include "host-sim/notation.hpp"
#include "host-sim/xml.hpp"
#include "protocols/profinet/catalogue.hpp"
#include "protocols/profinet/channel_error.hpp"

namespace slot51::sim {
namespace {

using profinet::ChannelError;
using profinet::RecordField;
using profinet::Role;
using profinet::Submodule;
using std::to_string;

constexpr std::array kStopActionNames{"Stop", "Freeze", "Fail-safe values"};
constexpr std::array kSourceNames{"This record", "Drive parameters 51.18-51.25"};
/// From ChannelError::kMicrocontroller on.
constexpr std::array kChannelErrorNames{"Microcontroller hardware or software",
                                        "Mains supply",
                                        "Low supply voltage",
                                        "DC link overvoltage",
                                        "Power electronics",
                                        "Overtemperature",
                                        "Earth fault",
                                        "Motor overload",
                                        "Fieldbus",
                                        "Safety channel",
                                        "Feedback",
                                        "Internal communication",
                                        "Infeed",
                                        "Brake resistor",
                                        "Line filter",
                                        "External fault",
                                        "Technology",
                                        "Engineering",
                                        "Other fault"};
static_assert(kChannelErrorNames.size() == static_cast<size_t>(ChannelError::kOther) -
                                               static_cast<size_t>(ChannelError::kMicrocontroller) +
                                               1);

std::string ident(uint32_t value) { return "0x" + hex_digits(value, 8); }
std::string range(unsigned first, unsigned last) {
  return to_string(first) + ".." + to_string(last);
}

/// A word of the telegram. An extra word's place depends on its subslot, so it has no number.
std::string word_name(const Submodule& submodule, size_t word, bool output) {
  if (submodule.role == Role::kInputWord || submodule.role == Role::kOutputWord) {
    return output ? "Output word" : "Input word";
  }
  if (word >= profinet::kFixedWords) {
    return (output ? "Output PZD" : "Input PZD") + to_string(word + 1);
  }
  if (word == 0) {
    return output ? "Control word" : "Status word";
  }
  return output ? "Reference" : "Actual value";
}

std::string drivecom_codes(ChannelError error) {
  std::string codes;
  for (const profinet::FaultRange& faults : profinet::kFaultRanges) {
    if (faults.error == error) {
      codes += (codes.empty() ? " DRIVECOM codes: " : ", ") + hex_digits(faults.first, 4) +
               (faults.last != faults.first ? "-" + hex_digits(faults.last, 4) : "");
    }
  }
  return codes.empty() ? codes : codes + ".";
}

class Gsdml {
 public:
  std::string write() {
    XmlElement root = document_.add_root(
        "ISO15745Profile", {{"xmlns", "http://www.profibus.com/GSDML/2003/11/DeviceProfile"},
                            {"xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"},
                            {"xsi:schemaLocation",
                             "http://www.profibus.com/GSDML/2003/11/DeviceProfile "
                             "..\\xsd\\GSDML-DeviceProfile-V2.35.xsd"}});
    add_header(root.add("ProfileHeader"));

    XmlElement body = root.add("ProfileBody");
    XmlElement device = body.add("DeviceIdentity",
                                 {{"VendorID", "0x" + hex_digits(identity::kProfinetVendorId, 4)},
                                  {"DeviceID", "0x" + hex_digits(identity::kProfinetDeviceId, 4)}});
    device.add("InfoText", {{"TextId", text(std::string(identity::kProductName))}});
    device.add("VendorName", {{"Value", identity::kVendorName}});
    body.add("DeviceFunction")
        .add("Family", {{"MainFamily", "Drives"}, {"ProductFamily", identity::kVendorName}});

    XmlElement process = body.add("ApplicationProcess");
    add_access_point(process.add("DeviceAccessPointList"));
    add_modules(process.add("ModuleList"));
    XmlElement words = process.add("SubmoduleList");
    add_submodule(words, profinet::kInputWord, "InputWord", "Input word");
    add_submodule(words, profinet::kOutputWord, "OutputWord", "Output word");
    add_values(process.add("ValueList"));
    add_channel_errors(process.add("ChannelDiagList"));

    XmlElement language = process.add("ExternalTextList").add("PrimaryLanguage");
    for (const auto& [value, id] : texts_) {
      language.add("Text", {{"TextId", id}, {"Value", value}});
    }
    return document_.text();
  }

 private:
  std::string text(const std::string& value) {
    return texts_.try_emplace(value, "T" + to_string(texts_.size() + 1)).first->second;
  }

  static void add_header(XmlElement header) {
    header.add_text("ProfileIdentification", "PROFINET Device Profile");
    header.add_text("ProfileRevision", "1.00");
    header.add_text("ProfileName", "Device Profile for PROFINET Devices");
    header.add_text("ProfileSource", "PROFIBUS Nutzerorganisation e. V. (PNO)");
    header.add_text("ProfileClassID", "Device");
    XmlElement reference = header.add("ISO15745Reference");
    reference.add_text("ISO15745Part", 4);
    reference.add_text("ISO15745Edition", 1);
    reference.add_text("ProfileTechnology", "GSDML");
  }

  XmlElement add_info(XmlElement parent, const std::string& name, const std::string& about) {
    XmlElement info = parent.add("ModuleInfo");
    info.add("Name", {{"TextId", text(name)}});
    info.add("InfoText", {{"TextId", text(about)}});
    return info;
  }

  void add_access_point(XmlElement list) {
    const std::string name(identity::kEthernetModuleName);
    XmlElement point = list.add("DeviceAccessPointItem",
                                {{"ID", "Adapter"},
                                 {"PNIO_Version", "V2.35"},
                                 {"PhysicalSlots", "0..1"},
                                 {"ModuleIdentNumber", ident(profinet::kAccessPoint.module)},
                                 {"MinDeviceInterval", profinet::kSendClocks.front()},
                                 {"DNS_CompatibleName", "drive"},
                                 {"FixedInSlots", profinet::kAccessPoint.address.slot},
                                 {"ObjectUUID_LocalIndex", profinet::kDeviceInstance},
                                 {"DeviceAccessSupported", true},
                                 {"NumberOfDeviceAccessAR", 1},
                                 {"MultipleWriteSupported", true},
                                 {"CheckDeviceID_Allowed", true},
                                 {"NameOfStationNotTransferable", false},
                                 {"LLDP_NoD_Supported", true},
                                 {"ResetToFactoryModes", "1 2 4 8"},
                                 {"AddressAssignment", "DCP;LOCAL"}});
    XmlElement info = add_info(point, name, "PROFINET IO adapter for a drive");
    info.add("VendorName", {{"Value", identity::kVendorName}});
    info.add("OrderNumber", {{"Value", identity::kProfinetOrderId}});
    info.add("HardwareRelease", {{"Value", identity::kProfinetHardwareRevision}});
    info.add("SoftwareRelease", {{"Value", "V" + std::string(identity::kVersion)}});
    constexpr int kMostBytes = 2 * (profinet::kFixedWords + profinet::kMaxExtraWords);
    point.add("IOConfigData", {{"MaxInputLength", kMostBytes + 32},
                               {"MaxOutputLength", kMostBytes + 32}});  // With the statuses.
    XmlElement usable = point.add("UseableModules");
    for (const profinet::Ppo& ppo : profinet::kPpos) {
      usable.add("ModuleItemRef",
                 {{"ModuleItemTarget", "PPO" + to_string(ppo.type)}, {"AllowedInSlots", 1}});
    }
    usable.add("ModuleItemRef", {{"ModuleItemTarget", "Telegram1"}, {"AllowedInSlots", 1}});
    add_submodule(point.add("VirtualSubmoduleList"), profinet::kAccessPoint, "Device", name)
        .set({{"Writeable_IM_Records", "1 2 3 4"}});
    add_interface(point.add("SystemDefinedSubmoduleList"));
  }

  void add_interface(XmlElement list) {
    std::string clocks;
    for (const uint16_t clock : profinet::kSendClocks) {
      clocks += (clocks.empty() ? "" : " ") + to_string(clock);
    }
    std::string ratios = "1";
    for (int ratio = 2; ratio <= profinet::kMaxReductionRatio; ratio *= 2) {
      ratios += " " + to_string(ratio);
    }
    list.add("InterfaceSubmoduleItem", {{"ID", "Interface"},
                                        {"SubslotNumber", profinet::kInterface.address.subslot},
                                        {"TextId", text("Interface")},
                                        {"SubmoduleIdentNumber", ident(profinet::kInterface.ident)},
                                        {"SupportedRT_Classes", "RT_CLASS_1"},
                                        {"SupportedProtocols", "LLDP"},
                                        {"PTP_BoundarySupported", true},
                                        {"DCP_BoundarySupported", true}})
        .add("ApplicationRelations", {{"StartupMode", "Legacy;Advanced"}})
        .add("TimingProperties", {{"SendClock", clocks}, {"ReductionRatio", ratios}});
    list.add("PortSubmoduleItem", {{"ID", "Port"},
                                   {"SubslotNumber", profinet::kPort.address.subslot},
                                   {"TextId", text("Port 1")},
                                   {"SubmoduleIdentNumber", ident(profinet::kPort.ident)},
                                   {"MAUTypes", 16}})
        .add("MAUTypeList")
        .add("MAUTypeItem", {{"Value", 16}, {"AdjustSupported", true}});
  }

  void add_modules(XmlElement list) {
    for (const auto& [type, submodule] : profinet::kPpos) {
      const std::string id = "PPO" + to_string(type);
      const std::string name = "PPO " + to_string(type);
      XmlElement module =
          list.add("ModuleItem", {{"ID", id}, {"ModuleIdentNumber", ident(submodule.module)}});
      add_info(module, name,
               "ABB Drives profile, " + to_string(submodule.input_words) + " words each way");
      add_submodule(module.add("VirtualSubmoduleList"), submodule, id + "Data", name);
    }
    XmlElement module =
        list.add("ModuleItem", {{"ID", "Telegram1"},
                                {"ModuleIdentNumber", ident(profinet::kDriveObject)},
                                {"PhysicalSubslots", range(1, profinet::kLastWordSubslot)}});
    add_info(module, "Telegram 1", "PROFIdrive profile, with up to 8 extra words each way");
    XmlElement fixed = module.add("VirtualSubmoduleList");
    add_submodule(fixed, profinet::kParameterAccess, "ParameterAccess", "Parameter access point");
    add_submodule(fixed, profinet::kTelegram1, "Telegram1Data", "Standard telegram 1");
    XmlElement usable = module.add("UseableSubmodules");
    unsigned first = profinet::kFirstWordSubslot;
    for (const char* id : {"InputWord", "OutputWord"}) {
      usable.add("SubmoduleItemRef",
                 {{"SubmoduleItemTarget", id},
                  {"AllowedInSubslots", range(first, first + profinet::kMaxExtraWords - 1)}});
      first += profinet::kMaxExtraWords;
    }
  }

  XmlElement add_submodule(XmlElement list, const Submodule& submodule, const std::string& id,
                           const std::string& name) {
    const bool pluggable = submodule.role >= Role::kInputWord;
    XmlElement item = list.add(pluggable ? "SubmoduleItem" : "VirtualSubmoduleItem",
                               {{"ID", id},
                                {"SubmoduleIdentNumber", ident(submodule.ident)},
                                {"API", submodule.address.api},
                                {"MayIssueProcessAlarm", false}});
    if (!pluggable) {
      item.set({{"FixedInSubslots", submodule.address.subslot}});
    }
    XmlElement data = item.add("IOData");
    for (const bool output : {false, true}) {
      const size_t words = output ? submodule.output_words : submodule.input_words;
      if (words == 0) {
        continue;
      }
      XmlElement side =
          data.add(output ? "Output" : "Input", {{"Consistency", "All items consistency"}});
      for (size_t word = 0; word < words; ++word) {
        side.add("DataItem", {{"DataType", "Unsigned16"},
                              {"TextId", text(word_name(submodule, word, output))}});
      }
    }
    if (!profinet::start_up_fields(submodule).empty()) {
      add_record(item.add("RecordDataList"), submodule);
    }
    add_info(item, name, name);
    return item;
  }

  void add_record(XmlElement list, const Submodule& submodule) {
    XmlElement record = list.add("ParameterRecordDataItem", {{"Index", profinet::kStartUpIndex}});
    record.add("Name", {{"TextId", text("Start-up parameters")}});
    size_t offset = 0;
    for (const RecordField& field : profinet::start_up_fields(submodule)) {
      if (field.kind != RecordField::Kind::kReserved) {
        describe(record.add("Ref", {{"DataType", field.size() == 1 ? "Unsigned8" : "Unsigned16"},
                                    {"ByteOffset", offset}}),
                 submodule, field);
      }
      offset += field.size();
    }
    record.set({{"Length", offset}});
  }

  void describe(XmlElement ref, const Submodule& submodule, const RecordField& field) {
    if (field.kind == RecordField::Kind::kStopAction) {
      const bool vendor = submodule.role == Role::kPpo;
      ref.set({{"DefaultValue", 0},
               {"AllowedValues", vendor ? "0..1" : "0..2"},
               {"ValueItemTarget", vendor ? "VendorStopAction" : "StopAction"},
               {"TextId", text("Stop action")}});
    } else if (field.kind == RecordField::Kind::kSource) {
      ref.set({{"DefaultValue", static_cast<int>(profinet::MappingSource::kGroup51)},
               {"AllowedValues", "0..1"},
               {"ValueItemTarget", "MappingSource"},
               {"TextId", text("PZD3-6 are mapped by")}});
    } else {
      const bool fail_safe = field.kind == RecordField::Kind::kFailSafe;
      const std::string name =
          word_name(submodule, field.word, field.kind != RecordField::Kind::kInput);
      ref.set({{"DefaultValue", 0},
               {"AllowedValues", fail_safe ? "0..65535" : "0..9999"},
               {"TextId", text(name + (fail_safe ? ": fail-safe value" : ": parameter number"))}});
    }
  }

  void add_values(XmlElement list) {
    const auto add = [&](const char* id, std::span<const char* const> names) {
      XmlElement choices = list.add("ValueItem", {{"ID", id}}).add("Assignments");
      for (size_t code = 0; code < names.size(); ++code) {
        choices.add("Assign", {{"Content", code}, {"TextId", text(names[code])}});
      }
    };
    const auto first = static_cast<size_t>(profinet::first_stop_action(Role::kPpo));
    add("StopAction", kStopActionNames);
    add("VendorStopAction", std::span(kStopActionNames).subspan(first));
    add("MappingSource", kSourceNames);
  }

  void add_channel_errors(XmlElement list) {
    auto type = static_cast<uint16_t>(ChannelError::kMicrocontroller);
    for (const char* name : kChannelErrorNames) {
      XmlElement item = list.add("ProfileChannelDiagItem",
                                 {{"ErrorType", type}, {"API", profinet::kProfidriveApi}});
      item.add("Name", {{"TextId", text(name)}});
      item.add("Help", {{"TextId", text("PROFIdrive parameter 947 has the drive's fault code." +
                                        drivecom_codes(static_cast<ChannelError>(type++)))}});
    }
  }

  XmlDocument document_;
  std::map<std::string, std::string> texts_;
};

}  // namespace

std::string profinet_gsdml() { return Gsdml().write(); }

}  // namespace slot51::sim
