// What the indexes hand to the readers of one state.
#pragma once

#include <any>
#include <memory>
#include <utility>

#include "absl/container/inlined_vector.h"

namespace biclique {

// At most one object of each type. Each is immutable or thread-safe.
class Published {
 public:
  template <typename T>
  void Add(std::shared_ptr<T> object) {
    objects_.emplace_back(std::move(object));
  }

  // Null if there is none.
  template <typename T>
  const std::shared_ptr<T>& Find() const {
    for (const std::any& object : objects_) {
      if (const auto* found = std::any_cast<std::shared_ptr<T>>(&object)) return *found;
    }
    static const std::shared_ptr<T> kNone;
    return kNone;
  }

 private:
  absl::InlinedVector<std::any, 4> objects_;
};

}  // namespace biclique
