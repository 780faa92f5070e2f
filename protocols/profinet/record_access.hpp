#pragma once

// What the records are: which index reads or changes what.

#include "protocols/profinet/device.hpp"
#include "protocols/profinet/record_header.hpp"

namespace slot51::profinet {

class Relations;

/// One read or write of a record, and who asks for it.
struct RecordAccess {
  Device& device;
  Relations& relations;
  Session* session;  ///< Null for a read without a connection.
  const RecordHeader& header;

  /// The index is one of the three of PROFIdrive's parameter channel.
  bool is_for_parameters() const;
  /// And it is the one whose subslot says which drive object is meant.
  bool is_local() const;
  /// Why that channel cannot be reached in this way, or kOk.
  Status check_parameter_access() const;
  /// From 0 to 4, if the index is that of I&M0 to I&M4.
  std::optional<size_t> im_number() const;
  /// The error for an address at which the device has nothing.
  Status absent() const;
};

/// The block of I&M0 to I&M4.
constexpr BlockType im_block_type(size_t number) {
  return static_cast<BlockType>(static_cast<size_t>(BlockType::kIm0) + number);
}

/// The caller takes `limit` bytes. A longer record is written whole, and is for it to cut.
Status read_record(const RecordAccess& access, size_t limit, ByteWriter& out);
/// There is a session.
Status write_record(const RecordAccess& access, Bytes data);

}  // namespace slot51::profinet
