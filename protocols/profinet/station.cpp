#include "protocols/profinet/station.hpp"

#include <utility>

#include "protocols/profinet/conditions.hpp"
#include "protocols/profinet/stored_records.hpp"

namespace slot51::profinet {

Station::Station(core::Core& core, ip::Host& host, uint32_t serial_number)
    : core_(core), host_(host), serial_number_(serial_number), sender_(host.interface().port()) {
  const MutableBytes letters(reinterpret_cast<uint8_t*>(name_.begin()), name_.kCapacity);
  if (const auto found = core.store().load(kNameKey, letters);
      found && found->version == kRecordVersion && is_station_name({name_.begin(), found->size})) {
    name_.set_size(found->size);
  }
  const auto found = core.store().load(kImKey, im_);
  if (!found || found->version != kRecordVersion || found->size != im_.size()) {
    blank_im();
  }
  report_name();
}

Station::~Station() {
  core_.store().cancel(name_save_.save);
  core_.store().cancel(im_save_.save);
}

void Station::set_name(std::string_view name, bool permanent) {
  name_.assign(name);
  save(name_save_, kNameKey, bytes_of(name_.view()).first(permanent ? name_.size() : 0));
  report_name();
  // What became of a controller under the old name no longer explains why none is connected.
  diagnostics().clear(condition::kEndings);
  diagnostics().clear(condition::kConnectionRefused);
}

void Station::report_name() {
  constexpr size_t kMostShown = 80;  // The note has to have room for other conditions.
  diagnostics().set_name({name_.begin(), std::min(name_.size(), kMostShown)});
  diagnostics().set(condition::kNoStationName, name_.empty());
  diagnostics().set(condition::kStationName, !name_.empty());
}

bool Station::set_address(const ip::Plan& plan, bool permanent) {
  const bool taken = host_.assign(plan, permanent, pass_.now());
  address_unchecked_ = permanent && ip().plan().source != ip::Plan::Source::kSwitch;
  return taken;
}

void Station::write_ip_suite(ByteWriter& out) const {
  out.be32(ip().address());
  out.be32(ip().mask());
  out.be32(ip().gateway());
}

MutableBytes Station::im(size_t number) {
  SLOT51_ASSERT(number >= 1 && number <= kLastIm);
  return MutableBytes(im_).first(kImOffsets[number]).subspan(kImOffsets[number - 1]);
}

void Station::save_im() { save(im_save_, kImKey, im_); }

void Station::clear_im() {
  blank_im();
  save_im();
}

void Station::blank_im() {
  im_.fill(' ');
  std::ranges::fill(im(kLastIm), uint8_t{0});  // I&M4 is a signature, and the others are text.
}

void Station::save(WatchedSave& watched, uint8_t key, Bytes bytes) {
  watched.unchecked = true;
  core_.store().save(watched.save, key, kRecordVersion, bytes);
}

bool Station::storing() const {
  return name_save_.save.pending() || storing_im() ||
         (address_unchecked_ && core_.group51().storing());
}

bool Station::WatchedSave::take_failure() {
  return std::exchange(unchecked, false) && save.error() != StoreError::kNone;
}

bool Station::take_failure() {
  bool failed = std::exchange(address_unchecked_, false) && core_.group51().store_refused();
  failed |= name_save_.take_failure();
  failed |= take_im_failure();
  return failed;
}

}  // namespace slot51::profinet
