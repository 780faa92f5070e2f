#include "host-sim/plant/supervisor.hpp"

#include <sys/resource.h>
#include <sys/wait.h>

#include <csignal>
#include <map>

#include "host-sim/buses/bus_kind.hpp"
#include "host-sim/net/shared_line.hpp"
#include "host-sim/os/clock.hpp"
#include "host-sim/os/log.hpp"
#include "host-sim/os/process.hpp"
#include "host-sim/panel/http.hpp"
#include "host-sim/plant/overview.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/text/strings.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

/// How often the loop wakes, so that the shared lines notice a port's link coming or going.
constexpr Duration kLookAgain = 50ms;
/// For the drives to save their state.
constexpr Duration kLongestEnd = 20s;
constexpr std::string_view kReady = "ready: ";

void make_room_for(size_t drives) {
  constexpr size_t kForEachDrive = 3;
  const size_t few = kForEachDrive * drives + 64;
  const size_t needed = few < size_t{kFewFiles} ? few : few + FD_SETSIZE;
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = std::max<rlim_t>(limit.rlim_cur, needed);
  if (setrlimit(RLIMIT_NOFILE, &limit) != 0) {
    throw UserError("this plant needs " + std::to_string(needed) +
                    " open files; raise the limit that 'ulimit -Hn' shows");
  }
}

std::string in_folder(const std::string& folder, const std::string& name) {
  if (folder.empty()) {
    return {};
  }
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) {
    throw UserError("cannot make the folder " + quote(folder) + ": " + error.message());
  }
  return std::filesystem::path(folder) / name;
}

std::string blame(const PlantDrive& drive) {
  return quote(drive.name) + " (line " + std::to_string(drive.file_line) + "): ";
}

class Supervisor {
 public:
  Supervisor(Plant plant, const Options& flags) : plant_(std::move(plant)) {
    make_room_for(plant_.drives.size());
    std::signal(SIGCHLD, SIG_DFL);  // If it were ignored, there would be no status to report.
    if (flags.panel != "off") {
      panel_.emplace(parse_endpoint(flags.panel), flags.token);
    }
    std::ranges::for_each(plant_.drives, [this](const PlantDrive& drive) { open_line(drive); });
    for (PlantDrive& drive : plant_.drives) {
      drive.options.firmware = flags.firmware;
      drive.options.state = in_folder(flags.state, lower_case(drive.name));
      drive.options.pcap = in_folder(flags.pcap, drive.name + ".pcap");
    }
  }

  bool run(const File& stop) {
    try {
      std::ranges::for_each(plant_.drives, [this](PlantDrive& drive) { start(drive); });
      while (running_ > 0 && !pass(stop.fd())) {
        if (!announced_ && ready_ == members_.size()) {
          announce();
        }
      }
      end_drives();
    } catch (...) {
      failed_ = true;
      end_drives();
      throw;
    }
    return all_well_ && running_ == 0;
  }

 private:
  void end_drives() {
    ending_ = true;
    for (const Member& member : members_) {
      member.process.terminate();
    }
    for (const Instant limit = steady_now() + kLongestEnd; running_ > 0 && steady_now() < limit;) {
      pass(-1);
    }
  }

  /// A plant that fails as it starts says one line.
  void report(const Member& member, const std::string& text) const {
    if (announced_ || !failed_) {
      log(member.plan.name + ": " + text);
    }
  }

  void open_line(const PlantDrive& drive) {
    try {
      if (!drive.shared_port.empty() && !lines_.contains(drive.shared_port)) {
        lines_[drive.shared_port] = find_bus(drive.options.bus).sharing.open(drive.options);
      }
    } catch (const UserError& error) {
      throw UserError(blame(drive) + error.what());
    }
  }

  void start(PlantDrive& drive) {
    Channel drop;
    if (const auto line = lines_.find(drive.shared_port); line != lines_.end()) {
      drop = line->second->add_drop();
      drive.options.attachment.drop = drop.fd();
      drive.options.attachment.where = line->second->where();
    }
    const DriveProcess& process = members_.emplace_back(drive).process;
    const size_t index = last_words_.size();
    last_words_.emplace_back();
    outputs_.add(process.output_fd(), index);
    ++running_;
    replies_.add(process.replies_fd(), index);
  }

