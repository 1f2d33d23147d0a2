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
  return times_.bytes() + (by_time_.size() * kTreeEntry);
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
  times_.Prefetch(std::ranges::subrange(by_time_.begin(), live),
                  [](const auto& entry) { return HighHalf(entry.second); });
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
  return length_ != 0 && times_.Get(edge) <= next_clock_ - length_;
}

void Window::Commit(Change& change) {
  clock_ = next_clock_;

  change.expired = 0;
  Recycle(change.earlier_times);
  for (const Edge edge : change.deleted) {
    const Time time = change.earlier_times.emplace_back(times_.Get(edge));
    if (length_ == 0) continue;
    change.expired += time <= clock_ - length_ ? 1 : 0;
    by_time_.erase({time, PackKey(edge.left, edge.right)});
  }
  FindTimed(change);
  std::vector<EdgeUpdate>().swap(updates_);
  for (size_t i = 0; length_ != 0 && i < change.timed.size(); ++i) {
    const auto [edge, time] = change.timed[i];
    const Time earlier = change.earlier_times[change.deleted.size() + i];
    if (earlier != kNoTime) by_time_.erase({earlier, PackKey(edge.left, edge.right)});
    by_time_.insert({time, PackKey(edge.left, edge.right)});
  }
  times_.Erase(change.deleted);
  times_.Set(change.timed);
}

void Window::FindTimed(Change& change) const {
  // A delete has no time.
  std::vector<TimedEdge> wishes;
  wishes.reserve(updates_.size() - expiring_);
  for (const EdgeUpdate& update : std::span(updates_).subspan(expiring_)) {
    const auto left = named_.Find(Side::kLeft, update.left);
    const auto right =
        named_.Find(kind_ == Kind::kGeneral ? Side::kLeft : Side::kRight, update.right);
    if (!left || !right || left == right) continue;
    wishes.push_back(
        {kind_ == Kind::kGeneral && left > right ? Edge{*right, *left} : Edge{*left, *right},
         update.operation == Operation::kDelete ? kNoTime : update.time});
  }
  std::ranges::stable_sort(wishes, {}, &TimedEdge::edge);
  times_.Prefetch(wishes, [](const TimedEdge& wish) { return wish.edge.left; });
  Recycle(change.timed);
  for (size_t i = 0; i < wishes.size();) {
    const Edge edge = wishes[i].edge;
    const Time earlier = times_.Get(edge);
    Time time = earlier;
    for (; i < wishes.size() && wishes[i].edge == edge; ++i) {
      time = wishes[i].time == kNoTime ? kNoTime : std::max(time, wishes[i].time);
    }
    if (time == earlier || time == kNoTime) continue;
    change.timed.push_back({edge, time});
    change.earlier_times.push_back(earlier);
  }
}

std::vector<TimedEdge> Window::Edges() const {
  std::vector<TimedEdge> edges;
  edges.reserve(named_.graph().edges());
  for (VertexId left = 0; length_ == 0 && left < times_.size(); ++left) {
    for (const EdgeTimes::Entry& entry : times_.Of(left))
      edges.push_back({{left, entry.right}, entry.time});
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
  std::vector<TimedEdge> sorted(edges.begin(), edges.end());
  std::ranges::sort(sorted, {}, &TimedEdge::edge);
  if (!sorted.empty() && sorted.back().edge.left >= named_.graph().size()) return false;
  times_.Set(sorted);
  for (const auto [edge, time] : edges) {
    if (length_ != 0) by_time_.insert({time, PackKey(edge.left, edge.right)});
  }
  return true;
}

}  // namespace biclique
