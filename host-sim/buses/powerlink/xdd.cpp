#include "host-sim/buses/powerlink/xdd.hpp"

#include <cctype>

#include "host-sim/buses/dictionary_listing.hpp"
#include "host-sim/notation.hpp"
#include "host-sim/xml.hpp"
#include "protocols/powerlink/data_link.hpp"
#include "protocols/powerlink/object_table.hpp"

namespace slot51::sim {
namespace {

using cia301::Type;

/// The schema demands a date. A fixed one keeps the file the same from run to run.
constexpr const char* kCreationDate = "2026-12-20";

constexpr auto kTypeNames = std::to_array<std::pair<Type, const char*>>({
    {Type::kBool, "Boolean"},
    {Type::kInt8, "Integer8"},
    {Type::kInt16, "Integer16"},
    {Type::kInt32, "Integer32"},
    {Type::kUint8, "Unsigned8"},
    {Type::kUint16, "Unsigned16"},
    {Type::kUint32, "Unsigned32"},
    {Type::kVisibleString, "Visible_String"},
    {Type::kOctetString, "Octet_String"},
    {Type::kDomain, "Domain"},
    {Type::kUint64, "Unsigned64"},
});

std::string hex(auto value, size_t digits) {
  return hex_digits(static_cast<uint32_t>(value), digits);
}

/// Engineering tools make variable names of these: "Transparent control word" becomes the manual's
/// TransparentControlWord.
std::string as_identifier(std::string_view words) {
  std::string name;
  bool starts_word = true;
  for (const unsigned char letter : words) {
    const bool kept = std::isalnum(letter) != 0 || letter == '_';
    if (kept) {
      name += static_cast<char>(starts_word ? std::toupper(letter) : letter);
    }
    starts_word = !kept;
  }
  return name;
}

class XddWriter {
 public:
  explicit XddWriter(const Drive& drive) : drive_(drive) {
    for (const auto part :
         cia301::device_name(identity::kPowerlinkModuleName, drive.model().name)) {
      product_name_ += part;
    }
  }

  std::string write() const {
    XmlDocument document;
    XmlElement root = document.add_root(
        "ISO15745ProfileContainer",
        {{"xmlns", "http://www.ethernet-powerlink.org"},
         {"xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"},
         {"xsi:schemaLocation", "http://www.ethernet-powerlink.org Powerlink_Main.xsd"}});
    add_device(add_profile(root, "Device", "Powerlink_Device_Profile"));
    XmlElement network =
        add_profile(root, "CommunicationNetwork", "Powerlink_Communication_Profile");
    add_application_layers(network.add("ApplicationLayers"));
    network.add("TransportLayers");
    add_network_management(network.add("NetworkManagement"));
    return document.text();
  }

 private:
  static std::string vendor() { return "0x" + hex(identity::kCanopenVendorId, 8); }

  /// Returns its body.
  XmlElement add_profile(XmlElement root, const std::string& kind, const char* id) const {
    XmlElement profile = root.add("ISO15745Profile");
    XmlElement header = profile.add("ProfileHeader");
    header.add_text("ProfileIdentification", id);
    header.add_text("ProfileRevision", 1);
    header.add_text("ProfileName", product_name_);
    header.add("ProfileSource");
    header.add_text("ProfileClassID", kind);
    XmlElement reference = header.add("ISO15745Reference");
    reference.add_text("ISO15745Part", 4);
    reference.add_text("ISO15745Edition", 1);
    reference.add_text("ProfileTechnology", "Powerlink");
    const std::string file_name = hex(identity::kCanopenVendorId, 8) + "_" +
                                  std::string(identity::kPowerlinkModuleName) + "_" +
                                  std::string(drive_.model().name) + ".xdd";
    return profile.add("ProfileBody", {{"xsi:type", "ProfileBody_" + kind + "_Powerlink"},
                                       {"fileName", file_name},
                                       {"fileCreator", identity::kVendorName},
                                       {"fileCreationDate", kCreationDate},
                                       {"fileVersion", identity::kVersion},
                                       {"supportedLanguages", "en"}});
  }

  void add_device(XmlElement body) const {
    XmlElement device = body.add("DeviceIdentity");
    device.add_text("vendorName", identity::kVendorName);
    device.add_text("vendorID", vendor());
    device.add_text("productName", product_name_);
    device.add_text("productID", "0x" + hex(drive_.model().product, 8));
    device.add_text("version", identity::kCanopenHardwareVersion, {{"versionType", "HW"}});
    device.add_text("version", identity::kVersion, {{"versionType", "SW"}});
    XmlElement rate = body.add("DeviceFunction")
                          .add("capabilities")
                          .add("characteristicsList")
                          .add("characteristic");
    rate.add("characteristicName").add_text("label", "Transfer rate", {{"lang", "en"}});
    rate.add("characteristicContent").add_text("label", "100 Mbit/s", {{"lang", "en"}});
  }