  /// True if `stop` is readable.
  bool pass(int stop) {
    poller_.clear();
    const size_t stop_index = poller_.watch(stop);
    outputs_.watch(poller_);
    replies_.watch(poller_);
    // After a failure the lines are left alone, as it may be one of theirs.
    if (!failed_) {
      std::ranges::for_each(lines_, [this](const auto& line) { line.second->watch(poller_); });
    }
    poller_.wait(lines_.empty() ? Duration{1s} : kLookAgain);

    if (!failed_) {
      std::ranges::for_each(
          lines_, [this](const auto& line) { line.second->service(poller_, steady_now()); });
    }
    replies_.service(poller_, [this](size_t index) {
      if (DriveProcess& process = members_[index].process; !process.read_replies()) {
        replies_.remove(process.replies_fd());
      }
    });
    outputs_.service(poller_, [this](size_t index) {
      if (!members_[index].process.read_output([&](const auto& line) { hear(index, line); })) {
        bury(index);
      }
    });
    return poller_.events(stop_index) != 0;
  }

  /// Takes a line of a drive's output. During the start only warnings are kept, each once, since a
  /// hundred drives would all say the same.
  void hear(size_t index, const std::string& line) {
    Member& member = members_[index];
    if (!member.description.empty()) {
      report(member, line);
    } else if (line.starts_with(kReady)) {
      member.description = line.substr(kReady.size());
      ++ready_;
    } else if (line.starts_with("warning: ")) {
      warned_[line].push_back(index);
    } else {
      last_words_[index] = line;
    }
  }

  void bury(size_t index) {
    Member& member = members_[index];
    outputs_.remove(member.process.output_fd());
    const int status = member.process.reap();
    --running_;
    if (member.description.empty() && !ending_) {
      if (WIFEXITED(status) && WEXITSTATUS(status) == kUserErrorStatus) {
        throw UserError(blame(member.plan) + last_words_[index]);
      }
      throw std::runtime_error(blame(member.plan) + "its process ended as it started (" +
                               cause_of_end(status) + "): " + last_words_[index]);
    }
    if (!ending_ || status != 0) {
      all_well_ = false;
      report(member, "its process has ended (" + cause_of_end(status) + ")");
    }
  }

  void announce() {
    announced_ = true;
    for (const Member& member : members_) {
      const std::string& address = member.plan.address;
      log(member.plan.name + ": " + (address.empty() ? "" : address + ", ") + member.description);
    }
    for (const auto& [warning, drives] : std::exchange(warned_, {})) {
      const size_t others = drives.size() - 1;
      log(members_[std::ranges::min(drives)].plan.name +
          (others != 0 ? " and " + std::to_string(others) + " more: " : ": ") + warning);
    }
    std::string line = std::string(kReady) + std::to_string(members_.size()) +
                       (members_.size() == 1 ? " drive" : " drives");
    if (panel_) {
      panel_->start([this](const auto& method, const auto& path,
                           const auto& body) { return serve_plant(members_, method, path, body); },
                    find_plant_file);
      line += ", panel on " + panel_->place().text();
    }
    std::puts(line.c_str());
    std::fflush(stdout);
  }

  Plant plant_;
  std::map<std::string, std::unique_ptr<SharedLine>> lines_;
  Members members_;
  std::optional<PanelServer> panel_;  // After the members, which its threads use.
  Poller poller_;
  Watchlist outputs_;
  Watchlist replies_;

  std::vector<std::string> last_words_;
  std::map<std::string, std::vector<size_t>> warned_;
  size_t running_ = 0;
  size_t ready_ = 0;
  bool announced_ = false;
  bool ending_ = false;
  bool failed_ = false;
  bool all_well_ = true;
};

}  // namespace

bool run_plant(Plant plant, const Options& flags, const File& stop) {
  return Supervisor(std::move(plant), flags).run(stop);
}

}  // namespace slot51::sim
