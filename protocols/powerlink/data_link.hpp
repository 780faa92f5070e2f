#pragma once

#include <atomic>

#include "protocols/powerlink/frame.hpp"

namespace slot51::powerlink {

/// A value that the loop and the interrupt share. Both run on one core, so the compiler alone has
/// to be kept from reordering, and no barrier instruction is needed.
template <class T>
class Shared {
 public:
  constexpr Shared(T value = {}) : value_(value) {}

  operator T() const {
    const T value = static_cast<const volatile T&>(value_);
    std::atomic_signal_fence(std::memory_order_seq_cst);
    return value;
  }
  void operator=(T value) {
    std::atomic_signal_fence(std::memory_order_seq_cst);
    static_cast<volatile T&>(value_) = value;
    std::atomic_signal_fence(std::memory_order_seq_cst);
  }

 private:
  T value_;
};

/// A frame that the loop builds and the interrupt sends. There are two copies, so that neither
/// waits for the other. The interrupt may cut into the loop, but not the other way round.
template <size_t kSize>
class Prebuilt {
 public:
  MutableBytes draft() { return copies_[1 - current_].bytes; }
  void publish(size_t size) {
    const auto next = static_cast<uint8_t>(1 - current_);
    copies_[next].size = size;
    current_ = next;
  }
  MutableBytes current() {
    Copy& copy = copies_[current_];
    return MutableBytes(copy.bytes).first(copy.size);
  }

 private:
  struct Copy {
    size_t size = 0;
    std::array<uint8_t, kSize> bytes{};
  };

  Shared<uint8_t> current_ = 0;
  std::array<Copy, 2> copies_{};
};

/// The part of the node that has a deadline. on_frame() answers a PReq or an invitation with a
/// frame that is already built, and queues what the loop needs to know. It touches nothing outside
/// this class, so it can be a port's interrupt; on other ports fetch() calls it.
///
/// A node may send only when it is asked, so nothing else sends. The exception is SDO in Basic
/// Ethernet, where there is no managing node to ask.
class DataLink final : private hal::FrameHandler {
 public:
  static constexpr size_t kMaxErrorEntries = 4;
  static constexpr size_t kMaxSdoFrameSize = 96;

  /// The start of a frame, which is all that this node has a use for.
  struct Received {
    Bytes kept() const { return Bytes(bytes).first(std::min<size_t>(size, bytes.size())); }

    size_t size = 0;
    std::array<uint8_t, at::kPdoPayload + kMaxPayload> bytes{};
  };

  explicit DataLink(hal::Ethernet& port);
  ~DataLink() { port_.attach(nullptr); }
  DataLink(const DataLink&) = delete;
  DataLink& operator=(const DataLink&) = delete;

  /// Takes one frame from a port that has no interrupt. False if none waits.
  bool fetch();
  /// The oldest frame for the loop, or null. It stays until pop().
  const Received* front() const {
    return read_ == written_ ? nullptr : &queue_[read_ % kQueueSize];
  }
  void pop() { read_ = static_cast<uint8_t>(read_ + 1); }

  /// There is room for one SDO frame, from offer_sdo() until the node is invited to send it.
  bool sdo_waiting() const { return sdo_size_ != 0; }
  MutableBytes sdo_draft() { return sdo_; }
  void offer_sdo(size_t size);
  void withdraw_sdo() { sdo_size_ = 0; }

  // The loop writes these.
  Shared<State> state = State::kInitialising;
  Shared<uint8_t> node = 0;
  Shared<uint8_t> producer = 0;     ///< The node whose PRes carries the outputs, or 0.
  Shared<uint8_t> error_flags = 0;  ///< EN and EC.

  // The interrupt writes these counts, which wrap. Nothing else depends on them, so they need no
  // order.
  volatile uint32_t frames = 0;
  volatile uint32_t runts = 0;     ///< Frames that were too short to mean anything.
  volatile uint32_t overruns = 0;  ///< Frames for which the queue or the port had no room.

  // The loop builds these.
  Prebuilt<at::kPdoPayload + kMaxPayload> pres;
  Prebuilt<kIdentResponseSize> ident;
  Prebuilt<status_response_size(kMaxErrorEntries + 1)> status;

 private:
  static constexpr size_t kQueueSize = 16;  // A power of two, as the two counts wrap.

  void on_frame(Bytes frame) override;
  /// True if the loop should see the frame.
  bool answer(Bytes frame);
  void answer_invitation(Service service);
  void send(MutableBytes frame, size_t state_at, unsigned flags);

  hal::Ethernet& port_;
  Shared<size_t> sdo_size_ = 0;
  Shared<uint8_t> written_ = 0;
  Shared<uint8_t> read_ = 0;
  std::array<uint8_t, kMaxSdoFrameSize> sdo_{};
  std::array<Received, kQueueSize> queue_{};
  std::array<uint8_t, hal::Ethernet::kMaxFrameSize> fetched_{};
};

}  // namespace slot51::powerlink
