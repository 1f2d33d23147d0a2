#include "server/writing/checkpointer.h"

#include <spdlog/spdlog.h>

#include <new>
#include <string>
#include <utility>
#include <vector>

#include "core/base/arena.h"
#include "server/base/memory.h"
#include "server/base/status.h"

namespace biclique::server {
namespace {

double Seconds(SteadyClock::duration time) { return std::chrono::duration<double>(time).count(); }

StagedCheckpoint::Place PlaceOf(const Engine& engine) {
  return {engine.revision(), ListedRevision(engine)};
}

// Groups that follow in the background are not saved.
uint64_t SavedIndexBytes(const Engine& engine) {
  return engine.options().defers_groups() ? 0 : engine.sizes().signature_bytes;
}

Saver InPlace(const Engine& engine) {
  return [&engine](PieceWriter write) { return engine.SaveIndexes(write); };
}

// For work that the daemon can do without. Returns false if it has run out of memory.
bool Fits(absl::FunctionRef<void()> work) {
  try {
    work();
    return true;
  } catch (const std::bad_alloc&) {
    return false;
  }
}

// The indexes have no cheap snapshots, so the writer waits while they are copied: into `room`, as
// far as that goes.
Saver Copied(const Engine& engine, HugeArray<char> room) {
  struct Copy {
    HugeArray<char> room;
    Arena<char> rest = {};
    std::vector<std::span<char>> pieces = {};
  };
  const auto copy = std::make_shared<Copy>(Copy{std::move(room)});
  std::span<char> free(copy->room.data(), copy->room.size());
  const auto keep = [&](std::string_view piece) {
    const size_t size = piece.size();
    char* place = size <= free.size() ? std::exchange(free, free.subspan(size)).data()
                                      : copy->rest.Allocate(size);
    copy->pieces.emplace_back(place, piece.copy(place, size));
    return absl::OkStatus();
  };
  return [copy, status = engine.SaveIndexes(keep)](PieceWriter write) {
    for (const std::span<char> piece : copy->pieces)
      BICLIQUE_TRY(write({piece.data(), piece.size()}));
    return status;
  };
}

}  // namespace

absl::StatusOr<StagedCheckpoint> StageCheckpoint(GraphStore& store, Engine& engine,
                                                 SnapshotPolicy& policy, const TimeSource& clock) {
  const Instant start = clock();
  policy.Began();
  auto staged = store.StageCheckpoint(PlaceOf(engine), engine.SaveEdges(), InPlace(engine));
  policy.Ended(clock() - start, staged.ok());
  return staged;
}

Checkpointer::Checkpointer(const Config& config, Scheduler& scheduler, GraphStore store,
                           Committer& committer, Engine& engine, SnapshotPolicy& policy,
                           std::function<void()> wake)
    : config_(config),
      scheduler_(scheduler),
      store_(store),
      committer_(committer),
      engine_(engine),
      policy_(policy),
      wake_(std::move(wake)) {}

void Checkpointer::Tend(bool shutting_down) {
  if (job_ != nullptr) {
    if (!job_->ended && !shutting_down && policy_.revisions() < config_.snapshot_every) return;
    Finish();
  }
  if (config_.history_age > 0 && HoldsExpiredData()) policy_.Demand();
  if (!policy_.IsDue(engine_, config_.snapshot_every, shutting_down)) return;
  if (committer_.status().ok() && (shutting_down || ReadyToCopy())) Start();
  if (shutting_down) Finish();
}

bool Checkpointer::HoldsExpiredData() {
  const std::shared_ptr<const GraphState> state = committer_.state();
  const uint64_t oldest = state->record.past().oldest_revision();
  const uint64_t ring_cursor = state->record.past().oldest_ring_cursor();
  const bool edges =
      std::exchange(checked_oldest_, oldest) != oldest && store_.ReadEdgeLog(oldest).ok();
  const bool rings = std::exchange(checked_ring_cursor_, ring_cursor) != ring_cursor &&
                     ring_cursor + policy_.revisions() > engine_.revision();
  return edges || rings;
}

bool Checkpointer::HasRoomForCopy() const {
  return ResidentBytes() + SavedIndexBytes(engine_) <= config_.max_memory;
}

// Touching fresh memory takes several times as long as the copy.
bool Checkpointer::ReadyToCopy() {
  if (room_ != nullptr) return room_->ready;
  constexpr size_t kWorthPreparing = size_t{16} << 20;
  const size_t bytes = SavedIndexBytes(engine_);
  if (bytes < kWorthPreparing || !HasRoomForCopy()) return true;
  room_ = std::make_shared<Room>();
  scheduler_.Run([room = room_, bytes, wake = wake_] {
    Fits([&] { room->bytes = HugeArray<char>(bytes); });
    room->ready = true;
    wake();
  });
  return false;
}

void Checkpointer::Start() {
  const Instant start = scheduler_.now();
  if (!committer_.Drain().ok()) return;
  const std::shared_ptr<Room> room = std::exchange(room_, nullptr);
  const bool prepared = room != nullptr && room->ready;
  Saver edges = engine_.SaveEdges();
  Saver indexes = InPlace(engine_);
  const bool has_room =
      (prepared ? room->bytes.size() > 0 : HasRoomForCopy()) && Fits([&] {
        indexes = Copied(engine_, prepared ? std::move(room->bytes) : HugeArray<char>());
      });
  policy_.Began();
  job_ = std::make_shared<Job>();
  scheduler_.Run([this, job = job_, start, place = PlaceOf(engine_), edges = std::move(edges),
                  indexes = std::move(indexes), has_room, paused = scheduler_.now() - start,
                  wake = wake_]() mutable {
    const auto until_abandoned = [&job](Saver save) -> Saver {
      return [&job, save = std::move(save)](PieceWriter write) {
        absl::Status status = absl::ResourceExhaustedError("the system has no memory for it");
        Fits([&] {
          status = save([&](std::string_view piece) {
            return job->abandoned ? absl::CancelledError() : write(piece);
          });
        });
        return status;
      };
    };
    const absl::StatusOr<StagedCheckpoint> staged = store_.StageCheckpoint(
        place, until_abandoned(std::move(edges)), until_abandoned(std::move(indexes)));
    const absl::Status status = staged.ok() ? staged->Commit() : staged.status();
    job->cost = scheduler_.now() - start;
    const std::string name = committer_.state()->info().name();
    if (status.ok()) {
      spdlog::info(
          "graph {}: wrote the snapshot of revision {} in {:.3f} s; writes paused for {:.3f} s",
          name, place.revision, Seconds(job->cost), Seconds(has_room ? paused : job->cost));
    } else if (!job->abandoned) {
      spdlog::error("graph {}: could not write a snapshot: {}", name, MessageOf(status));
    }
    job->ended = true;
    job->written.Set(status.ok());
    wake();
  });
  if (!has_room) Finish();
}

void Checkpointer::Finish() {
  if (job_ == nullptr) return;
  const bool written = *job_->written.Await();
  policy_.Ended(job_->cost, written);
  if (!written && job_->abandoned) policy_.Demand();
  job_ = nullptr;
}

void Checkpointer::Abandon() {
  if (job_ != nullptr) job_->abandoned = true;
  room_ = nullptr;
  Finish();
}

absl::StatusOr<StagedCheckpoint> Checkpointer::StageLoaded() {
  Abandon();
  return StageCheckpoint(store_, engine_, policy_, scheduler_.clock());
}

}  // namespace biclique::server
