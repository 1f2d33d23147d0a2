// The indexes that an engine can track.
#pragma once

#include <memory>
#include <tuple>
#include <vector>

#include "core/cores/core_tracker.h"
#include "core/groups/group_tracker.h"
#include "core/maximum/maximum_tracker.h"
#include "core/rings/ring_tracker.h"

namespace biclique {

// Those of `Kinds` that a graph tracks. Each has a static IsWanted(options).
template <typename... Kinds>
class TrackerList {
 public:
  // `named` must outlive them.
  TrackerList(const GraphOptions& options, NamedGraph& named) { (Add<Kinds>(options, named), ...); }

  auto begin() const { return all_.begin(); }
  auto end() const { return all_.end(); }

  // Null unless it is tracked.
  template <typename Kind>
  Kind* Find() const {
    return std::get<Kind*>(by_kind_);
  }

 private:
  template <typename Kind>
  void Add(const GraphOptions& options, NamedGraph& named) {
    if (!Kind::IsWanted(options)) return;
    auto tracker = std::make_unique<Kind>(options, named);
    std::get<Kind*>(by_kind_) = tracker.get();
    all_.push_back(std::move(tracker));
  }

  std::vector<std::unique_ptr<Tracker>> all_;
  std::tuple<Kinds*...> by_kind_ = {};
};

// A new index goes at the end: this is the order of their calls, and of their saved states.
using Trackers = TrackerList<GroupTracker, CoreTracker, MaximumTracker, RingTracker>;

}  // namespace biclique
