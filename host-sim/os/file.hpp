#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <utility>

#include "hal/support/bytes.hpp"

namespace slot51::sim {

/// Owns a file descriptor.
class File {
 public:
  explicit File(int fd = -1) : fd_(fd) {}
  File(File&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  File& operator=(File&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~File();

  int fd() const { return fd_; }
  explicit operator bool() const { return fd_ >= 0; }
  /// False, with errno set, if not all of it could be written.
  bool write_all(Bytes bytes) const;

 private:
  int fd_;
};

Bytes as_bytes(std::string_view text);

/// Descriptors below this number may be used for anything.
inline constexpr int kFewFiles = 768;

/// For the descriptors of which a plant has thousands. It moves those past kFewFiles out of the
/// range of select(), which the panel's library depends on.
File one_of_many(File file);

/// Throws a UserError: `what`, then the reason that errno gives, then what to do about it.
[[noreturn]] void fail(const std::string& what, const std::string& cure = {});

enum class Lock : uint8_t { kExclusive, kShared };

/// Locks a file for as long as it is open. False if another holds the lock; any other failure is a
/// UserError that names `path`.
bool try_lock(const File& file, const std::string& path, Lock kind = Lock::kExclusive);

/// Up to `limit` bytes from the start of a file, or nothing if there is no such file.
std::optional<std::string> read_file(const std::filesystem::path& path, size_t limit);

/// Replaces a file so that, whenever the process or the machine stops, it is the old or the new
/// one.
void replace_file(const std::filesystem::path& path, Bytes bytes);

}  // namespace slot51::sim
