#include "server/writing/footprint.h"

#include <string_view>

#include "absl/container/flat_hash_set.h"
#include "absl/hash/hash.h"
#include "server/base/memory.h"
#include "server/base/status.h"

namespace biclique::server {
namespace {

constexpr uint64_t kLargeBytes = uint64_t{1} << 20;

// Fitted to the peaks of writes of up to 4 million edges, with few and many vertices. They leave
// out the groups and the cores, whose searches poll the memory.
constexpr uint64_t kBytesPerLoadedEdge = 48;
constexpr uint64_t kBytesPerAppliedEdge = 300;
constexpr uint64_t kBytesPerTime = 150;
constexpr uint64_t kBytesPerVertex = 130;
constexpr uint64_t kCopiesOfAName = 2;

// Counts one in so many names, chosen by their hash.
uint64_t VertexBytes(const Batch& batch, Kind kind) {
  const size_t share = batch.updates().size() < 100'000 ? 1 : 64;
  absl::flat_hash_set<size_t> seen;
  uint64_t bytes = 0;
  const auto add = [&](std::string_view name, bool second_side) {
    const size_t hash = absl::HashOf(name, second_side);
    if ((hash >> 20) % share != 0 || !seen.insert(hash).second) return;
    bytes += share * (kBytesPerVertex + (kCopiesOfAName * name.size()));
  };
  batch.updates().ForEachRun([&](std::span<const EdgeUpdate> run) {
    for (const EdgeUpdate& update : run) {
      add(update.left, false);
      add(update.right, kind != Kind::kGeneral);
    }
  });
  return bytes;
}

}  // namespace

absl::StatusOr<Quota::Ticket> MemoryClaims::Claim(const Batch& batch, const GraphOptions& options,
                                                  uint64_t limit) {
  if (batch.bytes() < kLargeBytes || !batch.inserts()) return nullptr;
  const uint64_t edges = batch.updates().size();
  const uint64_t for_edges =
      edges * ((batch.is_load() ? kBytesPerLoadedEdge : kBytesPerAppliedEdge) +
               (options.has_times() ? kBytesPerTime : 0));
  uint64_t need = for_edges + (2 * edges * kBytesPerVertex) + (kCopiesOfAName * batch.bytes());
  // Only a close case is worth counting the vertices.
  if (2 * (ResidentBytes() + claimed_.used() + need) > limit) {
    need = for_edges + VertexBytes(batch, options.kind);
    ReturnFreeMemory();
  }
  Quota::Ticket ticket = claimed_.Take(need);
  const uint64_t peak = ResidentBytes() + claimed_.used();
  if (peak <= limit) return ticket;
  return Error(
      Code::kResourceExhausted,
      "the {} of {} edges does not fit in memory: it would take the daemon to about {} "
      "MiB, and the limit is {} MiB; nothing was changed. Send it in smaller batches, drop "
      "a graph, or raise --max-memory",
      batch.is_load() ? "load" : "batch", edges, peak >> 20, limit >> 20);
}

absl::StatusOr<Quota::Ticket> AdmitToMemory(const Batch& batch, const GraphOptions& options,
                                            uint64_t limit) {
  static MemoryClaims claims;
  if (batch.inserts()) BICLIQUE_TRY(CheckMemory(limit));
  return claims.Claim(batch, options, limit);
}

Budget BudgetThatFits(const Config& config) {
  Budget budget = config.budget;
  const uint64_t room = config.max_memory - std::min(config.max_memory, ResidentBytes());
  budget.max_groups = std::min(budget.max_groups, room / kGroupBytes);
  return budget;
}

}  // namespace biclique::server
