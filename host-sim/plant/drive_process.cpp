#include "host-sim/plant/drive_process.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "host-sim/os/log.hpp"
#include "host-sim/os/signals.hpp"
#include "host-sim/simulator.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

using Kind = Channel::Kind;

bool await(const Channel& channel, short event) {
  pollfd wanted{.fd = channel.fd(), .events = event, .revents = 0};
  return poll(&wanted, 1, -1) < 0 || (wanted.revents & (POLLHUP | POLLERR)) == 0;
}

void send_reply(const Channel& channel, const ApiReply& reply) {
  for (Bytes rest = as_bytes(reply.body); await(channel, POLLOUT);) {
    const Bytes piece = rest.first(std::min(rest.size(), Channel::kLargestMessage));
    const Kind kind = piece.size() == rest.size() ? Kind::kData : Kind::kPart;
    if (channel.send({kind, static_cast<uint64_t>(reply.status), piece})) {
      if (kind == Kind::kData) {
        return;
      }
      rest = rest.subspan(piece.size());
    }
  }
}

/// A request is the method, the size of the path and the path, with a space after the first two,
/// and then the body. Its number is the deadline.
void serve_requests(const Channel& channel, Simulator& simulator) {
  const auto serve = [&](const Channel::Message& message) {
    const std::string text(message.bytes.begin(), message.bytes.end());
    const size_t method_end = text.find(' ');
    const size_t path_start = text.find(' ', method_end + 1) + 1;
    const size_t path_size = std::stoul(text.substr(method_end + 1));
    const Instant deadline = Instant{} + Duration{static_cast<Duration::rep>(message.number)};
    send_reply(channel,
               simulator.answer(text.substr(0, method_end), text.substr(path_start, path_size),
                                text.substr(path_start + path_size), deadline));
  };
  while (await(channel, POLLIN) && channel.receive(serve)) {
  }
}

/// Leaves standard input, output and error open, and these two.
void close_all_but(int one, int other) {
  unsigned first = STDERR_FILENO + 1;
  for (const int kept : {std::min(one, other), std::max(one, other)}) {
    if (kept >= 0) {
      close_range(first, static_cast<unsigned>(kept) - 1, 0);
      first = static_cast<unsigned>(kept) + 1;
    }
  }
  closefrom(static_cast<int>(first));
}

/// It ends with _exit(), as the objects that it has inherited are the parent's to destroy.
[[noreturn]] void be_the_drive(const Options& options, const Channel& requests) {
  std::optional<Simulator> simulator;
  try {
    const File stop = catch_ending_signals();
    simulator.emplace(options);
    std::thread([&] { serve_requests(requests, *simulator); }).detach();
    simulator->run(stop);
    _exit(0);
  } catch (const std::exception& error) {
    log(error.what());
    _exit(exit_status_for(error));
  }
}

}  // namespace

DriveProcess::DriveProcess(const Options& options) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) {
    fail("cannot make a pipe for a drive");
  }
  output_ = one_of_many(File(ends[0]));
  const File its_output(ends[1]);
  Channel its_requests;
  std::tie(requests_, its_requests) = Channel::make_pair();

  const pid_t parent = getpid();
  pid_ = fork();
  if (pid_ < 0) {
    fail("cannot start a process for each drive ('ulimit -u' shows the limit)");
  }
  if (pid_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) {
      _exit(1);
    }
    setpgid(0, 0);  // Ctrl-C goes to the parent alone, which ends the drives in good order.
    dup2(its_output.fd(), STDOUT_FILENO);
    dup2(its_output.fd(), STDERR_FILENO);
    close_all_but(its_requests.fd(), options.attachment.drop);
    be_the_drive(options, its_requests);
  }
}

DriveProcess::~DriveProcess() {
  if (!reaped_) {
    kill(pid_, SIGKILL);
    reap();
  }
}

std::future<std::optional<ApiReply>> DriveProcess::ask(const std::string& method,
                                                       const std::string& path,
                                                       const std::string& body, Instant deadline) {
  const std::string text = method + " " + std::to_string(path.size()) + " " + path + body;
  const auto number = static_cast<uint64_t>((deadline - Instant{}).count());
  const std::scoped_lock lock(mutex_);
  std::promise<std::optional<ApiReply>> promise;
  auto future = promise.get_future();
  if (requests_.send({.number = number, .bytes = as_bytes(text)})) {
    awaited_.push_back(std::move(promise));
  } else {
    promise.set_value(std::nullopt);
  }
  return future;
}

bool DriveProcess::read_output(const std::function<void(const std::string&)>& take) {
  std::array<char, 4096> buffer;
  const ssize_t size = read(output_.fd(), buffer.data(), buffer.size());
  for (const char letter : std::span(buffer).first(static_cast<size_t>(std::max(size, 0L)))) {
    if (letter == '\n') {
      take(std::exchange(unfinished_line_, {}));
    } else {
      unfinished_line_ += letter;
    }
  }
  return size > 0;
}

bool DriveProcess::read_replies() {
  const std::scoped_lock lock(mutex_);
  const bool there = requests_.receive([this](const Channel::Message& message) {
    unfinished_reply_.append(message.bytes.begin(), message.bytes.end());
    if (message.kind == Kind::kData && !awaited_.empty()) {
      awaited_.front().set_value(
          ApiReply{static_cast<int>(message.number), std::exchange(unfinished_reply_, {})});
      awaited_.pop_front();
    }
  });
  for (; !there && !awaited_.empty(); awaited_.pop_front()) {
    awaited_.front().set_value(std::nullopt);
  }
  return there;
}

void DriveProcess::terminate() const {
  if (!reaped_) {
    kill(pid_, SIGTERM);
    kill(pid_, SIGCONT);
  }
}

int DriveProcess::reap() {
  int status = 0;
  waitpid(pid_, &status, 0);
  reaped_ = true;
  return status;
}

}  // namespace slot51::sim
