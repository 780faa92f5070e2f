#pragma once

#include <memory>

#include "host-sim/os/stream.hpp"

namespace slot51::sim {

enum class Parity : uint8_t { kNone, kEven };

struct Character {
  uint8_t value = 0;
  /// It came with a parity or framing error, or was a break.
  bool damaged = false;

  bool operator==(const Character&) const = default;
};

/// The line behind --pty, --serial, --drive-link or --adapter.
class SerialLine {
 public:
  virtual ~SerialLine() = default;

  /// What is written while no master has a pseudo-terminal open is dropped.
  virtual void write(Bytes message) = 0;
  virtual void watch(Poller& poller) const = 0;
  /// To be called in every pass of the loop. Returns what has arrived. Throws a UserError if a port
  /// from open_serial() has gone.
  virtual std::vector<Character> receive() = 0;
  /// Any rate that the port's driver accepts; false if it does not. A pseudo-terminal has no rate
  /// and accepts all.
  virtual bool set_baud_rate(uint32_t bits_per_second) = 0;
  /// False while no master has a pseudo-terminal open.
  virtual bool connected() const = 0;
  /// What is written now would wait behind bytes that the kernel has no room for.
  virtual bool backed_up() const { return false; }
  const std::string& path() const { return path_; }

 protected:
  explicit SerialLine(std::string path) : path_(std::move(path)) {}

 private:
  std::string path_;
};

/// A raw pseudo-terminal, with a symbolic link to it at `path` for as long as it lives. Masters may
/// come and go. Only a link to a pseudo-terminal that has ended is replaced. `flag` is the
/// one that named the path.
std::unique_ptr<SerialLine> open_pty(const std::string& path, const std::string& flag = "--pty");

/// A serial port with eight data bits, one stop bit and no flow control.
std::unique_ptr<SerialLine> open_serial(const std::string& device, uint32_t bits_per_second,
                                        Parity parity);

enum class Access : uint8_t { kReadOnly, kReadWrite };

/// An adapter's serial port, or a pseudo-terminal that stands for one: as above, with no parity.
/// Damaged characters are not marked, and once it has gone it is just no longer connected().
std::unique_ptr<SerialLine> open_adapter_port(const std::string& device, uint32_t bits_per_second,
                                              Access access);

/// Undoes the marks with which the kernel reports damaged characters (PARMRK in termios(3)).
class ErrorMarks {
 public:
  /// A mark may be split between two calls.
  std::vector<Character> decode(Bytes bytes);

 private:
  uint8_t mark_length_ = 0;
};

}  // namespace slot51::sim
