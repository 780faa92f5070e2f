#include "host-sim/buses/ethercat/esi_dictionary.hpp"

#include <map>
#include <set>

#include "host-sim/buses/dictionary_listing.hpp"
#include "host-sim/notation.hpp"
#include "protocols/ethercat/object_table.hpp"
#include "protocols/ethercat/sdo_information.hpp"

namespace slot51::sim::ethercat {
namespace {

using namespace slot51::ethercat;
using cia301::Entry;
using cia301::Type;

/// An entry, with the name and the default that it has on this drive.
struct Item {
  Entry entry;
  std::string name;
  std::optional<uint32_t> factory;
};

/// A variable, or a head and its members.
using Object = std::vector<Item>;

Item item_of(const ListedEntry& listed) {
  const Entry& entry = listed.entry;
  Item item{.entry = entry, .name = listed.name, .factory = {}};
  if (const std::optional<Parameter>& parameter = listed.parameter) {
    // An ESI wants the names in an object to differ, and group 51's do not.
    item.name = parameter_text(parameter->id) + " " + listed.name;
    if (parameter->rule != Rule::kReadOnly) {
      item.factory = static_cast<uint32_t>(parameter->factory);
    }
    return item;
  }
  if (entry.is(cia301::kHasValue)) {
    item.factory = entry.value;
  }
  for (const ListDefaults& list : kLists) {
    if (list.index == entry.index) {
      item.factory = entry.sub == 0
                         ? list.count()
                         : (entry.sub <= list.count() ? list.entries[entry.sub - 1U] : 0);
    }
  }
  return item;
}

void add_flags(XmlElement parent, const Entry& entry) {
  XmlElement flags = parent.add("Flags");
  XmlElement access = flags.add_text("Access", entry.is(cia301::kWritable) ? "rw" : "ro");
  if (entry.is(cia301::kSetupOnly)) {
    access.set({{"WriteRestrictions", "PreOP"}});
  }
  if (entry.is(cia301::kMappable)) {
    flags.add_text("PdoMapping", entry.is(cia301::kWritable) ? "RT" : "T");
  }
}

void add_default(XmlElement info, const Item& item) {
  if (item.factory) {
    std::array<uint8_t, 4> bytes{};
    store_le32(bytes.data(), *item.factory);
    info.add_text("DefaultData", esi_data(Bytes(bytes).first(size_of(item.entry.type))));
  }
}

class Writer {
 public:
  explicit Writer(XmlElement dictionary)
      : types_(dictionary.add("DataTypes")), objects_(dictionary.add("Objects")) {}

  void add(const Object& object) {
    const Item& head = object.front();
    const bool variable = !head.entry.is_head();
    const std::string name = "DT" + hex4(head.entry.index);
    const size_t bits = variable ? bit_length(head.entry.type) : add_structure(name, object);

    XmlElement element = objects_.add("Object");
    element.add_text("Index", esi_hex(head.entry.index));
    element.add_text("Name", head.name);
    element.add_text("Type", variable ? use(head.entry.type) : name);
    element.add_text("BitSize", bits);
    XmlElement info = element.add("Info");
    if (variable) {
      add_default(info, head);
      add_flags(element, head.entry);
      return;
    }
    for (const Item& item : object) {
      XmlElement member = info.add("SubItem");
      member.add_text("Name", item.entry.sub == 0 ? kCountName : item.name);
      add_default(member.add("Info"), item);
    }
  }

 private:
  XmlElement add_type(const std::string& name, size_t bits, const std::string& base = {}) {
    XmlElement type = types_.add("DataType");
    type.add_text("Name", name);
    if (!base.empty()) {
      type.add_text("BaseType", base);
    }
    type.add_text("BitSize", bits);
    return type;
  }

  /// Declares a basic type on its first use, and returns its name.
  std::string use(Type type) {
    if (declared_.insert(type).second) {
      add_type(esi_type(type), bit_length(type));
    }
    return esi_type(type);
  }

  /// The offsets are those of a complete access. Returns the size in bits.
  size_t add_structure(const std::string& name, const Object& object) {
    constexpr size_t kCountBits = 16;
    size_t bits = 0;
    for (const Item& item : object) {
      use(item.entry.type);
      bits += item.entry.sub == 0 ? kCountBits : 8 * size_of(item.entry.type);
    }
    // An ESI's array has one set of flags for all its members.
    const Entry& first = object.at(1).entry;
    const bool array = object.front().entry.code == cia301::Code::kArray;
    if (array) {
      XmlElement bounds =
          add_type(name + "ARR", bits - kCountBits, esi_type(first.type)).add("ArrayInfo");
      bounds.add_text("LBound", 1);
      bounds.add_text("Elements", object.size() - 1);
    }

    XmlElement type = add_type(name, bits);
    size_t offset = 0;
    for (const Item& item : std::span(object).first(array ? 2 : object.size())) {
      const Entry& entry = item.entry;
      const bool elements = array && entry.sub != 0;
      XmlElement member = type.add("SubItem");
      if (!elements) {
        member.add_text("SubIdx", entry.sub);
      }
      member.add_text("Name", entry.sub == 0 ? kCountName : (elements ? "Elements" : item.name));
      member.add_text("Type", elements ? name + "ARR" : esi_type(entry.type));
      member.add_text("BitSize", elements ? bits - kCountBits : bit_length(entry.type));
      member.add_text("BitOffs", offset);
      add_flags(member, entry);
      offset += entry.sub == 0 ? kCountBits : 8 * size_of(entry.type);
    }
    return bits;
  }

  XmlElement types_;
  XmlElement objects_;
  std::set<Type> declared_;
};

}  // namespace

std::string esi_hex(uint32_t number, size_t digits) { return "#x" + hex_digits(number, digits); }

std::string esi_data(Bytes bytes) {
  std::string text;
  for (const uint8_t byte : bytes) {
    text += hex_digits(byte, 2);
  }
  return text;
}

std::string esi_type(Type type) {
  static const std::map<Type, std::string> kNames{
      {Type::kBool, "BOOL"},
      {Type::kInt8, "SINT"},
      {Type::kInt16, "INT"},
      {Type::kInt32, "DINT"},
      {Type::kUint8, "USINT"},
      {Type::kUint16, "UINT"},
      {Type::kUint32, "UDINT"},
      {Type::kVisibleString,
       "STRING(" + std::to_string(bit_length(Type::kVisibleString) / 8) + ")"},
  };
  return kNames.at(type);
}

void write_dictionary(XmlElement dictionary, const Drive& drive) {
  Writer writer(dictionary);
  for (const auto& [index, entries] : list_dictionary(kObjects, drive)) {
    Object object;
    std::ranges::transform(entries, std::back_inserter(object), item_of);
    writer.add(object);
  }
}

}  // namespace slot51::sim::ethercat
