// Brings a graph's stored record up to date with its engine.
#pragma once

#include "server/base/convert.h"
#include "server/storage/records.pb.h"

namespace biclique::server {

// For any state.
inline void DescribeState(const EngineView& view, storage::GraphRecord& record) {
  v1::GraphInfo& info = *record.mutable_info();
  *info.mutable_options() = ToProto(view.options());
  info.set_suspended(view.sizes().suspended);
  info.set_suspension_reason(view.sizes().suspension_reason);
  *info.mutable_effective() = ToProto(view.sizes().effective);
}

// For the state of a new revision.
inline void DescribeRevision(const storage::RevisionRecord& made, uint64_t revision,
                             const EngineView& view, storage::GraphRecord& record) {
  const EngineStats& sizes = view.sizes();
  record.mutable_info()->set_revision(revision);
  record.mutable_info()->set_committed_at(ToSeconds(made.committed_at()));
  record.mutable_info()->set_edges(sizes.edges);
  *record.mutable_committed_sizes() = ToProto(sizes.effective);
  if (sizes.clock != kNoTime) record.set_clock(sizes.clock);
}

}  // namespace biclique::server
