#pragma once

#include <functional>

#include "hal/support/assert.hpp"

namespace slot51 {

/// A first-in, first-out queue of jobs that their callers own. `Job` has a member `Job* next_`.
template <class Job>
class JobQueue {
 public:
  Job* front() const { return front_; }

  void push(Job& job) {
    SLOT51_ASSERT(*place_of(&job) == nullptr);
    job.next_ = nullptr;
    *place_of(nullptr) = &job;
  }

  /// Does nothing if the job is not in the queue.
  void remove(Job& job) {
    Job** place = place_of(&job);
    if (*place != nullptr) {
      *place = job.next_;
    }
  }

  /// One of the jobs is a member of `owner`, or of one of its members.
  template <class Owner>
  bool has_job_of(const Owner& owner) const {
    constexpr std::less<const void*> kBefore;
    const Job* job = front_;
    while (job != nullptr && (kBefore(job, &owner) || !kBefore(job, &owner + 1))) {
      job = job->next_;
    }
    return job != nullptr;
  }

 private:
  Job** place_of(const Job* job) {
    Job** place = &front_;
    while (*place != nullptr && *place != job) {
      place = &(*place)->next_;
    }
    return place;
  }

  Job* front_ = nullptr;
};

}  // namespace slot51
