#pragma once

#include <pthread.h>

#include <cstddef>

namespace slot51::testing {

/// While it lives, no thread can be started, as at a limit on processes. That limit would not bind
/// root, so it asks for stacks that cannot be had.
class NoThreads {
 public:
  NoThreads() {
    pthread_getattr_default_np(&attributes_);
    pthread_attr_getstacksize(&attributes_, &usual_);
    use_stacks_of(size_t{1} << 60);
  }
  ~NoThreads() {
    use_stacks_of(usual_);
    pthread_attr_destroy(&attributes_);
  }
  NoThreads(const NoThreads&) = delete;
  NoThreads& operator=(const NoThreads&) = delete;

 private:
  void use_stacks_of(size_t size) {
    pthread_attr_setstacksize(&attributes_, size);
    pthread_setattr_default_np(&attributes_);
  }

  pthread_attr_t attributes_{};
  size_t usual_ = 0;
};

}  // namespace slot51::testing