  void add_application_layers(XmlElement layers) const {
    layers.add("identity").add_text("vendorID", vendor());
    XmlElement types = layers.add("DataTypeList");
    for (const auto& [type, name] : kTypeNames) {
      types.add("defType", {{"dataType", hex(type, 4)}}).add(name);
    }
    XmlElement list = layers.add("ObjectList");
    for (const auto& [index, entries] : list_dictionary(powerlink::kObjects, drive_)) {
      const ListedEntry& first = entries.front();
      XmlElement object = list.add("Object", {{"index", hex(index, 4)},
                                              {"name", as_identifier(first.name)},
                                              {"objectType", static_cast<int>(first.entry.code)}});
      if (!first.entry.is_head()) {
        describe(object, first);
        continue;
      }
      if (first.entry.code == cia301::Code::kArray) {
        object.set({{"dataType", hex(entries.back().entry.type, 4)}});
      }
      for (const ListedEntry& listed : entries) {
        // The standard gives the members of its own arrays one name.
        const std::string name =
            listed.entry.shared ? as_identifier(listed.name) : listed.entry.name;
        describe(
            object.add("SubObject", {{"subIndex", hex(listed.entry.sub, 2)},
                                     {"name", &listed == &first ? "NumberOfEntries" : name},
                                     {"objectType", static_cast<int>(cia301::Code::kVariable)}}),
            listed);
      }
    }
  }

  void describe(XmlElement element, const ListedEntry& listed) const {
    const cia301::Entry& entry = listed.entry;
    const bool writable = entry.is(cia301::kWritable);
    const bool mappable = entry.is(cia301::kMappable);
    const std::optional<std::string> value = default_of(entry);
    element.set({{"dataType", hex(entry.type, 4)},
                 {"accessType",
                  writable                                                                 ? "rw"
                  : (value && !entry.is(cia301::kHasValue)) || entry.is(cia301::kConstant) ? "const"
                                                                                           : "ro"},
                 {"PDOmapping", !mappable ? "no" : (writable ? "optional" : "TPDO")}});
    if (value) {
      element.set({{"defaultValue", *value}});
    }
    // A drive parameter has no default here: a tool would download it over the commissioned value.
    if (listed.parameter && writable) {
      element.set(
          {{"lowLimit", listed.parameter->minimum}, {"highLimit", listed.parameter->maximum}});
    }
    for (const powerlink::Range& range : powerlink::kRanges) {
      if (!entry.shared && range.slot == entry.slot) {
        element.set({{"lowLimit", range.low}, {"highLimit", range.high}});
      }
    }
  }

  std::optional<std::string> default_of(const cia301::Entry& entry) const {
    switch (entry.address().key()) {
      case 0x1008'00:
        return product_name_;
      case 0x1009'00:
        return std::string(identity::kCanopenHardwareVersion);
      case 0x1018'02:
        return "0x" + hex(drive_.model().product, 8);
      case 0x1030'02:
        return std::string(identity::kPowerlinkInterfaceDescription);
      case 0x1030'06:
        return std::string(powerlink::kInterfaceName);
      default:
        break;
    }
    if (!entry.is(cia301::kHasValue)) {
      return std::nullopt;
    }
    if (entry.type == Type::kBool) {
      return entry.value != 0 ? "true" : "false";
    }
    const bool is_code =
        entry.type == Type::kUint64 || (entry.type == Type::kUint32 && entry.is(cia301::kConstant));
    return is_code ? "0x" + hex(entry.value, 2 * size_of(entry.type)) : std::to_string(entry.value);
  }

  void add_network_management(XmlElement management) const {
    management.add("GeneralFeatures",
                   {{"DLLFeatureMN", false},
                    {"NMTBootTimeNotActive", 3'000'000},
                    {"NMTCycleTimeMin", powerlink::kShortestCycleUs},
                    {"NMTCycleTimeMax", powerlink::kLongestCycleUs},
                    {"NMTErrorEntries", powerlink::DataLink::kMaxErrorEntries + 1},
                    {"NMTProductCode", drive_.model().product},
                    {"NMTRevisionNo", cia301::kRevisionNumber},
                    {"NWLIPSupport", false},
                    {"PDOGranularity", 8},
                    {"PDORPDOChannels", 1},
                    {"PDORPDOChannelObjects", powerlink::kMaxMapped},
                    {"PDORPDOCycleDataLim", powerlink::kMaxPayload},
                    {"PDOTPDOChannelObjects", powerlink::kMaxMapped},
                    {"PDOTPDOCycleDataLim", powerlink::kMaxPayload},
                    {"PHYExtEPLPorts", 1},
                    {"PHYHubIntegrated", false},
                    {"SDOClient", false},
                    {"SDOServer", true},
                    {"SDOSupportASnd", true},
                    {"SDOSeqLayerTxHistorySize", 1}});
    management.add("CNFeatures",
                   {{"NMTCNSoC2PReq", 0}, {"DLLCNLossOfSoCToleranceMax", UINT32_MAX}});
    management.add("Diagnostic");
  }

  const Drive& drive_;
  std::string product_name_;
};

}  // namespace

std::string write_xdd(const Drive& drive) { return XddWriter(drive).write(); }

}  // namespace slot51::sim
