#pragma once

// cpp-httplib's server, with the limits that it lacks. Only http.cpp includes this.

#include <httplib.h>

#include <array>

#include "host-sim/notation.hpp"
#include "host-sim/os/file.hpp"
#include "host-sim/os/poller.hpp"

namespace slot51::sim {

/// Takes one request on each connection, of a bounded size and within a bounded time. The library
/// alone would keep a header of any length, and wait for ever for a client that trickles.
class BoundedServer final : public httplib::Server {
 public:
  static constexpr size_t kLargestRequest = 16384;
  static constexpr size_t kMostConnections = 32;
  static constexpr Duration kPatience = 5s;

  BoundedServer() {
    new_task_queue = [] { return new ThreadEach; };
    // The library's default would let two simulators share a port without a word.
    set_socket_options([](socket_t socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
      fcntl(socket, F_SETFD, FD_CLOEXEC);
    });
    set_tcp_nodelay(true);
  }

  /// The port that it took, or -1 with errno set.
  int take_port(const std::string& host, int port) {
    port = port == 0 ? bind_to_any_port(host) : (bind_to_port(host, port) ? port : -1);
    // The library's backlog of 5 is less than a browser opens at once.
    return port >= 0 && ::listen(svr_sock_, SOMAXCONN) == 0 ? port : -1;
  }

 private:
  using Clock = std::chrono::steady_clock;

  /// A thread for each connection, so that an idle panel has none.
  class ThreadEach final : public httplib::TaskQueue {
    void enqueue(std::function<void()> task) override {
      std::unique_lock lock(mutex_);
      ended_.wait(lock, [this] { return busy_ < kMostConnections; });
      ++busy_;
      lock.unlock();
      const auto serve = [this, task = std::move(task)] {
        task();
        const std::scoped_lock last(mutex_);
        --busy_;
        ended_.notify_all();
      };
      try {
        std::thread(serve).detach();
      } catch (const std::system_error&) {
        serve();  // At the limit on processes, connections take turns.
      }
    }
    void shutdown() override {
      std::unique_lock lock(mutex_);
      ended_.wait(lock, [this] { return busy_ == 0; });
    }

    std::mutex mutex_;
    std::condition_variable ended_;
    size_t busy_ = 0;
  };

  class Connection final : public httplib::Stream {
   public:
    Connection(socket_t socket, const BoundedServer& server) : file_(socket), server_(server) {}

    /// Closing with input unread would reset the connection, and the client could lose the reply.
    void linger() {
      ::shutdown(file_.fd(), SHUT_WR);
      deadline_ = Clock::now() + 1s;
      while (wait_for(POLLIN) && recv(file_.fd(), input_.data(), input_.size(), 0) > 0) {
      }
    }

   private:
    bool is_readable() const override { return taken_ < received_ || wait_for(POLLIN); }
    bool is_writable() const override { return true; }
    socket_t socket() const override { return file_.fd(); }
    void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
    void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}

    ssize_t read(char* out, size_t size) override {
      if (taken_ == received_) {
        const ssize_t count =
            received_ < input_.size() && wait_for(POLLIN)
                ? recv(file_.fd(), &input_.at(received_), input_.size() - received_, 0)
                : -1;
        if (count <= 0) {
          return -1;
        }
        received_ += static_cast<size_t>(count);
      }
      size = std::min(size, received_ - taken_);
      std::copy_n(&input_.at(taken_), size, out);
      taken_ += size;
      return static_cast<ssize_t>(size);
    }

    ssize_t write(const char* bytes, size_t size) override {
      if (!std::exchange(replying_, true)) {
        deadline_ = Clock::now() + kPatience;
      }
      for (size_t sent = 0; sent < size;) {
        const ssize_t count =
            send(file_.fd(), bytes + sent, size - sent, MSG_NOSIGNAL | MSG_DONTWAIT);
        if (count < 0 && (errno != EAGAIN || !wait_for(POLLOUT))) {
          return -1;
        }
        sent += static_cast<size_t>(std::max<ssize_t>(count, 0));
      }
      return static_cast<ssize_t>(size);
    }

    /// In slices, so that a silent client does not hold up the server's end.
    bool wait_for(short event) const {
      pollfd watched{.fd = file_.fd(), .events = event, .revents = 0};
      while (Clock::now() < deadline_ && server_.svr_sock_ != INVALID_SOCKET) {
        if (poll(&watched, 1, 100) > 0) {
          return true;
        }
      }
      return false;
    }

    File file_;
    const BoundedServer& server_;
    Clock::time_point deadline_ = Clock::now() + kPatience;
    std::array<char, kLargestRequest> input_{};
    size_t received_ = 0;
    size_t taken_ = 0;
    bool replying_ = false;
  };

  bool process_and_close_socket(socket_t socket) override {
    fcntl(socket, F_SETFD, FD_CLOEXEC);
    sockaddr_in own{};
    socklen_t size = sizeof own;
    getsockname(socket, reinterpret_cast<sockaddr*>(&own), &size);
    Connection connection(socket, *this);
    bool closed = false;
    const bool served = process_request(connection, true, closed, [&](httplib::Request& request) {
      request.local_addr = Endpoint{.address = ntohl(own.sin_addr.s_addr)}.host();
      // Bodies go whole and as they are, both ways: no ranges, no compression and no forms.
      request.ranges.clear();
      request.headers.erase("Accept-Encoding");
      request.headers.erase("Content-Type");
    });
    connection.linger();
    return served;
  }
};

}  // namespace slot51::sim
