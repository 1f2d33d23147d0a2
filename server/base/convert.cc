#include "server/base/convert.h"

#include <algorithm>

#include "server/base/status.h"

namespace biclique::server {

absl::StatusOr<GraphOptions> Resolved(const v1::GraphOptions& options) {
  BICLIQUE_TRY(api::CheckValues(options));
  return Resolve(FromProto(options));
}

absl::StatusOr<GraphOptions> Altered(const GraphOptions& present, const v1::GraphOptions& changes) {
  v1::GraphOptions merged = ToProto(present);
  // A list replaces the present one, where a merge would extend it.
  std::vector<const google::protobuf::FieldDescriptor*> given;
  v1::GraphOptions::GetReflection()->ListFields(changes, &given);
  for (const auto* field : given) v1::GraphOptions::GetReflection()->ClearField(&merged, field);
  if (changes.has_keep() && changes.keep() == 0) merged.clear_raise_side();
  if (changes.listing() == v1::LISTING_MODE_BACKGROUND) merged.clear_on_overflow();
  merged.MergeFrom(changes);
  BICLIQUE_TRY(api::CheckValues(merged));
  const GraphOptions wanted = FromProto(merged);
  BICLIQUE_TRY(CheckAlterable(present, wanted));
  return Resolve(wanted);
}

GraphOptions WithoutIndexes(const GraphOptions& options) {
  // Something has to be tracked, and only the rings take no work until their tasks are started.
  return {.kind = options.kind,
          .track = {.rings = true},
          .window = options.window,
          .within = options.within};
}

EffectiveSizes SizesUnder(const GraphOptions& options, const v1::EffectiveSizes& effective) {
  const uint32_t size = options.kept() > 0 ? options.RaisedOf(FromProto(effective)) : 0;
  return options.RaisedTo(std::max(size, options.raised_size())).sizes();
}

v1::GroupFamily ToProto(Family family) {
  return family == Family::kCliques ? v1::GROUP_FAMILY_CLIQUES : v1::GROUP_FAMILY_BICLIQUES;
}

v1::WatchEvent::Reset ResetEvent(v1::ResetCause cause, const EngineView& view) {
  v1::WatchEvent::Reset reset;
  reset.set_cause(cause);
  *reset.mutable_options() = ToProto(view.options());
  *reset.mutable_effective() = ToProto(view.sizes().effective);
  return reset;
}

bool Tracks(const v1::GraphInfo& info, v1::Index index) {
  const auto& track = info.options().track();
  return std::find(track.begin(), track.end(), index) != track.end();
}

absl::Status RequireTracked(const v1::GraphInfo& info, v1::Index index, Tense tense) {
  if (Tracks(info, index)) return absl::OkStatus();
  const IndexInfo& wanted = kIndexInfos[index - 1];
  const std::string_view name = wanted.name;
  if (tense == Tense::kPast) {
    return Error(Code::kFailedPrecondition,
                 "the graph {} did not track {} at revision {}; ask about another revision, or "
                 "export this one and search it with --file",
                 Quote(info.name()), name, info.revision());
  }
  const bool general = IsGeneral(info);
  const bool fits = !wanted.only || general == (wanted.only == Kind::kGeneral);
  return Error(Code::kFailedPrecondition, "the graph {} does not track {}; {}", Quote(info.name()),
               name,
               fits      ? "alter it to add that to --track first"
               : general ? "only a bipartite graph can"
                         : "only a general graph can");
}

absl::Status CheckWatchable(const v1::GraphInfo& info, v1::Index index) {
  const absl::Status tracked = RequireTracked(info, index);
  return tracked.ok() ? tracked : absl::InvalidArgumentError(tracked.message());
}

}  // namespace biclique::server
