#include "profiles/core/reporter.hpp"

#include <numeric>

namespace slot51::core {
namespace {

constexpr size_t kCountersPerPage = 4;
constexpr size_t kCounterPages = (link::kCounters + kCountersPerPage - 1) / kCountersPerPage;

link::Counters totals_of(const link::CounterValues& values) {
  const auto sum = [&values](Counter first, Counter last) {
    return std::accumulate(values.begin() + static_cast<size_t>(first),
                           values.begin() + static_cast<size_t>(last) + 1, uint32_t{0});
  };
  return {.received = sum(Counter::kCyclicTelegrams, Counter::kRequests),
          .refused = sum(Counter::kRefusedRequests, Counter::kRefusedConfigurations),
          .dropped = sum(Counter::kDamagedFrames, Counter::kTurnedAwayClients),
          .timeouts = sum(Counter::kMasterTimeouts, Counter::kMasterTimeouts)};
}

void write_arguments(const Finding& finding, ByteWriter& out) {
  std::span<const uint32_t> arguments = finding.arguments;
  while (!arguments.empty() && arguments.back() == 0) {
    arguments = arguments.first(arguments.size() - 1);
  }
  out.le16(finding.condition->number);
  for (const uint32_t argument : arguments) {
    out.le32(argument);
  }
}

}  // namespace

void Reporter::look(const BusStatus& status, link::ProfileKind profile, Pass& pass) {
  if (!link_.up()) {
    return;
  }
  const bool overview_changed = facts_changed() || profile != profile_;
  due_ = overview_changed || status != status_ ||
         (!pass.runs(pause_) && (turning_ || diagnostics_.counters() != counters_));
  if (due_) {
    next_page_ = overview_changed ? 0 : next_page_;
    status_ = status;
    profile_ = profile;
    pass.again();
  }
}

void Reporter::send(Pass& pass) {
  if (facts_changed()) {
    next_page_ = 0;
    group51_.update(report_);
    write_note();
  }
  diagnostics_changes_ = diagnostics_.changes();
  counters_ = diagnostics_.counters();

  report_.status = status_.status;
  report_.reachable = status_.reachable ? 1 : 0;
  report_.leds = status_.leds;
  report_.counters = totals_of(counters_);
  const bool began_round = next_page_ == 0;
  const bool ended_round = add_pages();
  turning_ = !began_round || !ended_round;
  pass.start(pause_, ended_round ? kInterval : kPageTurn);
  link_.send(report_);
}

/// The note is for people, and all that an older drive shows: as many sentences as fit, in order.
void Reporter::write_note() {
  constexpr std::string_view kSeparator = "; ";
  auto& note = report_.note;
  note.clear();
  for (const Finding& finding : reported()) {
    std::array<char, decltype(report_.note)::kCapacity> sentence;
    const size_t length =
        format(sentence, finding.condition->pattern, finding.arguments, diagnostics_.name());
    const std::string_view separator = note.empty() ? "" : kSeparator;
    // The beginning of an error is better than none of it.
    if (note.size() + separator.size() + length > note.kCapacity &&
        finding.condition->severity < Severity::kConfigError) {
      return;
    }
    note.append(separator);
    note.append({sentence.data(), length});
  }
}

bool Reporter::add_pages() {
  auto& pages = report_.additions.pages;
  pages.clear();
  std::array<uint8_t, link::kReport.capacity()> rest;
  const size_t room = rest.size() - link::encode(report_, rest).size();
  const size_t count = 1 + reported().size() + kCounterPages;
  for (; next_page_ < count; ++next_page_) {
    std::array<uint8_t, link::kPageHeader + link::kLongestPageBody> page;
    ByteWriter out(page);
    write_page(next_page_, out);
    SLOT51_ASSERT(out.ok());
    if (pages.size() + out.size() > room) {
      SLOT51_ASSERT(!pages.empty());
      return false;
    }
    pages.append(out.written());
  }
  next_page_ = 0;
  return true;
}

/// A round is the overview, the arguments of each condition, and then the counters.
void Reporter::write_page(size_t page, ByteWriter& out) const {
  const std::span<const Finding> findings = reported();
  const auto begin = [&out](link::PageKind kind) {
    out.u8(static_cast<uint8_t>(kind));
    out.u8(0);  // The length, below.
  };
  if (page == 0) {
    begin(link::PageKind::kOverview);
    out.u8(static_cast<uint8_t>(profile_));
    out.le32(diagnostics_.ip_address());
    for (const Finding& finding : findings) {
      out.le16(finding.condition->number);
    }
  } else if (page <= findings.size()) {
    begin(link::PageKind::kArguments);
    write_arguments(findings[page - 1], out);
  } else {
    const size_t first = (page - 1 - findings.size()) * kCountersPerPage;
    begin(link::PageKind::kCounters);
    out.u8(static_cast<uint8_t>(first));
    for (size_t counter = first; counter < std::min(first + kCountersPerPage, link::kCounters);
         ++counter) {
      out.le32(counters_[counter]);
    }
  }
  out.written()[1] = static_cast<uint8_t>(out.size() - link::kPageHeader);
}

std::span<const Finding> Reporter::reported() const {
  const std::span<const Finding> standing = diagnostics_.standing();
  return standing.first(std::min(standing.size(), link::kMostReportedConditions));
}

}  // namespace slot51::core
