#include "core/engine_view.h"

#include <utility>

#include "core/base/status_assign.h"
#include "core/cores/core_follower.h"

namespace biclique {

void FollowedGroups::AddTo(EngineStats& stats, uint64_t present) const {
  stats.bicliques = sizes.bicliques;
  stats.cliques = sizes.cliques;
  stats.suspended = sizes.suspended;
  stats.suspension_reason = sizes.suspension_reason;
  stats.effective = sizes.effective;
  stats.listing_lag = present - revision;
  stats.signature_bytes = sizes.signature_bytes;
}

void EngineView::TakeGroups(std::shared_ptr<const FollowedGroups> groups) {
  groups_ = std::move(groups);
  groups_->AddTo(sizes_, revision_);
}

uint64_t EngineView::core_bytes() const {
  const auto& cores = published_.Find<CoreFollower>();
  return cores != nullptr ? cores->bytes() : 0;
}

std::optional<EngineStats> EngineView::KnownStats() const {
  EngineStats stats = sizes_;
  const auto& cores = published_.Find<CoreFollower>();
  if (cores == nullptr) return stats;
  stats.degeneracy = cores->KnownDegeneracy(moment_);
  stats.core_bytes = cores->bytes();
  return stats.degeneracy ? std::optional(std::move(stats)) : std::nullopt;
}

EngineStats EngineView::Stats() const {
  EngineStats stats = sizes_;
  const auto& cores = published_.Find<CoreFollower>();
  if (cores == nullptr) return stats;
  stats.degeneracy = cores->Degeneracy(moment_);
  stats.core_bytes = cores->bytes();
  return stats;
}

absl::StatusOr<VertexSets> EngineView::Core(CoreBounds bounds) const {
  BICLIQUE_TRY(CheckCoreQuery(options_, bounds));
  return published_.Find<CoreFollower>()->Members(moment_, bounds);
}

absl::StatusOr<std::vector<CoreBounds>> EngineView::CoreNumbers(Side side, std::string_view name,
                                                                const Execution& execution) const {
  BICLIQUE_TRY(CheckTracked(options_, Index::kCores));
  const std::optional<VertexId> vertex = Freeze().Find(side, name);
  if (!vertex) return NoSuchVertex(side, name);
  return published_.Find<CoreFollower>()->Numbers(moment_, *vertex, execution);
}

absl::StatusOr<std::vector<IndexCheck>> EngineView::Verify(const Execution& execution) const {
  // Holding the image lets all checks share it.
  const FrozenGraph frozen = Freeze();
  std::vector<PendingCheck> checks;
  if (groups_ != nullptr && groups_->revision == revision_) checks = groups_->checks;
  checks.insert(checks.end(), checks_.begin(), checks_.end());
  std::vector<IndexCheck> results;
  for (const PendingCheck& check : checks) {
    BICLIQUE_ASSIGN(IndexCheck result, check(moment_, execution));
    results.push_back(std::move(result));
  }
  return results;
}

}  // namespace biclique
