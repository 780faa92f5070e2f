#include "host-sim/os/serial_line.hpp"

#include <fcntl.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "host-sim/os/terminal.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

constexpr int kOpenFlags = O_RDWR | kTerminalFlags;

class Terminal : public SerialLine {
 public:
  Terminal(File file, std::string path) : SerialLine(std::move(path)), stream_(std::move(file)) {}

  void write(Bytes message) final { stream_.write(message); }
  void watch(Poller& poller) const override { stream_.watch(poller); }
  bool connected() const final { return !stream_.hung_up(); }
  bool backed_up() const final { return stream_.backed_up(); }

 protected:
  Stream& stream() { return stream_; }

  std::vector<Character> receive_unmarked() {
    std::vector<Character> characters;
    for (const uint8_t byte : stream_.exchange()) {
      characters.push_back({.value = byte});
    }
    return characters;
  }

 private:
  Stream stream_;
};

class PseudoTerminal final : public Terminal {
 public:
  PseudoTerminal(File file, const std::string& link, const std::string& flag)
      : Terminal(std::move(file), link) {
    std::array<char, 64> name{};
    if (unlockpt(stream().fd()) != 0 || ptsname_r(stream().fd(), name.data(), name.size()) != 0) {
      fail("cannot make a pseudo-terminal");
    }
    terminal_ = name.data();
    // The kernel reports "nobody has it open" only after the terminal's first close.
    close(open(terminal_.c_str(), kOpenFlags));
    stream().exchange();
    renew();
    inotify_add_watch(openings_.fd(), terminal_.c_str(), IN_OPEN);
    if (symlink(terminal_.c_str(), link.c_str()) != 0) {
      if (errno == EEXIST) {
        throw UserError(quote(link) + " exists, and " + flag +
                        " replaces only a link that is out of use");
      }
      fail("cannot make the link " + quote(link));
    }
  }

  ~PseudoTerminal() override {
    if (link_target(path()) == terminal_) {
      unlink(path().c_str());
    }
  }

  void watch(Poller& poller) const override {
    Terminal::watch(poller);
    if (!connected()) {
      poller.watch(openings_.fd());
    }
  }

  std::vector<Character> receive() override {
    const bool was_connected = connected();
    std::array<uint8_t, 1024> events;
    while (!was_connected && read(openings_.fd(), events.data(), events.size()) > 0) {
    }
    std::vector<Character> characters = receive_unmarked();
    if (was_connected && !connected()) {
      renew();
    } else if (!characters.empty()) {
      forget_rate();
    }
    return characters;
  }

  bool set_baud_rate(uint32_t /*bits_per_second*/) override { return true; }

 private:
  /// The C library fails a request for parity, which a pseudo-terminal lacks, unless something else
  /// changes too: hence a rate that no master asks for.
  static termios2 at_unused_rate(termios2 settings) {
    settings.c_cflag = (settings.c_cflag & ~tcflag_t{CBAUD | CIBAUD}) | B50;
    return settings;
  }

  /// Drops what the last master left unread, and its settings.
  void renew() {
    const termios2 settings = at_unused_rate(raw_settings(0));
    ioctl(stream().fd(), TCSETSF2, &settings);
  }

  /// Puts the unused rate back once a master has sent something, and so has made its settings. If
  /// it then closes and reopens before the loop notices, its request for parity still succeeds.
  void forget_rate() {
    termios2 settings{};
    if (ioctl(stream().fd(), TCGETS2, &settings) == 0 && (settings.c_cflag & CBAUD) != B50) {
      settings = at_unused_rate(settings);
      ioctl(stream().fd(), TCSETS2, &settings);
    }
  }

  std::string terminal_;
  /// A terminal that nobody has open cannot be waited for, so this wakes the loop when a master
  /// comes. If the user has no inotify instance left, the loop's next pass finds the master.
  File openings_{inotify_init1(IN_NONBLOCK | IN_CLOEXEC)};
};

