// What a subscriber should hold, for streams that pass through resets.
#pragma once

#include <gtest/gtest.h>

#include <map>

#include "tests/core/harness.h"

namespace biclique::testing {

inline constexpr SteadyClock::time_point kWhenever = SteadyClock::time_point::max();

// Runs enough tasks for every lane of attempts to have its turn.
inline void Settle(Engine& engine, const Budget& budget) {
  for (int round = 0; round < 8; ++round) {
    for (const auto& task : engine.StartTasks(budget, kWhenever)) {
      task->Run({});
      engine.FinishTask(*task, budget);
    }
  }
}

inline oracle::Groups Unordered(const oracle::Groups& groups, bool general) {
  oracle::Groups result;
  for (oracle::Group group : groups) {
    if (general && !group.right.empty() && group.right < group.left)
      std::swap(group.left, group.right);
    result.insert(std::move(group));
  }
  return result;
}

// The edges with their times, and a subscriber's copy of the groups.
class Model {
 public:
  explicit Model(const GraphOptions& options) : options_(options), sizes_(options.sizes()) {}

  void Apply(const Batch& batch, Time now) {
    for (auto [left, right, operation] : batch) {
      if (general() && left == right) continue;
      if (general() && right < left) std::swap(left, right);
      times_.erase({left, right});
      if (operation == Operation::kInsert) times_[{left, right}] = now;
    }
    if (options_.window == 0) return;
    std::erase_if(times_, [&](const auto& edge) { return edge.second <= now - options_.window; });
  }

  oracle::Edges edges() const {
    oracle::Edges edges;
    for (const auto& [edge, time] : times_) {
      edges.insert(edge);
      if (general()) edges.emplace(edge.second, edge.first);
    }
    return edges;
  }

  oracle::Groups Truth(Family family) const { return Truth(family, sizes_); }
  oracle::Groups Truth(Family family, const EffectiveSizes& sizes) const {
    if (family == Family::kCliques) {
      if (!options_.track.cliques) return {};
      return oracle::MaximalCliques(edges(), std::max(sizes.min_size, 2U));
    }
    if (!options_.track.bicliques) return {};
    return general() ? oracle::GeneralBicliques(edges(), sizes.min_size)
                     : oracle::MaximalBicliques(edges(), sizes.min_left, sizes.min_right);
  }
  size_t Count(const EffectiveSizes& sizes) const {
    return Truth(Family::kBicliques, sizes).size() + Truth(Family::kCliques, sizes).size();
  }

  const EffectiveSizes& sizes() const { return sizes_; }
  void Reset(const EffectiveSizes& sizes) {
    sizes_ = sizes;
    for (const Family family : {Family::kBicliques, Family::kCliques})
      copy_[family] = Truth(family);
  }

  void Follow(const Labels& labels, Family family, const GroupChange& change) {
    oracle::Groups& copy = copy_[family];
    for (const auto* gone : {&change.subsumed, &change.broken}) {
      for (const auto& group : Unordered(Named(labels, *gone), general()))
        ASSERT_EQ(copy.erase(group), 1);
    }
    copy.merge(Unordered(Named(labels, change.added), general()));
    ASSERT_EQ(copy, Truth(family));
  }

 private:
  bool general() const { return options_.kind == Kind::kGeneral; }

  GraphOptions options_;
  EffectiveSizes sizes_;
  std::map<std::pair<std::string, std::string>, Time> times_;
  std::map<Family, oracle::Groups> copy_;
};

}  // namespace biclique::testing
