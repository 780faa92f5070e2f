#include "host-sim/buses/ethercat/description.hpp"

#include "protocols/ethercat/object_table.hpp"

namespace slot51::sim::ethercat {

using namespace slot51::ethercat;

cia301::Catalogue catalogue_of(const Model& model) {
  return {kObjects, static_cast<uint16_t>(2 * link::kWordsPerDataSet * model.data_sets)};
}

std::string device_name(const Model& model) {
  std::string name;
  for (const auto part : cia301::device_name(identity::kEtherCatModuleName, model.name)) {
    name += part;
  }
  return name;
}

std::vector<Pdo> pdos_of(const Model& model, Channel channel) {
  const cia301::Catalogue catalogue = catalogue_of(model);
  std::vector<Pdo> pdos;
  for (const ListDefaults& list : sii::default_pdos(channel)) {
    Pdo& pdo = pdos.emplace_back(Pdo{.head = *catalogue.find({list.index, 0}),
                                     .entries = {},
                                     .assigned = sii::is_assigned(list, channel)});
    for (const uint32_t entry : std::span(list.entries).first(list.count())) {
      pdo.entries.push_back(*catalogue.find(cia301::decode_mapping({}, entry).address));
    }
  }
  return pdos;
}

std::vector<uint8_t> write_sii(const Model& model, uint32_t serial_number, uint16_t alias) {
  const link::Identity drive{
      .data_sets = model.data_sets, .product = model.product, .name = std::string_view(model.name)};
  return write_sii(drive, serial_number, alias);
}

std::vector<uint8_t> write_sii(const link::Identity& drive, uint32_t serial_number,
                               uint16_t alias) {
  std::array<uint8_t, sii::kMaxSize> buffer{};
  const Bytes image = sii::write(buffer, drive, serial_number, alias);
  return {image.begin(), image.end()};
}

}  // namespace slot51::sim::ethercat
