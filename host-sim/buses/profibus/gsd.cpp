#include "host-sim/buses/profibus/gsd.hpp"

#include <sstream>
#include <vector>

#include "host-sim/notation.hpp"
#include "profiles/core/identity.hpp"
#include "profiles/profidrive/channel.hpp"
#include "protocols/profibus/rate_search.hpp"
#include "protocols/profibus/slave.hpp"

namespace slot51::sim {
namespace {

using namespace profibus;

// The bits of a DP-V1 status block count from its type, slot and specifier.
constexpr int kFirstDpv1DiagnosisBit = 24;

struct Choice {
  const char* name;
  HeaderField field;
  std::vector<const char*> texts;
};

std::string hex(unsigned value, size_t digits = 2) { return "0x" + hex_digits(value, digits); }

/// As in the keywords: 45.45 or 1.5M.
std::string rate_name(uint32_t bits_per_second) {
  const bool mega = bits_per_second >= 1'000'000;
  std::ostringstream out;
  out << bits_per_second / (mega ? 1e6 : 1e3) << (mega ? "M" : "");
  return out.str();
}

class Gsd {
 public:
  explicit Gsd(bool dpv1) : dpv1_(dpv1) {}

  std::string write() {
    line("; ", identity::kProductName, " in ", mode(), " mode: 51.21 = ", dpv1_ ? 1 : 0);
    line("#Profibus_DP");
    station();
    user_parameters();
    diagnosis();
    if (dpv1_) {
      acyclic_services();
    }
    modules();
    return out_.str();
  }

 private:
  const char* mode() const { return dpv1_ ? "DP-V1" : "DP-V0"; }
  void line(const auto&... parts) { (out_ << ... << parts) << "\r\n"; }
  void key(const std::string& name, const auto& value) { line(name, " = ", value); }
  void text(const std::string& name, std::string_view value) { line(name, " = \"", value, '"'); }

  void station() {
    key("GSD_Revision", dpv1_ ? 3 : 2);
    text("Vendor_Name", identity::kVendorName);
    text("Model_Name", std::string(identity::kProductName).append(" ").append(mode()));
    for (const char* name : {"Revision", "Hardware_Release", "Software_Release"}) {
      text(name, identity::kVersion);
    }
    key("Ident_Number", hex(identity::kProfibusIdentNumber, 4));
    for (const char* name : {"Protocol_Ident", "Station_Type", "FMS_supp", "Redundancy",
                             "Repeater_Ctrl_Sig", "24V_Pins", "Set_Slave_Add_supp"}) {
      key(name, 0);
    }
    text("Implementation_Type", "Software");
    for (const uint32_t rate : kRates) {
      key(rate_name(rate) + "_supp", 1);
    }
    for (size_t index = 0; index < kRates.size(); ++index) {
      key("MaxTsdr_" + rate_name(kRates[index]), kMaxTsdr[index]);
    }
    for (const char* name :
         {"Freeze_Mode_supp", "Sync_Mode_supp", "Auto_Baud_supp", "Fail_Safe",
          "Min_Slave_Intervall", "Modular_Station", "Max_Module", "Modul_Offset"}) {
      key(name, 1);
    }
    key("Slave_Family", "1 ; Drives");
    key("Max_Input_Len", kMaxPpoSize);
    key("Max_Output_Len", kMaxPpoSize);
    key("Max_Data_Len", 2 * kMaxPpoSize);
  }

