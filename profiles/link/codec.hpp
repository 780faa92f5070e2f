#pragma once

// Turns the link's messages into bytes and back. A message's `fields` lists them in wire order. A
// number is little-endian, and a list is a count and then its items.

#include <bit>
#include <type_traits>

#include "hal/support/bytes.hpp"
#include "hal/support/fixed_vector.hpp"
#include "hal/support/flags.hpp"

namespace slot51::link {

static_assert(std::endian::native == std::endian::little,
              "lists of numbers are copied as they are");

template <class T>
concept Number = std::is_integral_v<T> || std::is_enum_v<T>;

class Encoder;

/// A message, or a struct within one.
template <class T>
concept HasFields = requires(Encoder& encoder, const T& part) {
  T::fields(encoder, part);
};

/// Its `additions` follow its fields on the link, and may be missing there.
template <class Message>
concept HasAdditions = requires(Message message) {
  message.additions;
};

/// What a `fields` is given in order to write them.
class Encoder {
 public:
  explicit Encoder(ByteWriter& out) : out_(out) {}

  void operator()(const auto&... fields) { (put(fields), ...); }

 private:
  template <Number T>
  void put(const T& value) {
    static_assert(sizeof(T) <= sizeof(uint32_t));
    if constexpr (sizeof(T) == 1) {
      out_.u8(static_cast<uint8_t>(value));
    } else if constexpr (sizeof(T) == 2) {
      out_.le16(static_cast<uint16_t>(value));
    } else {
      out_.le32(static_cast<uint32_t>(value));
    }
  }

  template <class Bit>
  void put(const Flags<Bit>& flags) {
    put(flags.raw);
  }

  template <HasFields T>
  void put(const T& part) {
    T::fields(*this, part);
  }

  template <class T, size_t N>
  void put(const FixedVector<T, N>& list) {
    out_.u8(static_cast<uint8_t>(list.size()));
    if constexpr (Number<T>) {
      out_.put(reinterpret_cast<const uint8_t*>(list.begin()), list.size() * sizeof(T));
    } else {
      for (const T& item : list) {
        put(item);
      }
    }
  }

  ByteWriter& out_;
};

/// What a `fields` is given in order to read them. A list that is too long fails the reader.
class Decoder {
 public:
  explicit Decoder(ByteReader& in) : in_(in) {}

  void operator()(auto&... fields) { (get(fields), ...); }

 private:
  template <Number T>
  void get(T& value) {
    static_assert(sizeof(T) <= sizeof(uint32_t));
    if constexpr (sizeof(T) == 1) {
      value = static_cast<T>(in_.u8());
    } else if constexpr (sizeof(T) == 2) {
      value = static_cast<T>(in_.le16());
    } else {
      value = static_cast<T>(in_.le32());
    }
  }

  template <class Bit>
  void get(Flags<Bit>& flags) {
    get(flags.raw);
  }

  template <HasFields T>
  void get(T& part) {
    T::fields(*this, part);
  }

  template <class T, size_t N>
  void get(FixedVector<T, N>& list) {
    const size_t count = in_.u8();
    if (count > N) {
      in_.fail();
      return;
    }
    list.set_size(count);
    if constexpr (Number<T>) {
      in_.copy_to(reinterpret_cast<uint8_t*>(list.begin()), count * sizeof(T));
    } else {
      for (T& item : list) {
        get(item);
      }
    }
  }

  ByteReader& in_;
};

/// Returns the part of `out` that it has filled, which is empty if the message does not fit.
template <class Message>
Bytes encode(const Message& message, MutableBytes out) {
  ByteWriter writer(out);
  Encoder encoder(writer);
  Message::fields(encoder, message);
  if constexpr (HasAdditions<Message>) {
    encoder(message.additions);
  }
  return writer.ok() ? writer.written() : Bytes{};
}

/// False, with `message` as it was, if the bytes do not begin with such a message. More may follow,
/// so that a later release can add fields.
template <class Message>
bool decode(Bytes bytes, Message& message) {
  ByteReader reader(bytes);
  Decoder decoder(reader);
  Message decoded;
  Message::fields(decoder, decoded);
  if (!reader.ok()) {
    return false;
  }
  if constexpr (HasAdditions<Message>) {
    decode(reader.take_rest(), decoded.additions);
  }
  message = decoded;
  return true;
}

}  // namespace slot51::link
