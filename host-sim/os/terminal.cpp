#include "host-sim/os/terminal.hpp"

#include <linux/magic.h>
#include <linux/serial.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {

File open_terminal(const std::string& device, int access, const std::string& if_absent) {
  const std::string in_use =
      quote(device) + " is in use by another program; end that, or ask " + "'fuser -v' which it is";
  File file(open(device.c_str(), access | kTerminalFlags));
  if (!file && errno == EBUSY) {
    throw UserError(in_use);
  }
  if (!file) {
    const bool forbidden = errno == EACCES;
    fail("cannot open " + quote(device),
         forbidden ? "run 'sudo adduser $USER dialout', and log in again" : if_absent);
  }
  if (isatty(file.fd()) == 0) {
    throw UserError(quote(device) +
                    " is not a serial port; 'ls /dev/serial/by-id' lists the ports");
  }
  if (!try_lock(file, device)) {
    throw UserError(in_use);
  }
  return file;
}

termios2 raw_settings(uint32_t bits_per_second) {
  termios2 settings{};
  settings.c_cflag = CS8 | CREAD | CLOCAL | BOTHER;
  settings.c_ispeed = bits_per_second;
  settings.c_ospeed = bits_per_second;
  settings.c_cc[VMIN] = 1;
  return settings;
}

bool apply_settings(int fd, termios2 settings) {
  const int64_t wanted = settings.c_ospeed;
  if (ioctl(fd, TCSETS2, &settings) != 0 || ioctl(fd, TCGETS2, &settings) != 0) {
    return false;
  }
  // A driver answers with the nearest rate that it has. A UART bears an error of about 2 %. A
  // pseudo-terminal's rate has no effect, and its other end may change it at any time.
  return std::abs(settings.c_ospeed - wanted) <= wanted / 50 || is_pseudo_terminal(fd);
}

void ask_for_low_latency(int fd) {
  serial_struct port{};
  if (ioctl(fd, TIOCGSERIAL, &port) == 0) {
    port.flags |= static_cast<int>(ASYNC_LOW_LATENCY);
    ioctl(fd, TIOCSSERIAL, &port);
  }
}

bool is_pseudo_terminal(int fd) {
  struct statfs system {};
  return fstatfs(fd, &system) == 0 && system.f_type == DEVPTS_SUPER_MAGIC;
}

std::string link_target(const std::string& path) {
  std::error_code not_a_link;
  return std::filesystem::read_symlink(path, not_a_link);
}

bool is_stale_link(const std::string& path) {
  struct stat link {};
  struct stat terminal {};
  if (!link_target(path).starts_with("/dev/pts/") || lstat(path.c_str(), &link) != 0) {
    return false;
  }
  // The kernel reuses /dev/pts numbers, so a terminal newer than the link is somebody else's.
  return stat(path.c_str(), &terminal) != 0 ? errno == ENOENT : terminal.st_ctime > link.st_mtime;
}

}  // namespace slot51::sim
