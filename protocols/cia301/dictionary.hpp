#pragma once

#include "protocols/cia301/application.hpp"
#include "protocols/cia301/transfer.hpp"

namespace slot51::cia301 {

/// The whole object dictionary: a bus's own objects, the shared ones, and the drive's parameters.
/// It finds an entry, checks the access, and runs the entry's hook. It knows no object itself.
class Dictionary final : public ObjectAccess {
 public:
  /// A hook that has said kNotYet is called again within this time.
  static constexpr Delay kRetry = 500us;

  /// `communication` is the owner() for the hooks in `table`.
  Dictionary(Application& application, Table table, Communication& communication);

  /// Whether the bus is in a state in which kSetupOnly entries may be written.
  void set_configuring(bool configuring) { configuring_ = configuring; }

  bool is_streamed(Address address) const override;
  void begin_read(Address address, MutableBytes buffer, uint32_t offset) override;
  void begin_write(Address address, const Piece& piece) override;
  /// Gives entry(), and limits() for a parameter. Subindex 0 describes the object too.
  void begin_describe(Address address);
  /// Gives entry().index: the lowest index above `index`. It fails with kNoObject at the end.
  void begin_next_index(uint16_t index);
  void cancel() override;
  Outcome poll(Pass& pass) override;

  Piece piece() const override { return transfer_.piece(); }
  /// That of the last job that found one. A parameter's name is good until the next job begins.
  const Entry& entry() const { return transfer_.entry(); }
  const link::Description& limits() const { return drive_.description(); }
  Catalogue catalogue() const { return lookup_.catalogue(); }

 private:
  enum class Job : uint8_t { kRead, kWrite, kDescribe };

  void begin(Job job);
  Outcome advance(Instant now);
  Abort check_write(const Entry& entry) const;

  bool configuring_ = false;
  Job job_ = Job::kDescribe;
  bool found_ = false;  ///< The lookup is over, and the hook has begun.
  Outcome outcome_ = kDone;
  DriveRequest drive_;
  Lookup lookup_;
  Transfer transfer_;
};

}  // namespace slot51::cia301
