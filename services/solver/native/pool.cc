#include "pool.h"

#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace {

class FlushSubnormals {
#if defined(__x86_64__)
 public:
  FlushSubnormals() { _mm_setcsr(saved_ | kFlushResults | kFlushOperands); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned kFlushResults = 0x8000, kFlushOperands = 0x40;
  unsigned saved_ = _mm_getcsr();
#endif
};

struct Job {
  const std::function<void(Index)>& task;
  Index count;
  const int32_t* control;
  std::atomic<Index> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure{};
};

thread_local const int32_t* attachedControl = nullptr;
thread_local Job* currentJob = nullptr;

void workOn(Job& job) {
  [[maybe_unused]] FlushSubnormals flush;
  currentJob = &job;
  try {
    for (Index task; (task = job.next++) < job.count;) {
      stopIfCancelled();
      job.task(task);
    }
  } catch (...) {
    if (!job.failed.exchange(true)) job.failure = std::current_exception();
  }
  currentJob = nullptr;
}

// The helper threads of one calling thread. The caller works too, and never waits for a helper that has yet to wake.
class Pool {
 public:
  ~Pool() {
    publish(nullptr, 0, true);
    for (std::thread& helper : helpers_) helper.join();
  }

  void run(Job& job, Index helperCount) {
    while (Index(helpers_.size()) < helperCount) helpers_.emplace_back([this, rank = helpers_.size()] { help(rank); });
    publish(&job, helperCount, false);
    workOn(job);
    {
      std::lock_guard lock(mutex_);
      job_ = nullptr;
    }
    while (busy_ > 0) std::this_thread::yield();
  }

 private:
  // Kernel calls follow each other within microseconds, sooner than a sleeping thread wakes.
  static constexpr int kYieldsBeforeSleep = 200;

  void publish(Job* job, Index wanted, bool closing) {
    {
      std::lock_guard lock(mutex_);
      job_ = job;
      wanted_ = wanted;
      closing_ = closing;
      generation_++;
    }
    wake_.notify_all();
  }

  void help(Index rank) {
    for (uint64_t seen = 0;;) {
      std::unique_lock lock(mutex_);
      wake_.wait(lock, [&] { return generation_ != seen; });
      seen = generation_;
      if (closing_) return;
      if (rank >= wanted_) continue;
      Job* job = job_;
      busy_++;
      lock.unlock();
      if (job) workOn(*job);
      busy_--;
      for (int i = 0; i < kYieldsBeforeSleep && generation_ == seen; i++) std::this_thread::yield();
    }
  }

  std::vector<std::thread> helpers_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::atomic<uint64_t> generation_{0};
  std::atomic<int> busy_{0};
  Job* job_ = nullptr;
  Index wanted_ = 0;
  bool closing_ = false;
};

}  // namespace

void attachControl(const int32_t* control) { attachedControl = control; }

void stopIfCancelled() {
  const int32_t* control = currentJob->control;
  if (currentJob->failed || (control && __atomic_load_n(&control[0], __ATOMIC_RELAXED))) throw Cancelled{};
}

void parallelFor(Index count, const std::function<void(Index)>& task) {
  thread_local Pool pool;
  const Index threads = attachedControl ? __atomic_load_n(&attachedControl[1], __ATOMIC_RELAXED) : 1;
  const Index helpers = std::min(threads, count) - 1;
  Job job{task, count, attachedControl};
  if (helpers > 0) {
    pool.run(job, helpers);
  } else {
    workOn(job);
  }
  if (job.failure) std::rethrow_exception(job.failure);
}

void Turns::take(Index task, const std::function<void()>& add) {
  while (next_ != task) {
    stopIfCancelled();
    std::this_thread::yield();
  }
  add();
  next_++;
}
