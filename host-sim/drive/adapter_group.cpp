#include "host-sim/drive/adapter_group.hpp"

namespace slot51::sim {
namespace {

constexpr ParameterId kFirstSetting = link::setting_parameter(link::kFirstSetting);
constexpr int32_t kLinkRevision = link::kVersion << 8;  // BCD: 1.00.

size_t place_of(ParameterId id) { return size_t{id} - kFirstSetting; }

bool is_live(ParameterId id, const link::DriveEnd& link) {
  return (link.report().live >> place_of(id) & 1U) != 0;
}

}  // namespace

link::SettingValues AdapterGroup::settings() const {
  const auto found = stored_.find(module_.module_type);
  link::SettingValues values = found != stored_.end() ? found->second : link::SettingValues{};
  while (values.size() < link::kMaxSettings) {
    values.push_back(module_.settings.value_at(values.size()).factory);
  }
  return values;
}

Parameter AdapterGroup::describe(ParameterId id, const link::DriveEnd& link) const {
  if (is_setting(id)) {
    const link::SettingSpec spec = module_.settings.value_at(place_of(id));
    return choice(id, "Adapter setting", spec.minimum, spec.maximum, spec.factory,
                  is_live(id, link) ? Rule::kReadOnly : Rule::kNone);
  }
  if (id == kRefresh) {
    return choice(id, "Adapter refresh", 0, 1, 0, Rule::kUnsaved);
  }
  constexpr auto kNames = std::to_array<std::string_view>(
      {"Drive link revision", "Drive product", "Drive revision", "Adapter status",
       "Adapter link revision", "Adapter revision"});
  return actual(id, id == kModuleType ? "Module type" : kNames.at(id - 5128U), Signal::kNone);
}

int32_t AdapterGroup::read(ParameterId id, const link::DriveEnd& link) const {
  if (is_setting(id)) {
    return is_live(id, link) ? link.report().live_values.value_at(place_of(id))
                             : settings()[place_of(id)];
  }
  switch (id) {
    case kModuleType:
      return module_.module_type;
    case kRefresh:
      return link.refreshing() ? 1 : 0;
    case 5129:
      return link.identity().product;
    case 5130:
      return link.identity().revision;
    case 5131:
      return static_cast<int32_t>(link.adapter_status());
    case 5133:
      return module_.revision;
    default:
      return kLinkRevision;
  }
}

bool AdapterGroup::write(ParameterId id, uint16_t value) {
  linked_writes_ &= ~(1U << id % 100);
  link::SettingValues values = settings();
  if (values[place_of(id)] == value) {
    return false;
  }
  values[place_of(id)] = value;
  stored_[module_.module_type] = values;
  return true;
}

std::vector<ParameterId> AdapterGroup::unrefreshed(uint32_t excused) const {
  const link::SettingValues values = settings();
  std::vector<ParameterId> changed;
  for (size_t place = 0; place < std::min(in_force_.size(), module_.settings.size()); ++place) {
    if (values[place] != in_force_[place] &&
        ((excused & linked_writes_) >> (link::kFirstSetting + place) & 1U) == 0) {
      changed.push_back(static_cast<ParameterId>(kFirstSetting + place));
    }
  }
  return changed;
}

}  // namespace slot51::sim