  void user_parameters() {
    const std::vector<Choice> choices{
        {"Fail-safe mode", kFailSafeMode, {"Stop", "Last speed", "Fail-safe words"}},
        {"Control zero mode", kIgnoreZeros, {"Use frame", "Ignore"}},
        {"Operation mode", kVendorMode, {"PROFIdrive", "Vendor specific"}}};
    const size_t header_at = status_size(dpv1_);
    // The presets are in the constant bytes too, for tools that read only those.
    std::vector<uint8_t> presets(user_size(dpv1_));
    presets[0] = dpv1_ ? kDpv1Enable : 0;
    std::vector<size_t> offsets;
    const auto define = [&](const std::string& name, size_t offset) {
      offsets.push_back(offset);
      line("ExtUserPrmData = ", offsets.size(), " \"", name, '"');
    };

    for (size_t index = 0; index < choices.size(); ++index) {
      key("PrmText", index + 1);
      for (size_t value = 0; value <= choices[index].field.highest; ++value) {
        text("Text(" + std::to_string(value) + ")", choices[index].texts.at(value));
      }
      line("EndPrmText");
    }
    for (const auto& [name, field, texts] : choices) {
      define(name, header_at);
      line("BitArea(", +field.shift, "-", field.shift + 1, ") ", +field.preset, " 0-",
           +field.highest);
      key("Prm_Text_Ref", offsets.size());
      line("EndExtUserPrmData");
      presets[header_at] |= static_cast<uint8_t>(field.preset << field.shift);
    }
    const auto word = [&](const std::string& name, size_t offset, uint16_t preset) {
      define(name, header_at + offset);
      line("Unsigned16 ", preset, " 0-65535");
      line("EndExtUserPrmData");
      store_be16(&presets.at(header_at + offset), preset);
    };
    word("Cut-off time in ms (0 = never)", UserParameters::kCutOffAt, kPresetCutOffMs);
    for (size_t index = 0; index < profidrive::kMaxWords; ++index) {
      word("Fail-safe PZD" + std::to_string(index + 1), UserParameters::kFailSafeAt + 2 * index, 0);
    }

    key("Max_User_Prm_Data_Len", presets.size());
    key("Ext_User_Prm_Data_Const(0)", list(presets));
    for (size_t index = 0; index < offsets.size(); ++index) {
      key("Ext_User_Prm_Data_Ref(" + std::to_string(offsets[index]) + ")", index + 1);
    }
  }

  /// A line may be 80 characters long, and is continued with a backslash.
  static std::string list(const std::vector<uint8_t>& bytes) {
    std::string text;
    for (size_t index = 0; index < bytes.size(); ++index) {
      text += (index == 0 ? "" : index % 8 == 0 ? ",\\\r\n" : ",") + hex(bytes[index]);
    }
    return text;
  }

  void diagnosis() {
    key("Max_Diag_Data_Len", diagnosis_size(dpv1_));
    int bit = dpv1_ ? kFirstDpv1DiagnosisBit : 0;
    for (const char* meaning : {"Drive link temporarily lost", "Drive link permanently lost"}) {
      text("Unit_Diag_Bit(" + std::to_string(bit++) + ")", meaning);
    }
  }

  void acyclic_services() {
    constexpr int kResponseTimeout10Ms = 100;
    for (const char* name : {"DPV1_Slave", "WD_Base_1ms_supp"}) {
      key(name, 1);
    }
    for (const std::string kind : {"C1", "C2"}) {
      key(kind + "_Read_Write_supp", 1);
      key(kind + "_Max_Data_Len", profidrive::Channel::kMaxSize);
      key(kind + "_Response_Timeout", kResponseTimeout10Ms);
    }
    key("C2_Max_Count_Channels", kClass2Connections);
    key("Max_Initiate_PDU_Length", 244);
  }

  void modules() {
    int type = 0;
    for (const Ppo& ppo : kPpos) {
      std::vector<uint8_t> identifiers(2);
      store_be16(identifiers.data(), ppo.configuration());
      std::erase(identifiers, 0);
      line("Module = \"PPO Type ", ++type, "\" ", list(identifiers));
      if (dpv1_) {
        line(type);  // The reference number, which came with revision 3.
      }
      line("EndModule");
    }
  }

  bool dpv1_;
  std::ostringstream out_;
};

}  // namespace

std::string write_gsd(bool dpv1) { return Gsd(dpv1).write(); }

}  // namespace slot51::sim
