#include "protocols/cia301/sdo_message.hpp"

#include <algorithm>

namespace slot51::cia301 {
namespace {

// The first byte of a message. Its top three bits are the command specifier.
constexpr unsigned kSpecifierShift = 5;
// In an initiate. The two bits above these count the unused bytes of an expedited transfer.
constexpr unsigned kSizeIndicated = 0x01;
constexpr unsigned kExpedited = 0x02;
// In a segment. The three bits between these count its unused bytes.
constexpr unsigned kLastSegment = 0x01;
constexpr unsigned kToggle = 0x10;

constexpr SdoRoom kRoom;

/// CiA 301's server command specifiers.
enum Specifier : uint8_t {
  kSegmentUploaded = 0,
  kSegmentDownloaded = 1,
  kUploadInitiated = 2,
  kDownloadInitiated = 3,
  kAborted = 4,
};

void put_command(ByteWriter& out, Specifier specifier, size_t bits = 0) {
  out.u8(static_cast<uint8_t>(unsigned{specifier} << kSpecifierShift | bits));
}

void put_initiate(ByteWriter& out, Specifier specifier, Address address, size_t bits = 0) {
  put_command(out, specifier, bits);
  out.le16(address.index);
  out.u8(address.sub);
}

}  // namespace

SdoRequest parse_sdo_request(std::span<const uint8_t, kSdoMessageSize> message) {
  ByteReader in(message);
  const unsigned first = in.u8();
  SdoRequest request{
      .command = std::min(static_cast<SdoCommand>(first >> kSpecifierShift), SdoCommand::kUnknown)};
  if (request.command == SdoCommand::kDownloadSegment ||
      request.command == SdoCommand::kUploadSegment) {
    request.toggle = (first & kToggle) != 0;
    request.data = in.take(kRoom.segment - (first >> 1 & 7U));
    request.last = (first & kLastSegment) != 0;
    return request;
  }
  request.address.index = in.le16();
  request.address.sub = in.u8();
  if ((first & kExpedited) != 0) {
    request.data = in.take(kRoom.expedited - (first >> 2 & 3U));
    request.last = true;
  } else if ((first & kSizeIndicated) != 0) {
    request.size = in.le32();
  }
  return request;
}

void put_sdo_response(ByteWriter& out, const SdoResponse& response) {
  const size_t end = out.size() + kSdoMessageSize;
  const size_t count = response.data.size();
  const unsigned toggle = response.toggle ? kToggle : 0;
  switch (response.command) {
    case SdoCommand::kInitiateDownload:
      put_initiate(out, kDownloadInitiated, response.address);
      break;
    case SdoCommand::kDownloadSegment:
      put_command(out, kSegmentDownloaded, toggle);
      break;
    case SdoCommand::kInitiateUpload:
      if (response.expedited) {
        put_initiate(out, kUploadInitiated, response.address,
                     (kRoom.expedited - count) << 2 | kExpedited | kSizeIndicated);
      } else {
        put_initiate(out, kUploadInitiated, response.address, kSizeIndicated);
        out.le32(response.size);
      }
      break;
    case SdoCommand::kUploadSegment:
      put_command(out, kSegmentUploaded,
                  toggle | (kRoom.segment - std::min(count, kRoom.segment)) << 1 |
                      (response.last ? kLastSegment : 0));
      break;
    default:
      put_initiate(out, kAborted, response.address);
      out.le32(static_cast<uint32_t>(response.abort));
  }
  out.put(response.data);
  out.fill(end - std::min(end, out.size()));
}

}  // namespace slot51::cia301
