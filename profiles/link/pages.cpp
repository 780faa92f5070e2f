#include "profiles/link/pages.hpp"

namespace slot51::link {

void PageReader::take(const Report& report) {
  if (report.session != session_) {
    *this = {};
    session_ = report.session;
  }
  const auto& bytes = report.additions.pages;
  for (ByteReader pages({bytes.begin(), bytes.end()}); pages.remaining() != 0;) {
    const auto kind = static_cast<PageKind>(pages.u8());
    const ByteReader body(pages.take(pages.u8()));
    if (!pages.ok()) {
      return;
    }
    switch (kind) {
      case PageKind::kOverview:
        take_overview(body);
        break;
      case PageKind::kArguments:
        take_arguments(body);
        break;
      case PageKind::kCounters:
        take_counters(body);
        break;
    }
  }
}

PageReader::Conditions PageReader::conditions() const {
  Conditions whole;
  for (const Entry& entry : entries_) {
    if (entry.has_arguments) {
      whole.push_back(entry.condition);
    }
  }
  return whole;
}

void PageReader::take_overview(ByteReader body) {
  const uint8_t profile = body.u8();
  const uint32_t ip_address = body.le32();
  if (!body.ok()) {
    return;
  }
  has_overview_ = true;
  profile_ = profile <= static_cast<uint8_t>(ProfileKind::kOdva) ? static_cast<ProfileKind>(profile)
                                                                 : ProfileKind::kNone;
  ip_address_ = ip_address;

  const auto before = entries_;
  entries_.clear();
  while (body.remaining() >= sizeof(uint16_t)) {
    Entry entry{.condition = {.number = body.le16()}};
    for (const Entry& known : before) {
      if (known.condition.number == entry.condition.number) {
        entry = known;
      }
    }
    entries_.push_back(entry);
  }
}

void PageReader::take_arguments(ByteReader body) {
  ReportedCondition condition{.number = body.le16()};
  if (!body.ok()) {
    return;
  }
  for (uint32_t& argument : condition.arguments) {
    argument = body.le32();  // Zeros at the end are left out, and the reader yields them.
  }
  for (Entry& entry : entries_) {
    if (entry.condition.number == condition.number) {
      entry = {.condition = condition, .has_arguments = true};
    }
  }
}

void PageReader::take_counters(ByteReader body) {
  for (size_t counter = body.u8(); counter < kCounters && body.remaining() >= sizeof(uint32_t);
       ++counter) {
    counters_[counter] = body.le32();
  }
}

}  // namespace slot51::link
