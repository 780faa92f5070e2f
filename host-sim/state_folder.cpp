#include "host-sim/state_folder.hpp"

#include <fcntl.h>

#include <nlohmann/json.hpp>

#include "host-sim/notation.hpp"
#include "host-sim/os/log.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

using nlohmann::json;

constexpr int kFormat = 1;
constexpr size_t kLargestFile = size_t{256} * 1024;
constexpr const char* kDriveFile = "drive.json";
constexpr const char* kFlashFile = "adapter.flash";

int32_t integer(const json& value, int32_t lowest, int32_t highest, const std::string& what) {
  if (!value.is_number_integer() || value.get<double>() < lowest || value.get<double>() > highest) {
    throw UserError(what + " is not a whole number from " + std::to_string(lowest) + " to " +
                    std::to_string(highest));
  }
  return value.get<int32_t>();
}

Saved decode(const std::string& text, const Model& model) {
  if (text.size() > kLargestFile) {
    throw UserError("it is over 256 KiB");
  }
  const json file = json::parse(text);
  if (integer(file.at("format"), 1, INT32_MAX, "its format") > kFormat) {
    throw UserError("a later release of slot51-sim wrote it");
  }
  const auto drive = file.at("drive").get<std::string>();
  if (drive != model.key) {
    throw UserError("it belongs to --drive " + quote(drive));
  }
  Saved saved;
  const ParameterSet table(model, false);
  for (const auto& [name, value] : file.at("parameters").get_ref<const json::object_t&>()) {
    const Parameter* parameter = table.find(parse_parameter(name));
    if (parameter == nullptr || !parameter->is_saved()) {
      throw UserError("the drive does not save a parameter " + quote(name));
    }
    saved.parameters[parameter->id] = integer(value, parameter->minimum, parameter->maximum, name);
  }
  for (const auto& [type, values] : file.at("group51").get_ref<const json::object_t&>()) {
    link::SettingValues& settings =
        saved.group51[static_cast<uint16_t>(integer(parse_value(type), 0, UINT16_MAX, type))];
    for (const json& value : values.get_ref<const json::array_t&>()) {
      if (!settings.push_back(static_cast<uint16_t>(integer(value, 0, UINT16_MAX, "a setting")))) {
        throw UserError("group 51 has more than 25 settings");
      }
    }
  }
  return saved;
}

}  // namespace

std::string write_saved(const Saved& saved, const Model& model) {
  json file{{"format", kFormat},
            {"drive", model.key},
            {"parameters", json::object()},
            {"group51", json::object()}};
  for (const auto& [id, value] : saved.parameters) {
    file["parameters"][parameter_text(id)] = value;
  }
  for (const auto& [module_type, values] : saved.group51) {
    file["group51"][std::to_string(module_type)] = std::vector(values.begin(), values.end());
  }
  return file.dump(2) + "\n";
}

Saved read_saved(const std::string& text, const Model& model) {
  try {
    return decode(text, model);
  } catch (const json::exception& error) {
    throw UserError("it is damaged: " + quote(error.what()));
  }
}

StateFolder::StateFolder(const std::string& path, const Model& model, Part part)
    : path_(path), model_(model) {
  if (path.empty()) {
    return;
  }
  std::error_code error;
  std::filesystem::create_directories(path_, error);
  if (error) {
    throw UserError("cannot make the state folder " + quote(path) + ": " + error.message());
  }
  lock_ = lock("lock", part == Part::kBoth ? Lock::kExclusive : Lock::kShared);
  if (part != Part::kBoth) {
    part_lock_ = lock(part == Part::kDrive ? "drive.lock" : "adapter.lock", Lock::kExclusive);
  }
  if (part == Part::kAdapter) {
    return;
  }
  if (const auto text = read_file(path_ / kDriveFile, kLargestFile + 1)) {
    try {
      saved_ = read_saved(*text, model);
    } catch (const UserError& refusal) {
      throw UserError("cannot use " + quote((path_ / kDriveFile).native()) + ": " + refusal.what());
    }
  }
}

