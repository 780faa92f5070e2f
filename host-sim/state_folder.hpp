#pragma once

#include <future>

#include "hal/virtual/flash_backing.hpp"
#include "host-sim/drive/drive.hpp"
#include "host-sim/os/file.hpp"

namespace slot51::sim {

/// The text of drive.json. Reading throws a UserError unless it can take the whole.
std::string write_saved(const Saved& saved, const Model& model);
Saved read_saved(const std::string& text, const Model& model);

/// The folder behind --state: the drive's saved parameters and the adapter's flash.
/// docs/storage.md gives the formats.
class StateFolder {
 public:
  /// What this process keeps there. One for the drive and one for the adapter may share a folder.
  enum class Part : uint8_t { kBoth, kDrive, kAdapter };

  /// Makes the folder if need be, and locks it. An empty path keeps nothing. Throws a UserError for
  /// a folder that is in use or a file that it cannot take whole, and then leaves the files alone.
  StateFolder(const std::string& path, const Model& model, Part part = Part::kBoth);

  const Saved& saved() const { return saved_; }
  /// Fills `flash` with what was kept, or erases it, and keeps it from then on: the adapter's saves
  /// wait for the disk through `backing`. Call it once, before those below, unless the part
  /// is the drive.
  void keep_flash(MutableBytes flash, hal::FlashBacking& backing);

  /// Writes out what has changed. The disk is left to another thread, so the drive never waits.
  void poll(Drive& drive) { poll(&drive); }
  /// The same, and waits for it. What could not be written earlier gets another try. False if
  /// something is still not on the disk.
  bool flush(Drive& drive) { return flush(&drive); }
  /// The same two, for the adapter's part.
  void poll() { poll(nullptr); }
  bool flush() { return flush(nullptr); }

 private:
  /// The contents of the files that are not on the disk as they should be.
  struct Unwritten {
    bool empty() const { return !drive && !flash; }

    std::optional<std::string> drive;
    std::optional<std::string> flash;
  };

  File lock(const char* name, Lock kind) const;
  void poll(Drive* drive);
  bool flush(Drive* drive);
  /// Returns the files that could not be written.
  static Unwritten write(const std::filesystem::path& folder, Unwritten files);
  /// Each is true if there is something new to write or to answer.
  bool take_drive(const Drive* drive);
  bool take_flash(bool even_within_a_save);
  void begin_writing();
  void finish_writing(Drive* drive);

  std::filesystem::path path_;
  const Model& model_;
  File lock_;
  File part_lock_;
  Saved saved_;
  Bytes flash_;
  hal::FlashBacking* backing_ = nullptr;

  // What take_drive() and take_flash() last saw.
  uint32_t save_number_ = 0;
  uint32_t flash_request_ = 0;
  std::vector<uint8_t> flash_copy_;

  Unwritten unwritten_;  ///< A file that failed is tried again with each later write.
  std::future<Unwritten> writing_;
};

}  // namespace slot51::sim
