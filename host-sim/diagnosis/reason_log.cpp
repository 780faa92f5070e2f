#include "host-sim/diagnosis/reason_log.hpp"

#include "host-sim/diagnosis/notices.hpp"
#include "host-sim/diagnosis/reason.hpp"

namespace slot51::sim {

std::vector<std::string> ReasonLog::lines(const Scene& scene) {
  const Instant now = scene.drive.now();
  if (now < next_look_) {
    return {};
  }
  next_look_ = now + kLookInterval;
  if (const std::optional<Reason> reason = why_not_running(scene)) {
    see("not running: " + reason->text(), "", now);
  }
  for (const Findings::Entry& notice : findings_of(scene).notices) {
    see("notice: " + notice.text, "notice gone: " + std::string(notice.id), now);
  }

  std::vector<std::string> lines;
  const auto is_gone = [now](const Seen& seen) {
    return seen.told ? now - seen.last >= kSettled : seen.last != now;
  };
  for (Seen& seen : seen_) {
    if (is_gone(seen)) {
      if (seen.told && !seen.end_line.empty()) {
        lines.push_back(seen.end_line);
      }
    } else if (!seen.told && now - seen.first >= kSettled) {
      seen.told = true;
      lines.push_back(seen.line);
    }
  }
  std::erase_if(seen_, is_gone);
  return lines;
}

void ReasonLog::see(const std::string& line, std::string end_line, Instant now) {
  if (const auto known = std::ranges::find(seen_, line, &Seen::line); known != seen_.end()) {
    known->last = now;
  } else {
    seen_.push_back({.line = line, .end_line = std::move(end_line), .first = now, .last = now});
  }
}

}  // namespace slot51::sim
