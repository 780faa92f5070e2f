#include "profiles/core/core.hpp"

#include <algorithm>
#include <utility>

namespace slot51::core {
namespace {

// The dual-port RAM and the flash raise no interrupt, so they are looked at this often while an
// answer is awaited.
constexpr Delay kLookAgain = 500us;

}  // namespace

Core::Core(link::Transport& transport, hal::Flash& flash, const link::Hello& module)
    : link_(transport, module),
      process_data_(link_),
      telegram_map_(process_data_, diagnostics_),
      master_(process_data_, telegram_map_, diagnostics_),
      parameters_(link_),
      store_(flash),
      group51_(link_, store_, diagnostics_, module),
      reporter_(link_, diagnostics_, group51_) {
  watch_store();
}

link::AdapterEnd::News Core::poll(Instant now) {
  const link::AdapterEnd::News news = link_.receive(now);
  process_data_.on_news(news);
  if (news.session) {
    master_.on_new_link_session();
  }
  if (news.refreshed()) {
    diagnostics_.clear(condition::kFlashDamaged);
  }
  parameters_.on_news(news, now);
  group51_.on_news(news);
  history_.poll(link_, news, parameters_, now);
  return news;
}

void Core::flush(const BusStatus& status, Pass& pass) {
  master_.flush(pass);
  process_data_.flush();
  group51_.flush(parameters_);
  reporter_.look(status, process_data_.profile_kind(), pass);
  parameters_.send_next(pass.now());
  link_.flush(pass);

  if (next_store_step_ == kNever) {
    next_store_step_ = pass.now() + kLookAgain;
  }
  if (store_.busy()) {
    pass.wake_by(std::max(next_store_step_, pass.now()));
  }
  if (restart_requested_ || parameters_.busy() || (link_.up() && process_data_.awaits_drive())) {
    pass.wake_within(kLookAgain);
  }
}

bool Core::step_store(Instant now) {
  if (!store_.busy() || now < next_store_step_) {
    return false;
  }
  next_store_step_ = kNever;  // Until flush(), so that steps never crowd out the ordinary passes.
  store_.poll();
  watch_store();
  return true;
}

void Core::watch_store() {
  diagnostics_.set(condition::kFlashTooNew, store_.health() == StoreError::kNewerFormat);
  diagnostics_.set(condition::kFlashWorn, store_.health() == StoreError::kFlashFailed);
  if (store_.damaged_places() != std::exchange(damage_seen_, store_.damaged_places())) {
    diagnostics_.raise(condition::kFlashDamaged);
  }
}

void Core::restart() {
  if (!last_order_) {
    process_data_.flush();
    last_order_ = Ticket{link_.command().sequence};
  }
  // A new session withdraws what the drive has not read, and that may be a stop.
  if (!link_.up() || process_data_.taken(*last_order_)) {
    restart_requested_ = false;
    last_order_.reset();
    link_.leave_session();
  }
}

void Core::release() {
  master_.reset();
  process_data_.use(nullptr);
  telegram_map_.reset(std::endian::little);
  diagnostics_.set_name({});
  diagnostics_.clear(Family::kAnyBus, Family::kLast);
}

}  // namespace slot51::core
