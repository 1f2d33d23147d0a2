// Every revision of a graph, kept whole, and the diffs that follow from them by brute force.
#pragma once

#include <algorithm>
#include <map>
#include <random>
#include <span>
#include <string>
#include <vector>

#include "core/options.h"
#include "tests/support/oracle.h"

namespace biclique::oracle {

using TimedEdges = std::map<std::pair<std::string, std::string>, Time>;
// By "added", "subsumed", "broken" or "too_small".
using Fates = std::map<std::string, Groups>;

struct TimedUpdate {
  std::string left;
  std::string right;
  Operation operation;
  Time time;
};

class PastModel {
 public:
  explicit PastModel(const GraphOptions& options)
      : general_(options.kind == Kind::kGeneral),
        timed_(options.has_times()),
        window_(options.window) {}

  uint64_t revision() const { return states_.size() - 1; }
  const TimedEdges& At(uint64_t revision) const { return states_.at(revision); }

  void Put(TimedEdges& edges, const EdgeUpdate& update) const {
    std::pair<std::string, std::string> ends(update.left, update.right);
    if (general_ && ends.second < ends.first) std::swap(ends.first, ends.second);
    Time& time = edges.try_emplace(ends, kNoTime).first->second;
    if (timed_) time = std::max(time, update.time);
    if (update.operation == Operation::kDelete || (general_ && ends.first == ends.second))
      edges.erase(ends);
  }

  void Apply(std::span<const EdgeUpdate> batch) {
    TimedEdges edges = states_.back();
    for (const EdgeUpdate& update : batch) {
      Put(edges, update);
      clock_ = std::max(clock_, update.time);
    }
    std::erase_if(edges,
                  [&](const auto& edge) { return window_ > 0 && edge.second <= clock_ - window_; });
    states_.push_back(std::move(edges));
  }

  // Names come and go, so that their ids pass to others. Now and then it deletes everything.
  std::vector<TimedUpdate> RandomBatch(std::mt19937& random) const {
    std::vector<TimedUpdate> batch;
    const auto now = static_cast<Time>(revision()) * 10;
    if (random() % 25 == 0) {
      for (const auto& [ends, time] : states_.back())
        batch.push_back({ends.first, ends.second, Operation::kDelete, kNoTime});
      return batch;
    }
    const auto name = [&] { return std::to_string((revision() / 10) + (random() % 7)); };
    for (size_t count = random() % 9; count > 0; --count) {
      batch.push_back({name(), name(), random() % 3 == 0 ? Operation::kDelete : Operation::kInsert,
                       (now - static_cast<Time>(random() % 30)) * kSecond});
    }
    return batch;
  }

  Edges EdgesAt(uint64_t revision) const {
    Edges edges;
    for (const auto& [ends, time] : At(revision)) {
      edges.insert(ends);
      if (general_) edges.emplace(ends.second, ends.first);
    }
    return edges;
  }

  Groups GroupsAt(uint64_t revision, Family family, const EffectiveSizes& sizes) const {
    if (family == Family::kCliques)
      return MaximalCliques(EdgesAt(revision), std::max(sizes.min_size, 2U));
    return general_ ? GeneralBicliques(EdgesAt(revision), std::max(sizes.min_size, 1U))
                    : MaximalBicliques(EdgesAt(revision), std::max(sizes.min_left, 1U),
                                       std::max(sizes.min_right, 1U));
  }

  Fates Diff(Family family, uint64_t from, const EffectiveSizes& from_sizes, uint64_t to,
             const EffectiveSizes& to_sizes) const {
    const Groups before = GroupsAt(from, family, from_sizes);
    const Groups after = GroupsAt(to, family, to_sizes);
    const Groups maximal = GroupsAt(to, family, {});
    const Edges edges = EdgesAt(to);
    Fates fates;
    for (const Group& group : Minus(after, before)) fates["added"].insert(group);
    for (const Group& group : Minus(before, after)) {
      const bool whole =
          family == Family::kCliques ? IsClique(edges, group.left) : IsBiclique(edges, group);
      fates[maximal.contains(group) ? "too_small" : whole ? "subsumed" : "broken"].insert(group);
    }
    return fates;
  }

  // As the oracle has it.
  Group Ordered(Group group) const {
    if (general_ && !group.right.empty() && group.right < group.left)
      std::swap(group.left, group.right);
    return group;
  }

 private:
  bool general_;
  bool timed_;
  Time window_;
  Time clock_ = kNoTime;
  std::vector<TimedEdges> states_{1};
};

inline std::vector<EdgeUpdate> Views(const std::vector<TimedUpdate>& batch) {
  std::vector<EdgeUpdate> views;
  views.reserve(batch.size());
  for (const TimedUpdate& update : batch)
    views.push_back({update.left, update.right, update.operation, update.time});
  return views;
}

inline const char* FateName(auto fate) {
  constexpr std::array kNames = {"added", "subsumed", "broken", "too_small"};
  return kNames.at(static_cast<size_t>(fate));
}

}  // namespace biclique::oracle
