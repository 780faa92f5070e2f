#pragma once

#include <functional>
#include <memory>

#include "hal/support/bytes.hpp"
#include "tests/fuzz/script.hpp"

namespace slot51::testing::fuzz {

/// Ends the program as a crash would, so that libFuzzer keeps the input.
[[noreturn]] void fail(const std::string& why);

inline void require(bool holds, const char* promise) {
  if (!holds) {
    fail(std::string("broken: ") + promise);
  }
}

/// What is left, in a block of just that size, so that ASan sees a read past its end.
inline Octets rest_of(ByteReader& in) { return octets(in.take(in.remaining())); }

/// The code under test at one starting point, with the actions that a script can take from there.
class Session {
 public:
  virtual ~Session() = default;

  /// False if there is no such action.
  bool play(const Step& step);
  std::vector<std::string> actions() const;

  /// Lets the last step have its effect.
  virtual void settle() {}
  /// The step "verify": those checks that cost too much to follow every input.
  virtual void verify() {}

  size_t examples() const { return examples_.size(); }
  /// Runs an example, and returns its steps as a seed.
  Script record(size_t example);

 protected:
  void on(const char* action, std::function<void(ByteReader&)> take);
  void example(std::function<void()> run) { examples_.push_back(std::move(run)); }
  /// For steps that no master takes.
  void example(const char* script);
  void keep_examples(size_t count) { examples_.resize(count); }

  /// In an example: takes a step.
  void perform(const char* action, const Octets& data = {});
  /// For a tap on the wire: an example's master has done what this step would.
  void note(const char* action, const Octets& data);
  /// Called before an example's step is noted.
  virtual void before_note() {}

  bool recording_ = false;

 private:
  std::vector<std::pair<std::string, std::function<void(ByteReader&)>>> actions_;
  std::vector<std::function<void()>> examples_;
  Script recorded_;
};

struct Target {
  std::string_view name;
  uint8_t starting_points;
  std::unique_ptr<Session> (*start)(uint8_t point);
};

template <class Kind>
std::unique_ptr<Session> start(uint8_t point) {
  return std::make_unique<Kind>(point);
}

extern const Target kModbus, kProfinet, kProfibus, kDeviceNet, kEtherCat, kPowerlink;
extern const Target kLink, kStream, kStore, kEsc, kSdo, kSerial, kStateFile, kPlant, kPanel, kHttp,
    kConsole, kCipPath;

}  // namespace slot51::testing::fuzz
