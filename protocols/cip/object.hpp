#pragma once

// CIP's object model. It knows nothing of the network that carries the requests.

#include <optional>

#include "hal/support/time.hpp"
#include "protocols/cip/path.hpp"

namespace slot51::cip {

/// The common services that are used here. A class may have others of its own.
enum class Service : uint8_t {
  kReset = 0x05,
  kGetAttributeSingle = 0x0E,
  kSetAttributeSingle = 0x10,
};

/// One explicit request, from its arrival to its answer. If that has to wait for the drive or the
/// flash, the object returns Status::kPending, and gets the same Call again in a later pass.
struct Call {
  bool gets() const { return service == Service::kGetAttributeSingle; }
  bool sets() const { return service == Service::kSetAttributeSingle; }

  // The network fills these in.
  Service service{};
  Path path{};
  Bytes data{};
  uint32_t sender = 0;  ///< Its address on the network.
  ByteWriter reply{{}};
  Instant now{};

  /// The value of a numeric attribute, to be set or as got. One too large is sent as the largest.
  uint32_t value = 0;
  /// How many of the steps that it has to wait for have been begun.
  uint8_t steps = 0;
  /// More about an error, as its class defines it.
  std::optional<uint16_t> additional_status{};
};

/// CIP's names for unsigned numbers of one, two and four bytes, and for a byte that is 0 or 1. An
/// object reads and writes an attribute of kBytes itself.
enum Type : uint8_t { kBytes, kUsint, kUint, kUdint, kBool };

struct Attribute {
  uint16_t id;
  Type type;
  bool settable = false;
};

inline constexpr bool kSettable = true;

/// What all instances of a class have in common.
struct Class {
  uint16_t id;
  uint16_t revision;
  /// Empty if the object checks attribute numbers itself; they are then settable kBytes.
  std::span<const Attribute> attributes;
};

/// All the instances of one class. Before it gets a call, the Router has checked the instance, and
/// against the Class the attribute and the size of its value.
class Object {
 public:
  const Class& description() const { return class_; }

  virtual bool has_instance(uint16_t instance) const;
  /// False for an attribute of the class that the present configuration lacks.
  virtual bool has_attribute(uint16_t attribute) const;
  /// Gets or sets an attribute.
  virtual Status access(Call& call) = 0;
  /// Any other service.
  virtual Status serve(Call& call);

 protected:
  explicit Object(const Class& description) : class_(description) {}
  ~Object() = default;

 private:
  const Class& class_;
};

/// Success if `in` has been read to its end and no further; else too little or too much data.
Status check_finished(const ByteReader& in);
/// The same for data that should have `size` bytes.
Status check_size(Bytes data, size_t size);

}  // namespace slot51::cip
