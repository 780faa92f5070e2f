#pragma once

#include "profiles/profidrive/access.hpp"

namespace slot51::profidrive {

/// The parameter channel in the first eight bytes of PPO 1, 2 and 5. The master repeats its request
/// in every telegram: a write is done once, when the request changes, and a read is kept up to
/// date.
///
///     label (4 bits), a reserved bit, number (11 bits); subindex; a reserved byte; value (4)
class Pkw {
 public:
  static constexpr size_t kSize = 8;
  using Telegram = std::array<uint8_t, kSize>;

  static constexpr Duration kReadInterval = 20ms;

  /// What a request's label asks for.
  struct Task {
    enum class Action : uint8_t {
      kNone,
      kRead,
      kWrite,
      kReadDescription,
      kWriteDescription,
      kCountElements,
    };

    Action action = Action::kNone;
    bool of_array = false;
    uint8_t size = 2;  ///< Of the value that is written.
  };

  struct Request {
    Task task;
    uint8_t subindex = 0;
    uint16_t number = 0;
    uint32_t value = 0;
  };

  explicit Pkw(Device& device);

  /// The kSize bytes of each cyclic telegram.
  void take(Bytes request);
  void poll();
  /// The connection has ended, so the same request is a new one from now on.
  void forget();
  /// All zeros, "no response", from a new request until its answer.
  const Telegram& response() const { return response_; }

 private:
  void begin();
  void begin_access(const Request& request);
  void read_string(const Parameter& parameter, uint16_t number);
  void respond(uint8_t label, uint32_t value);
  void fail(Error error);

  Device& device_;
  Access access_;
  Telegram request_{};
  Telegram response_{};
  Instant read_again_at_ = kNever;
  Task accessing_;       ///< The one that `access_` is busy with, if any.
  bool failed_ = false;  ///< The response is an error.
  bool first_ = true;    ///< The request may date from before the adapter's start.
};

}  // namespace slot51::profidrive
