#pragma once

// The kernel's terminal devices: serial ports and pseudo-terminals.

// The kernel's termios2 takes any baud rate. Its header cannot be mixed with <termios.h>.
#include <asm/termbits.h>
#include <fcntl.h>

#include "host-sim/os/file.hpp"

namespace slot51::sim {

inline constexpr int kTerminalFlags = O_NOCTTY | O_NONBLOCK | O_CLOEXEC;

/// Opens a terminal with O_RDONLY or O_RDWR, and locks it. Throws a UserError that says what to
/// check, which for a device that is not there is `if_absent`.
File open_terminal(const std::string& device, int access, const std::string& if_absent);

/// Eight data bits, no parity, one stop bit, no flow control and no processing.
termios2 raw_settings(uint32_t bits_per_second);
/// False if the driver refuses them, or has no rate near enough.
bool apply_settings(int fd, termios2 settings);
/// An FTDI chip otherwise holds what it has received back for 16 ms. Other drivers may refuse.
void ask_for_low_latency(int fd);

/// For the end that programs open as /dev/pts/N.
bool is_pseudo_terminal(int fd);
/// Empty if `path` is not a symbolic link.
std::string link_target(const std::string& path);
/// `path` is a link to a pseudo-terminal that has ended.
bool is_stale_link(const std::string& path);

}  // namespace slot51::sim
