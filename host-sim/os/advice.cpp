#include "host-sim/os/advice.hpp"

#include <cerrno>
#include <filesystem>

#include "host-sim/os/file.hpp"
#include "host-sim/text/escaping.hpp"

namespace slot51::sim {
namespace {

std::filesystem::path own_path() {
  std::error_code error;
  const std::filesystem::path path = std::filesystem::read_symlink("/proc/self/exe", error);
  return error ? "slot51-sim" : path;
}

}  // namespace

void fail_to_listen(const std::string& what, const std::string& flag) {
  const int cause = errno;
  std::string cure = "choose another place with " + flag;
  if (cause == EADDRINUSE) {
    cure += ", or end the program that has it, which 'ss -lntup' names";
  } else if (cause == EACCES) {
    cure += ", or allow ports below 1024 with " + command_to_grant("cap_net_bind_service");
  } else if (cause == EADDRNOTAVAIL) {
    cure += "; 'ip address' lists those of this machine";
  }
  errno = cause;
  fail(what, cure);
}

std::string command_to_grant(const std::string& capability) {
  const int cause = errno;
  const std::string command =
      "sudo setcap " + capability + "+ep " + shell_word(own_path().native());
  errno = cause;
  const char mark = command.find('\'') == std::string::npos ? '\'' : '"';
  return mark + command + mark;
}

std::string master_command(const std::string& name) {
  const std::filesystem::path installed =
      own_path().parent_path().parent_path() / "share/slot51/masters" / name;
  std::error_code absent;
  return "/usr/bin/python3 " + (std::filesystem::exists(installed, absent)
                                    ? shell_word(installed.native())
                                    : "tests/masters/" + name);
}

}  // namespace slot51::sim
