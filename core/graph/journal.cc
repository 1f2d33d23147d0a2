#include "core/graph/journal.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "core/base/sort.h"
#include "core/graph/draft.h"

namespace biclique {
namespace journal_internal {

struct Birth {
  VertexId vertex;
  Side side;
  std::string name;
};

// What the entries after one snapshot share.
struct Images {
  std::mutex mutex;
  std::shared_ptr<const GraphImage> snapshot;
  std::shared_ptr<const GraphImage> latest;
  std::shared_ptr<const EdgeTimes> latest_times;
};

}  // namespace journal_internal

using journal_internal::Birth;
using journal_internal::Images;

struct Moment::Entry {
  // Frees a long chain without recursion.
  ~Entry() {
    while (previous.use_count() == 1) previous = std::shared_ptr<Entry>(previous->previous);
  }

  uint64_t age = 0;
  uint64_t edges = 0;
  uint64_t reach = 0;  // The lowest age that the edits of the chain lead from.
  Edits edits;
  std::vector<TimedEdge> timed;
  std::vector<Birth> births;
  std::shared_ptr<Entry> previous;  // Null at the snapshot.
  std::shared_ptr<Images> images;   // Null until the snapshot is taken.
  // Both are guarded by the mutex of `images`.
  std::weak_ptr<const GraphImage> image;
  std::weak_ptr<const EdgeTimes> times;
};

uint64_t Moment::age() const { return entry_->age; }
uint64_t Moment::edges() const { return entry_->edges; }
bool Moment::Reaches(uint64_t age) const { return entry_->reach <= age && age <= entry_->age; }

namespace {

// The latest `cached` value that is still alive at or before `entry`, and the entries that follow
// it, oldest first.
template <typename Entry>
auto Nearest(const Entry* entry, auto cached) {
  std::vector<const Entry*> later;
  for (;; entry = entry->previous.get()) {
    if (auto value = (entry->*cached).lock()) {
      std::ranges::reverse(later);
      return std::pair(std::move(value), std::move(later));
    }
    later.push_back(entry);
  }
}

}  // namespace

std::shared_ptr<const GraphImage> Moment::Image() const {
  Images& images = *entry_->images;
  const std::scoped_lock lock(images.mutex);
  const auto [image, missing] = Nearest(entry_.get(), &Entry::image);
  if (missing.empty()) return image;

  Draft draft(*image);
  draft.times = EdgeTimes();
  for (const Entry* entry : missing) {
    for (const Birth& birth : entry->births) draft.Add(birth.vertex, birth.side, birth.name);
    draft.graph.Update(entry->edits.inserted, entry->edits.deleted);
  }
  images.latest = draft.Finish();
  entry_->image = images.latest;
  return images.latest;
}

std::shared_ptr<const GraphImage> Moment::ImageWithTimes() const {
  std::shared_ptr<const GraphImage> image = Image();
  Images& images = *entry_->images;
  if (image == images.snapshot) return image;
  const std::scoped_lock lock(images.mutex);
  const auto [known, missing] = Nearest(entry_.get(), &Entry::times);
  EdgeTimes times = known->Fork();
  for (const Entry* entry : missing) {
    times.Erase(entry->edits.deleted);
    times.Set(entry->timed);
  }
  entry_->times = images.latest_times = std::make_shared<const EdgeTimes>(times.Snapshot());
  if (times.size() == 0) return image;
  Draft draft(*image);
  draft.times = std::move(times);
  return draft.Finish();
}

Edits Moment::EditsSince(uint64_t age) const {
  std::vector<uint64_t> inserted;
  std::vector<uint64_t> deleted;
  for (const Entry* at = entry_.get(); at != nullptr && at->age > age; at = at->previous.get()) {
    for (const Edge edge : at->edits.inserted) inserted.push_back(PackKey(edge.left, edge.right));
    for (const Edge edge : at->edits.deleted) deleted.push_back(PackKey(edge.left, edge.right));
  }
  Sort(inserted);
  Sort(deleted);
  // The inserts and deletes of one edge alternate, so at most one of them is left.
  const auto without = [](const std::vector<uint64_t>& some, const std::vector<uint64_t>& others) {
    std::vector<uint64_t> keys;
    std::ranges::set_difference(some, others, std::back_inserter(keys));
    std::vector<Edge> edges;
    edges.reserve(keys.size());
    for (const uint64_t key : keys) edges.push_back({HighHalf(key), LowHalf(key)});
    return edges;
  };
  return {without(inserted, deleted), without(deleted, inserted)};
}

void Journal::Record(const Change& change, Vertices born, const Graph& graph,
                     const Labels& labels) {
  const uint64_t size =
      std::max(change.inserted.size(), change.timed.size()) + change.deleted.size();
  if (size == 0) return;
  age_ += size;
  std::shared_ptr<Moment::Entry> previous = std::exchange(head_, nullptr);
  constexpr uint64_t kEntryWeight = 4;
  // After a snapshot the writer copies pages, which costs twice as much if they have times too.
  const uint64_t most_weight = (graph.edges() / (change.earlier_times.empty() ? 8 : 3)) + 2048;
  if (previous == nullptr || previous->images == nullptr || size > most_weight) return;

  head_ = std::make_shared<Moment::Entry>();
  head_->age = age_;
  head_->edges = graph.edges();
  head_->reach = previous->age;
  head_->edits = {change.inserted, change.deleted};
  weight_ += size + kEntryWeight;
  if (weight_ > most_weight) return;
  head_->timed = change.timed;
  head_->births.reserve(born.size());
  for (const VertexId vertex : born) {
    head_->births.push_back({vertex, graph.side(vertex), std::string(labels.Name(vertex))});
  }
  head_->reach = previous->reach;
  head_->images = previous->images;
  head_->previous = std::move(previous);
}

Moment Journal::Now(absl::FunctionRef<std::shared_ptr<const GraphImage>()> take_image) {
  if (head_ == nullptr) {
    head_ = std::make_shared<Moment::Entry>();
    head_->age = head_->reach = age_;
  }
  if (head_->images == nullptr) {
    head_->images = std::make_shared<Images>();
    head_->image = head_->images->snapshot = take_image();
    const std::shared_ptr<const GraphImage>& snapshot = head_->images->snapshot;
    head_->times = std::shared_ptr<const EdgeTimes>(snapshot, &snapshot->times);
    head_->edges = snapshot->graph.edges();
    weight_ = 0;
  }
  return Moment(head_);
}

}  // namespace biclique