File StateFolder::lock(const char* name, Lock kind) const {
  File file(open((path_ / name).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  if (!file) {
    fail("cannot write in the state folder " + quote(path_.native()));
  }
  if (!try_lock(file, path_ / name, kind)) {
    throw UserError("another simulator is using the state folder " + quote(path_.native()));
  }
  return file;
}

void StateFolder::keep_flash(MutableBytes flash, hal::FlashBacking& backing) {
  std::ranges::fill(flash, uint8_t{0xFF});
  if (!lock_) {
    return;
  }
  if (const auto kept = read_file(path_ / kFlashFile, flash.size() + 1)) {
    if (kept->size() != flash.size()) {
      throw UserError(quote((path_ / kFlashFile).native()) + " is damaged: it should have " +
                      std::to_string(flash.size()) + " bytes");
    }
    std::ranges::copy(as_bytes(*kept), flash.begin());
  }
  flash_ = flash;
  flash_copy_.assign(flash.begin(), flash.end());
  backing_ = &backing;
  backing.attach();
}

void StateFolder::poll(Drive* drive) {
  if (!lock_) {
    if (drive != nullptr) {
      drive->finish_saving(drive->save_number(), true);
    }
    return;
  }
  if (writing_.valid() && writing_.wait_for(0s) == std::future_status::timeout) {
    return;
  }
  finish_writing(drive);
  const bool drive_changed = take_drive(drive);
  if (take_flash(false) || drive_changed) {
    begin_writing();
  }
}

bool StateFolder::flush(Drive* drive) {
  if (!lock_) {
    poll(drive);
    return true;
  }
  finish_writing(drive);
  take_drive(drive);
  take_flash(true);
  begin_writing();
  finish_writing(drive);
  return unwritten_.empty();
}

bool StateFolder::take_drive(const Drive* drive) {
  if (drive == nullptr || save_number_ == drive->save_number()) {
    return false;
  }
  save_number_ = drive->save_number();
  unwritten_.drive = write_saved(drive->saved(), model_);
  return true;
}

// A copy made in the middle of a save is what a power cut would leave, which the store survives.
// Some changes come with no request: those of --station, and of an image that does not ask.
bool StateFolder::take_flash(bool even_within_a_save) {
  if (backing_ == nullptr) {
    return false;
  }
  const uint32_t request = backing_->request();
  const bool asked = std::exchange(flash_request_, request) != request;
  if ((!asked && !even_within_a_save && backing_->changing()) ||
      std::ranges::equal(flash_, flash_copy_)) {
    return asked;
  }
  flash_copy_.assign(flash_.begin(), flash_.end());
  unwritten_.flash.emplace(flash_copy_.begin(), flash_copy_.end());
  return true;
}

// The drive's file is written first. The adapter erases its journal of writes to group 51 once the
// drive has taken them, so a flash file that is newer than the drive's would lose those writes.
StateFolder::Unwritten StateFolder::write(const std::filesystem::path& folder, Unwritten files) {
  const auto write_one = [&folder](const char* name, std::optional<std::string>& contents) {
    if (contents) {
      replace_file(folder / name, as_bytes(*contents));
      contents.reset();
    }
  };
  try {
    write_one(kDriveFile, files.drive);
    write_one(kFlashFile, files.flash);
  } catch (const UserError& failure) {
    log(std::string("warning: ") + failure.what());
  }
  return files;
}

void StateFolder::begin_writing() {
  const auto launch = [this](std::launch policy) {
    writing_ = std::async(policy, write, path_, unwritten_);
  };
  try {
    launch(unwritten_.empty() ? std::launch::deferred : std::launch::async);
  } catch (const std::system_error&) {
    launch(std::launch::deferred);  // At the limit on processes, the loop has to wait for the disk.
  }
}

void StateFolder::finish_writing(Drive* drive) {
  if (!writing_.valid()) {
    return;
  }
  unwritten_ = writing_.get();
  if (drive != nullptr) {
    drive->finish_saving(save_number_, !unwritten_.drive);
  }
  if (backing_ != nullptr) {
    backing_->answer(flash_request_, !unwritten_.flash);
  }
}

}  // namespace slot51::sim