class SerialPort final : public Terminal {
 public:
  SerialPort(File file, const std::string& device, Parity parity)
      : Terminal(std::move(file), device), parity_(parity) {}

  std::vector<Character> receive() override {
    const std::vector<uint8_t> bytes = stream().exchange();
    if (!connected()) {
      throw UserError("the serial port " + quote(path()) + " has gone");
    }
    return marks_.decode(bytes);
  }

  bool set_baud_rate(uint32_t bits_per_second) override {
    termios2 settings = raw_settings(bits_per_second);
    settings.c_iflag = INPCK | PARMRK;
    settings.c_cflag |= parity_ == Parity::kEven ? PARENB : 0U;
    return apply_settings(stream().fd(), settings);
  }

 private:
  Parity parity_;
  ErrorMarks marks_;
};

class AdapterPort final : public Terminal {
 public:
  using Terminal::Terminal;
  /// Or close() would wait half a minute for a board that takes nothing.
  ~AdapterPort() override {
    if (!is_pseudo_terminal(stream().fd())) {
      ioctl(stream().fd(), TCFLSH, TCOFLUSH);
    }
  }

  std::vector<Character> receive() override { return receive_unmarked(); }
  bool set_baud_rate(uint32_t bits_per_second) override {
    return apply_settings(stream().fd(), raw_settings(bits_per_second));
  }
};

/// Sets the port's rate, and drops what came before.
template <class Port>
std::unique_ptr<SerialLine> start_port(File file, const std::string& device,
                                       uint32_t bits_per_second, auto... rest) {
  const int fd = file.fd();
  auto port = std::make_unique<Port>(std::move(file), device, rest...);
  if (!port->set_baud_rate(bits_per_second)) {
    throw UserError(quote(device) + " cannot run at " + std::to_string(bits_per_second) + " bit/s");
  }
  ask_for_low_latency(fd);
  ioctl(fd, TCFLSH, TCIFLUSH);
  return port;
}

}  // namespace

std::unique_ptr<SerialLine> open_pty(const std::string& path, const std::string& flag) {
  // First, as the new terminal may get the number that the old link names.
  if (is_stale_link(path)) {
    unlink(path.c_str());
  }
  File file(posix_openpt(kOpenFlags));
  if (!file) {
    fail("cannot make a pseudo-terminal");
  }
  return std::make_unique<PseudoTerminal>(std::move(file), path, flag);
}

std::unique_ptr<SerialLine> open_serial(const std::string& device, uint32_t bits_per_second,
                                        Parity parity) {
  return start_port<SerialPort>(
      open_terminal(device, O_RDWR, "'ls /dev/serial/by-id' lists the ports, and --pty needs none"),
      device, bits_per_second, parity);
}

std::unique_ptr<SerialLine> open_adapter_port(const std::string& device, uint32_t bits_per_second,
                                              Access access) {
  // Its number may have gone to somebody's shell by now.
  if (is_stale_link(device)) {
    throw UserError(
        quote(device) +
        " is a link to a pseudo-terminal that has ended; start the program that makes it");
  }
  return start_port<AdapterPort>(
      open_terminal(device, access == Access::kReadOnly ? O_RDONLY : O_RDWR,
                    "see that the board is plugged in; 'ls /dev/serial/by-id' lists the ports"),
      device, bits_per_second);
}

// FF FF stands for FF, and FF 00 X for a damaged X.
std::vector<Character> ErrorMarks::decode(Bytes bytes) {
  std::vector<Character> characters;
  for (const uint8_t byte : bytes) {
    if ((mark_length_ == 0 && byte == 0xFF) || (mark_length_ == 1 && byte == 0)) {
      ++mark_length_;
    } else {
      characters.push_back({.value = byte, .damaged = mark_length_ == 2});
      mark_length_ = 0;
    }
  }
  return characters;
}

}  // namespace slot51::sim
