// Parallel loops on oneTBB.
#pragma once

#include <cstddef>
#include <memory>

#include "absl/functional/function_ref.h"

namespace biclique {

// A team of threads, of which the caller is one. Used by one outside thread at a time.
class Workers {
 public:
  // At most as many as there are cores.
  explicit Workers(int threads);
  ~Workers();

  size_t size() const { return size_; }
  int requested() const { return requested_; }

  // Calls `body(worker, item)` for every item below `count`, starting them in rising order, until
  // one returns false. `worker` is below size(), and no two threads have the same one at once.
  // `body` may call For: idle workers then help, and the caller does nothing else meanwhile.
  void For(size_t count, absl::FunctionRef<bool(size_t worker, size_t item)> body);
  // The same on the calling thread alone, for items too light to be worth waking others.
  void ForAlone(size_t count, absl::FunctionRef<bool(size_t worker, size_t item)> body);

 private:
  struct Team;

  int requested_;
  size_t size_;
  std::unique_ptr<Team> team_;
};

}  // namespace biclique
