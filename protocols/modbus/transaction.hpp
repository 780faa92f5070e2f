#pragma once

#include "protocols/modbus/codec.hpp"
#include "protocols/modbus/fast_map.hpp"

namespace slot51::modbus {

class Transaction;

/// What all connections share.
struct Context {
  explicit Context(core::Core& adapter_core) : core(adapter_core), fast_map(adapter_core) {}

  core::Core& core;
  Instant now{};  ///< Of the pass, for lwIP's callbacks.
  /// That of the connection in control: the one that last wrote the control word or, failing that,
  /// first wrote a data set. Null if there is none.
  const Transaction* in_control = nullptr;
  FastMap fast_map;
};

/// Carries out one request against the drive, over as many polls as that takes.
///
/// A request that will be refused changes nothing: every register is checked before the first is
/// written. A write is acknowledged only once the drive has it.
class Transaction {
 public:
  /// `buffer` has kMaxPduSize bytes. It begins with the request's `size`, and later with the reply.
  void begin(Context& context, MutableBytes buffer, size_t size);
  /// The size of the reply, once that is ready.
  std::optional<size_t> poll(Context& context);
  void cancel(Context& context) { context.core.parameters().cancel(access_); }

 private:
  /// In the order in which they run. A request that writes nothing begins with kRead.
  enum class Step : uint8_t {
    kCheckReads,    ///< Reads each parameter, to see that the read after the write will work.
    kCheckWrites,   ///< Asks the drive whether it would take each value.
    kWriteCyclic,   ///< Sends all words together with the cyclic data, if they can go that way.
    kAwaitDrive,    ///< Waits until the drive has them.
    kWriteMailbox,  ///< Or else writes them one by one.
    kRead,
    kDone,
  };

  bool advance(Context& context);
  void enter(Step step);
  bool access_next(Context& context, Range range, link::Operation operation, Step next);
  void take_word(uint32_t word);
  bool goes_with_cyclic_data(const Context& context) const;
  void write_cyclic(Context& context);
  void refuse(Context& context, Exception exception);

  Step step_ = Step::kDone;
  bool submitted_ = false;  ///< `access_` is, or was, with the drive for the register in hand.
  core::Ticket ticket_;
  uint32_t done_ = 0;  ///< How many registers this step has finished.
  size_t reply_size_ = 0;
  MutableBytes buffer_;
  Request request_;
  core::Access access_;
};

}  // namespace slot51::modbus
