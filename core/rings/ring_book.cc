#include "core/rings/ring_book.h"

#include <algorithm>
#include <numeric>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "core/rings/overlap_index.h"

namespace biclique::rings {
namespace {

using Reason = RingEvent::Reason;

// A ring begins as weak fragments, each of which would be an alert. So those wait for a sweep.
constexpr double kLeastPromptScore = 3;

// Scores are multiplied by these where overlapping blocks compete.
constexpr double kOpenWeight = 1.15;
constexpr double kScratchWeight = 1.3;
// Two open rings merge only above this.
constexpr double kMergingOverlap = 0.4;
// A part of a ring that scores this many times its peak is another ring.
constexpr double kNewsworthy = 1.5;

// What it takes for an event, against the one before.
constexpr double kChangedMembers = 0.1;
constexpr double kChangedScore = 0.25;
constexpr double kChangedScoreAtLeast = 2;
constexpr double kHigherPeak = 1.02;

bool IsNews(const Ring& told, const Ring& ring) {
  if (std::abs(ring.score - told.score) >
      std::max(kChangedScore * told.score, kChangedScoreAtLeast)) {
    return true;
  }
  size_t differing = told.size() + ring.size();
  for (const Side side : kSides) {
    absl::flat_hash_set<std::string_view> names(told.members[side].size());
    for (const RingMember& member : told.members[side]) names.insert(member.name);
    for (const RingMember& member : ring.members[side]) differing -= 2 * names.count(member.name);
  }
  return differing > 1 &&
         static_cast<double>(differing) >= kChangedMembers * static_cast<double>(told.size());
}

Block BlockOf(const Ring& ring, const Scene& scene) {
  Block block = {.members = MembersOf(ring, *scene.image),
                 .within = scene.NearestWidth(ring.within)};
  for (auto& side : block.members.values)
    std::erase_if(side, [&](VertexId vertex) { return scene.Ignores(vertex); });
  return block;
}

}  // namespace

VertexSets MembersOf(const Ring& ring, const GraphImage& image) {
  VertexSets members;
  for (const Side side : kSides) {
    for (const RingMember& member : ring.members[side]) {
      if (const auto vertex = image.Find(side, member.name)) members[side].push_back(*vertex);
    }
    std::ranges::sort(members[side]);
  }
  if (ring.one_set) members.right() = members.left();
  return members;
}

RingBook RingBook::From(RingMemory memory, const Scene& scene, uint64_t revision) {
  Fitter fitter(scene);
  std::vector<std::pair<Ring, Ring*>> counted;
  for (Ring& told : memory.announced) {
    Block block = BlockOf(told, scene);
    Ring ring = fitter.Describe(block);
    ring.id = told.id;
    ring.peak_score = told.peak_score;
    counted.emplace_back(std::move(ring), &told);
  }
  std::ranges::stable_sort(counted, std::greater(),
                           [](const auto& one) { return one.first.score; });
  RingBook book;
  auto rings = std::make_shared<std::vector<Ring>>();
  for (auto& [ring, told] : counted) {
    rings->push_back(std::move(ring));
    book.announced.push_back(std::make_shared<Ring>(std::move(*told)));
  }
  book.rings = std::move(rings);
  book.revision = revision;
  book.last_id = memory.last_id;
  book.last_sequence = memory.last_sequence;
  book.remembered = std::move(memory.revisions);
  return book;
}

RingMemory RingBook::Memory() const {
  RingMemory memory = {last_id, last_sequence};
  for (size_t i = 0; i < announced.size(); ++i) {
    memory.announced.emplace_back(*announced[i]).peak_score = (*rings)[i].peak_score;
  }
  return memory;
}

RingEvent RingBook::Closing(size_t place, Reason reason, uint64_t sequence) const {
  const Ring& ring = (*rings)[place];
  RingEvent event = {RingEvent::Kind::kClosed, ring, revision, sequence, reason, 0,
                     ring.peak_score};
  if (const auto told = remembered.find(ring.id); told != remembered.end()) {
    event.ring = *announced[place];
    event.revision = told->second;
  }
  return event;
}

void RingBook::CloseAll(Reason reason, std::vector<RingEvent>& events) {
  for (size_t place = 0; place < rings->size(); ++place) {
    events.push_back(Closing(place, reason, ++last_sequence));
  }
  rings = std::make_shared<std::vector<Ring>>();
  announced.clear();
}

BookKeeper::BookKeeper(const RingBook& book, const Scene& scene, Fitter& fitter,
                       absl::FunctionRef<bool(VertexId)> changed)
    : book_(book), scene_(scene), fitter_(fitter), endings_(book.rings->size()) {
  for (const Ring& ring : *book.rings) {
    const VertexSets& members = members_.emplace_back(BlockOf(ring, scene).members);
    const size_t size = members.left().size() + (scene.general ? 0 : members.right().size());
    Carry(members_.size() - 1, size < ring.size() || std::ranges::any_of(members.left(), changed) ||
                                   std::ranges::any_of(members.right(), changed));
  }
}

void BookKeeper::Carry(size_t place, bool changed) {
  const auto holds = [&](const Block& block) {
    return block.score > 0 && scene_.IsLargeEnough(block.members);
  };
  Ring ring = (*book_.rings)[place];
  Block same = {.members = members_[place], .within = scene_.NearestWidth(ring.within)};
  // The score of a ring in time also depends on the edges of others in its periods.
  if (changed || same.within != 0) {
    ring = fitter_.Describe(same);
  } else {
    const Rating rating = Rescore(scene_, ring);
    same.excess = rating.excess;
    same.score = rating.score;
  }
  std::optional<Block> fitted = changed ? fitter_.Refit(same) : std::nullopt;
  if (fitted && holds(*fitted) &&
      (fitted->members.values != same.members.values || fitted->score > same.score * kOpenWeight) &&
      Overlap(fitted->members, same.members) > kMostOverlap) {
    entries_.push_back({*std::move(fitted), kOpenWeight, place});
  } else if (holds(same)) {
    // It keeps its members, too, where a refit would take it below the minimum sizes.
    entries_.push_back({std::move(same), kOpenWeight, place, std::move(ring)});
  }
}

std::vector<Block> BookKeeper::Standing() const {
  std::vector<Block> blocks;
  for (const Entry& entry : entries_) {
    if (entry.owner) blocks.push_back(entry.block);
  }
  return blocks;
}

void BookKeeper::Offer(Block block, bool from_scratch) {
  if (block.score < (from_scratch ? kLeastScore : kLeastPromptScore) ||
      !scene_.IsLargeEnough(block.members))
    return;
  entries_.push_back({std::move(block), from_scratch ? kScratchWeight : 1});
}

std::vector<BookKeeper::Entry*> BookKeeper::Select() {
  std::ranges::stable_sort(entries_, std::greater(),
                           [](const Entry& entry) { return entry.weight * entry.block.score; });
  std::vector<Entry*> kept;
  OverlapIndex<const Entry*> index;
  for (Entry& entry : entries_) {
    const auto excludes = [&](const Entry* better) {
      return Overlap(entry.block.members, better->block.members) >
             (entry.owner && better->owner ? kMergingOverlap : kMostOverlap);
    };
    if (std::ranges::any_of(index.Near(entry.block.members), excludes)) continue;
    kept.push_back(&entry);
    index.Add(entry.block.members, &entry);
  }
  return kept;
}

void BookKeeper::Succeed(size_t place, const std::vector<Entry*>& kept) {
  const VertexSets& former = members_[place];
  const auto refit = std::ranges::find(entries_, std::optional(place), &Entry::owner);
  const auto best_by = [&](auto measure) -> Entry* {
    Entry* best = nullptr;
    double most = kMostOverlap;
    for (Entry* entry : kept) {
      double value = measure(former, entry->block.members);
      if (refit != entries_.end()) {
        value = std::max(value, measure(refit->block.members, entry->block.members));
      }
      if (value > most) {
        most = value;
        best = entry;
      }
    }
    return best;
  };
  Entry* heir = best_by(Containment);
  const std::vector<Ring>& rings = *book_.rings;
  if (heir == nullptr) {
    heir = best_by(Overlap);
    if (heir == nullptr) return;
    // A tight block inside a loose one is news, and has an id of its own.
    if (heir->owner || heir->block.score > kNewsworthy * rings[place].peak_score) {
      endings_[place] = {Reason::kMerged, heir};
      return;
    }
  }
  size_t loser = place;
  if (!heir->owner) {
    heir->owner = place;
    return;
  }
  if (rings[place].id < rings[*heir->owner].id) std::swap(loser, *heir->owner);
  endings_[loser] = {Reason::kMerged, heir};
}

void BookKeeper::DropLowRanks(std::vector<Entry*>& kept, RingBook& next) {
  std::ranges::stable_sort(kept, std::greater(), [](Entry* entry) { return entry->block.score; });
  std::vector<Entry*> staying;
  for (Entry* entry : kept) {
    if (staying.size() < Scaled(entry->owner ? kMostRings : kOpeningRanks, scene_)) {
      staying.push_back(entry);
      continue;
    }
    next.crowded = true;
    if (entry->owner) endings_[*entry->owner] = {Reason::kDisplaced};
  }
  kept = std::move(staying);
}

RingBook BookKeeper::Finish(uint64_t revision, std::vector<RingEvent>& events) {
  const std::vector<Ring>& old = *book_.rings;
  std::vector<Entry*> kept = Select();
  const auto orphans = [&] {
    std::vector<size_t> places(old.size());
    std::iota(places.begin(), places.end(), 0);
    for (const Entry* entry : kept) {
      if (entry->owner) places[*entry->owner] = SIZE_MAX;
    }
    std::erase(places, SIZE_MAX);
    return places;
  };
  for (const size_t place : orphans()) Succeed(place, kept);

  RingBook next = book_;
  next.revision = revision;
  next.announced.clear();
  next.remembered.clear();
  DropLowRanks(kept, next);
  for (Entry* entry : kept) {
    if (!entry->ring) entry->ring = fitter_.Describe(entry->block);
    entry->ring->id = entry->owner ? old[*entry->owner].id : ++next.last_id;
  }

  for (const size_t place : orphans()) {
    const auto [reason, successor] = endings_[place];
    const bool merges = std::ranges::count(kept, successor) > 0;
    events.push_back(
        book_.Closing(place, reason == Reason::kMerged && !merges ? Reason::kDisplaced : reason,
                      ++next.last_sequence));
    if (merges) events.back().merged_into = successor->ring->id;
  }
  auto rings = std::make_shared<std::vector<Ring>>();
  for (Entry* entry : kept) {
    Ring& ring = rings->emplace_back(*std::move(entry->ring));
    const double peak = ring.peak_score = entry->owner ? old[*entry->owner].peak_score : 0;
    auto& told =
        next.announced.emplace_back(entry->owner ? book_.announced[*entry->owner] : nullptr);
    const bool news = told == nullptr || IsNews(*told, ring);
    if (!news && ring.score <= kHigherPeak * peak) continue;
    ring.peak_score = std::max(peak, ring.score);
    events.push_back(
        {.kind = told == nullptr ? RingEvent::Kind::kOpened : RingEvent::Kind::kChanged,
         .ring = ring,
         .revision = revision,
         .sequence = ++next.last_sequence,
         .earlier_peak = peak,
         .minor = !news});
    if (news) told = std::make_shared<Ring>(ring);
  }
  next.rings = std::move(rings);
  return next;
}

}  // namespace biclique::rings
