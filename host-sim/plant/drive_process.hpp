#pragma once

#include <sys/types.h>

#include <deque>
#include <future>
#include <mutex>

#include "host-sim/options.hpp"
#include "host-sim/os/channel.hpp"
#include "host-sim/panel/reply.hpp"

namespace slot51::sim {

/// A plant's drive, which has a process of its own because lwIP's state is global. The process is a
/// fork that runs a Simulator, so it shares nearly all its pages with the others. It cannot outlive
/// its parent.
class DriveProcess {
 public:
  /// To be called while the parent has no other thread.
  explicit DriveProcess(const Options& options);
  ~DriveProcess();
  DriveProcess(const DriveProcess&) = delete;
  DriveProcess& operator=(const DriveProcess&) = delete;

  /// Hands a request to the drive's API, from any thread. Once the process has ended, the future
  /// holds nothing. A drive that comes to it after `deadline`, by steady_now(), does not act on it.
  std::future<std::optional<ApiReply>> ask(const std::string& method, const std::string& path,
                                           const std::string& body, Instant deadline);

  // For the parent's loop.

  int output_fd() const { return output_.fd(); }
  int replies_fd() const { return requests_.fd(); }
  /// Passes on each whole line that it has printed or logged. False once it has ended.
  bool read_output(const std::function<void(const std::string&)>& take);
  /// False once it has ended.
  bool read_replies();
  /// Asks it to save its state and end.
  void terminate() const;
  /// Waits for it, and gives its status as waitpid(2) does.
  int reap();

  pid_t pid() const { return pid_; }

 private:
  pid_t pid_ = 0;
  bool reaped_ = false;
  File output_;
  std::string unfinished_line_;
  Channel requests_;
  std::string unfinished_reply_;

  std::mutex mutex_;
  /// The drive answers in order.
  std::deque<std::promise<std::optional<ApiReply>>> awaited_;
};

}  // namespace slot51::sim
