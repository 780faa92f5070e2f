// The EtherCAT slave information file, which a master's configuration tool imports.

#include "host-sim/buses/ethercat/description.hpp"
#include "host-sim/buses/ethercat/esi_dictionary.hpp"
#include "protocols/cia301/device.hpp"
#include "protocols/ethercat/state_machine.hpp"

namespace slot51::sim::ethercat {
namespace {

using namespace slot51::ethercat;

void add_timeouts(XmlElement info) {
  XmlElement states = info.add("StateMachine").add("Timeout");
  states.add_text("PreopTimeout", 3000);
  states.add_text("SafeopOpTimeout", 2 * StateMachine::kTransitionTimeout / 1ms);
  states.add_text("BackToInitTimeout", 5000);
  states.add_text("BackToSafeopTimeout", 200);
  XmlElement mailbox = info.add("Mailbox").add("Timeout");
  mailbox.add_text("RequestTimeout", 100);
  mailbox.add_text("ResponseTimeout", core::Parameters::kStorageTimeout / 1ms + 1000);
}

void add_sync_managers(XmlElement device) {
  constexpr std::array kNames{"MBoxOut", "MBoxIn", "Outputs", "Inputs"};
  for (const char* use : {"Outputs", "Inputs", "MBoxState"}) {
    device.add_text("Fmmu", use);
  }
  for (const Channel channel : {kRequests, kReplies, kOutputs, kInputs}) {
    XmlElement manager = device.add_text("Sm", kNames.at(channel));
    if (channel < kOutputs) {
      manager.set({{"MinSize", kMinMailboxSize}, {"MaxSize", kMaxMailboxSize}});
    }
    manager.set({{"DefaultSize", sii::default_size(channel)},
                 {"StartAddress", esi_hex(kChannels[channel].start)},
                 {"ControlByte", esi_hex(kChannels[channel].control, 2)},
                 {"Enable", 1}});
  }
}

void add_pdos(XmlElement device, const Model& model, Channel channel) {
  for (const Pdo& pdo : pdos_of(model, channel)) {
    XmlElement element = device.add(channel == kOutputs ? "RxPdo" : "TxPdo", {{"Fixed", false}});
    if (pdo.assigned) {
      element.set({{"Sm", uint8_t{channel}}});
    }
    element.add_text("Index", esi_hex(pdo.head.index));
    element.add_text("Name", pdo.head.name);
    for (const cia301::Entry& entry : pdo.entries) {
      XmlElement mapped = element.add("Entry");
      mapped.add_text("Index", esi_hex(entry.index));
      mapped.add_text("SubIndex", entry.sub);
      mapped.add_text("BitLen", bit_length(entry.type));
      mapped.add_text("Name", entry.name);
      mapped.add_text("DataType", esi_type(entry.type));
    }
  }
}

void add_clock_mode(XmlElement clock, const char* name, const char* words, uint16_t activation) {
  XmlElement mode = clock.add("OpMode");
  mode.add_text("Name", name);
  mode.add_text("Desc", words);
  mode.add_text("AssignActivate", esi_hex(activation));
  if (activation != 0) {
    mode.add_text("CycleTimeSync0", 0, {{"Factor", 1}});
    mode.add_text("ShiftTimeSync0", 0);
  }
}

}  // namespace

std::string write_esi(const Drive& drive) {
  const Model& model = drive.model();
  XmlDocument document;
  XmlElement root =
      document.add_root("EtherCATInfo", {{"xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"},
                                         {"xsi:noNamespaceSchemaLocation", "EtherCATInfo.xsd"},
                                         {"Version", "1.6"}});
  XmlElement vendor = root.add("Vendor");
  vendor.add_text("Id", esi_hex(identity::kCanopenVendorId, 8));
  vendor.add_text("Name", identity::kVendorName);
  XmlElement descriptions = root.add("Descriptions");
  XmlElement group = descriptions.add("Groups").add("Group");
  group.add_text("Type", sii::kGroupName);
  group.add_text("Name", sii::kGroupName);

  XmlElement device = descriptions.add("Devices").add("Device", {{"Physics", "YY"}});
  device.add_text("Type", device_name(model),
                  {{"ProductCode", esi_hex(model.product, 8)},
                   {"RevisionNo", esi_hex(cia301::kRevisionNumber, 8)}});
  device.add_text("Name", device_name(model));
  add_timeouts(device.add("Info"));
  device.add_text("GroupType", sii::kGroupName);
  XmlElement profile = device.add("Profile");
  profile.add_text("ProfileNo", cia301::kDeviceType & 0xFFFF);
  profile.add_text("AddInfo", cia301::kDeviceType >> 16);
  write_dictionary(profile.add("Dictionary"), drive);
  add_sync_managers(device);
  add_pdos(device, model, kOutputs);
  add_pdos(device, model, kInputs);
  device.add("Mailbox", {{"DataLinkLayer", true}})
      .add("CoE", {{"SdoInfo", true},
                   {"PdoAssign", true},
                   {"PdoConfig", true},
                   {"CompleteAccess", true},
                   {"SegmentedSdo", true},
                   {"DS402Channels", 1}});
  XmlElement clock = device.add("Dc");
  add_clock_mode(clock, sii::kFreeRunModeName, "Free run, or the SM2 event", 0);
  add_clock_mode(clock, sii::kSync0ModeName, "SYNC0 of the distributed clock",
                 sii::kSync0Activation);
  device.add("Eeprom").add_text("Data", esi_data(write_sii(model, 0, 0)));
  return document.text();
}

}  // namespace slot51::sim::ethercat
