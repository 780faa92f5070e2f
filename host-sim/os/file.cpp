#include "host-sim/os/file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/select.h>
#include <unistd.h>

#include <system_error>

#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {

File::~File() {
  if (fd_ >= 0) {
    close(fd_);
  }
}

bool File::write_all(Bytes bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = write(fd_, bytes.data(), bytes.size());
    if (written < 0) {
      return false;
    }
    bytes = bytes.subspan(static_cast<size_t>(written));
  }
  return true;
}

Bytes as_bytes(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

File one_of_many(File file) {
  if (file.fd() >= kFewFiles) {
    file = File(fcntl(file.fd(), F_DUPFD_CLOEXEC, FD_SETSIZE));
  }
  if (!file) {
    fail("cannot open enough files", "raise the limit that 'ulimit -Hn' shows");
  }
  return file;
}

void fail(const std::string& what, const std::string& cure) {
  throw UserError(what + ": " + std::generic_category().message(errno) +
                  (cure.empty() ? "" : "; " + cure));
}

bool try_lock(const File& file, const std::string& path, Lock kind) {
  const bool locked = flock(file.fd(), (kind == Lock::kShared ? LOCK_SH : LOCK_EX) | LOCK_NB) == 0;
  if (!locked && errno != EWOULDBLOCK) {
    fail("cannot lock " + quote(path));
  }
  return locked;
}

std::optional<std::string> read_file(const std::filesystem::path& path, size_t limit) {
  const File file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (!file && errno == ENOENT) {
    return std::nullopt;
  }
  if (file) {
    fcntl(file.fd(), F_SETFL, 0);  // Blocking from here on, so that a pipe is read to its end.
  }
  std::string text(limit, '\0');
  size_t size = 0;
  for (ssize_t count = 1; count != 0 && size < limit; size += static_cast<size_t>(count)) {
    count = file ? read(file.fd(), &text[size], limit - size) : -1;
    if (count < 0) {
      fail("cannot read " + quote(path.native()));
    }
  }
  text.resize(size);
  return text;
}

void replace_file(const std::filesystem::path& path, Bytes bytes) {
  const std::string draft = path.native() + ".new";
  const File file(open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
  if (!file || !file.write_all(bytes) || fsync(file.fd()) != 0 ||
      rename(draft.c_str(), path.c_str()) != 0) {
    fail("cannot write " + quote(path.native()));
  }
  const File folder(open(path.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  fsync(folder.fd());
}

}  // namespace slot51::sim
