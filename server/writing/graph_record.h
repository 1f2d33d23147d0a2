// Brings a graph's stored record up to date with its engine.
#pragma once

#include "server/base/convert.h"
#include "server/storage/revision.h"

namespace biclique::server {

// A state's setting is what a query depends on besides its edges.
inline void DescribeSetting(const EngineView& view, v1::GraphInfo& info) {
  *info.mutable_options() = ToProto(view.options());
  info.set_suspended(view.sizes().suspended);
  info.set_suspension_reason(view.sizes().suspension_reason);
  *info.mutable_effective() = ToProto(view.sizes().effective);
}

inline bool HaveSameSetting(const EngineView& a, const EngineView& b) {
  return a.sizes().effective == b.sizes().effective && a.sizes().suspended == b.sizes().suspended &&
         a.options() == b.options();
}

// For any state.
inline void DescribeState(const EngineView& view, storage::GraphRecord& record) {
  DescribeSetting(view, *record.mutable_info());
  record.set_listing_lag(view.sizes().listing_lag);
  record.clear_bicliques();
  record.clear_cliques();
  if (!view.options().defers_groups()) return;
  if (const auto& count = view.sizes().bicliques) record.set_bicliques(*count);
  if (const auto& count = view.sizes().cliques) record.set_cliques(*count);
}

// What the record says about a listing in the background.
inline FollowedGroups GroupsIn(const storage::GraphRecord& record) {
  FollowedGroups groups = {ListedRevision(record)};
  if (record.has_bicliques()) groups.sizes.bicliques = record.bicliques();
  if (record.has_cliques()) groups.sizes.cliques = record.cliques();
  groups.sizes.suspended = record.info().suspended();
  groups.sizes.suspension_reason = record.info().suspension_reason();
  groups.sizes.effective = FromProto(record.info().effective());
  return groups;
}

// For the state of a new revision.
inline void DescribeRevision(const Revision& made, const EngineView& view,
                             storage::GraphRecord& record) {
  const EngineStats& sizes = view.sizes();
  record.mutable_info()->set_revision(made.number);
  record.mutable_info()->set_committed_at(ToSeconds(made.log.committed_at()));
  record.mutable_info()->set_edges(sizes.edges);
  if (sizes.clock != kNoTime) record.set_clock(sizes.clock);
}

}  // namespace biclique::server
