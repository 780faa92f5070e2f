#include "host-sim/console/listener.hpp"

#include "host-sim/text/escaping.hpp"

namespace slot51::sim {

void Listener::hear(Bytes bytes) {
  heard_ = heard_ || !bytes.empty();
  if (!text_) {
    text_ = reader_.take(bytes);
  }
  while (deframer_.collect(bytes)) {
    const auto frame = deframer_.finish();
    heard_frame_ = heard_frame_ || frame || frame.error() == link::FrameError::kOtherVersion;
  }
}

std::string Listener::why_no_text() const {
  if (!heard_) {
    return quote(port_) +
           " is silent; check that it is the adapter's port, that the board has power, and that it "
           "has been flashed with slot51's image";
  }
  if (heard_frame_) {
    return quote(port_) +
           " carries the drive link's frames, and no text; check that it leads to an adapter, and "
           "that no drive talks on it";
  }
  return quote(port_) + " sends only garbage at " + std::to_string(rate_.bits_per_second()) +
         " bit/s; check that --baud is the rate of the board's image, that the image is slot51's, "
         "and that no other program reads the port";
}

}  // namespace slot51::sim
