#include "core/graph/window.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/base/scratch.h"
#include "core/base/sort.h"
#include "core/base/status_macros.h"

namespace biclique {

absl::Status CheckTimed(std::span<const EdgeUpdate> batch) {
  for (size_t i = 0; i < batch.size(); ++i) {
    if (batch[i].operation == Operation::kInsert && batch[i].time == kNoTime) {
      return absl::InvalidArgumentError(absl::StrCat(
          "update ", i + 1,
          " has no time, and in a graph with a window or --within every insert needs one; give it "
          "in Unix seconds"));
    }
  }
  return absl::OkStatus();
}

size_t Window::bytes() const {
  constexpr size_t kTreeEntry = 22;  // Nodes are about three quarters full.
  return times_.capacity() * (sizeof(Key) + sizeof(Time) + 1) + by_time_.size() * kTreeEntry;
}

absl::StatusOr<std::span<const EdgeUpdate>> Window::Prepare(std::span<const EdgeUpdate> batch) {
  next_clock_ = clock_;
  BICLIQUE_TRY(CheckTimed(batch));
  for (const EdgeUpdate& update : batch) next_clock_ = std::max(next_clock_, update.time);
  const Time horizon = next_clock_ == kNoTime || length_ == 0 ? kNoTime : next_clock_ - length_;

  // The names are copied, since new vertices may move those in the labels.
  const auto live = by_time_.lower_bound({horizon + 1, 0});
  const Labels& labels = named_.labels();
  expiring_names_.clear();
  for (auto entry = by_time_.begin(); entry != live; ++entry) {
    expiring_names_.append(labels.Name(HighHalf(entry->second)))
        .append(labels.Name(LowHalf(entry->second)));
  }
  std::string_view names = expiring_names_;
  const auto next_name = [&](VertexId vertex) {
    const size_t size = labels.Name(vertex).size();
    return std::exchange(names, names.substr(size)).substr(0, size);
  };
  updates_.clear();
  for (auto entry = by_time_.begin(); entry != live; ++entry) {
    updates_.push_back({next_name(HighHalf(entry->second)), next_name(LowHalf(entry->second)),
                        Operation::kDelete});
  }
  expiring_ = updates_.size();

  for (const EdgeUpdate& update : batch) {
    if (update.operation == Operation::kDelete || update.time > horizon) updates_.push_back(update);
  }
  late_ = batch.size() - (updates_.size() - expiring_);
  return std::span<const EdgeUpdate>(updates_);
}

bool Window::Expires(Edge edge) const {
  return length_ != 0 && Get(PackKey(edge.left, edge.right)) <= next_clock_ - length_;
}

void Window::Commit(Change& change) {
  clock_ = next_clock_;

  change.expired = 0;
  Recycle(change.earlier_times);
  for (const Edge edge : change.deleted) {
    if (Expires(edge)) ++change.expired;
    change.earlier_times.push_back(Get(PackKey(edge.left, edge.right)));
    Set(PackKey(edge.left, edge.right), kNoTime);
  }

  absl::flat_hash_map<Key, Time> after;
  for (const EdgeUpdate& update : std::span(updates_).subspan(expiring_)) {
    const auto left = named_.Find(Side::kLeft, update.left);
    const auto right =
        named_.Find(kind_ == Kind::kGeneral ? Side::kLeft : Side::kRight, update.right);
    if (!left || !right || left == right) continue;
    const Key key =
        kind_ == Kind::kGeneral && left > right ? PackKey(*right, *left) : PackKey(*left, *right);
    Time& time = after.try_emplace(key, Get(key)).first->second;
    time = update.operation == Operation::kDelete ? kNoTime : std::max(time, update.time);
  }
  Recycle(change.timed);
  for (const auto& [key, time] : after) {
    const Time earlier = Get(key);
    if (!Set(key, time)) continue;
    change.timed.push_back({{HighHalf(key), LowHalf(key)}, time});
    change.earlier_times.push_back(earlier);
  }
  std::vector<EdgeUpdate>().swap(updates_);
}

Time Window::Get(Key key) const {
  const auto found = times_.find(key);
  return found == times_.end() ? kNoTime : found->second;
}

bool Window::Set(Key key, Time time) {
  const Time old = Get(key);
  if (old == time) return false;
  if (old != kNoTime) by_time_.erase({old, key});
  if (time == kNoTime) {
    times_.erase(key);
  } else {
    times_[key] = time;
    if (length_ != 0) by_time_.insert({time, key});
  }
  return true;
}

std::vector<TimedEdge> Window::Edges() const {
  std::vector<TimedEdge> edges;
  edges.reserve(times_.size());
  if (length_ == 0) {
    for (const auto& [key, time] : times_) edges.push_back({{HighHalf(key), LowHalf(key)}, time});
  }
  for (const auto& [time, key] : by_time_) edges.push_back({{HighHalf(key), LowHalf(key)}, time});
  return edges;
}

void Window::Save(ArchiveWriter& out) const {
  out.Put(clock_);
  out.PutArray(Edges());
}

void Window::Restore(ArchiveReader& in) {
  const auto clock = in.Get<Time>();
  std::vector<TimedEdge> edges;
  in.GetArray(edges);
  in.Require(Restore(clock, edges), "an edge has no time");
}

bool Window::Restore(Time clock, std::span<const TimedEdge> edges) {
  if (edges.size() != named_.graph().edges()) return false;
  clock_ = clock;
  times_.reserve(edges.size());
  for (const auto [edge, time] : edges) Set(PackKey(edge.left, edge.right), time);
  return true;
}

}  // namespace biclique
