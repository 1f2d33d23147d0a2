#include "server/base/convert.h"

#include <algorithm>
#include <string>
#include <utility>

#include "server/base/status.h"
#include "server/base/text.h"

namespace biclique::server {

absl::StatusOr<GraphOptions> FromProto(const v1::GraphOptions& options, GraphOptions base) {
  if (!v1::GraphKind_IsValid(options.kind())) {
    return Error(Code::kInvalidArgument, "unknown graph kind {}; use bipartite or general",
                 static_cast<int>(options.kind()));
  }
  if (options.kind() != v1::GRAPH_KIND_UNSPECIFIED) {
    base.kind = options.kind() == v1::GRAPH_KIND_GENERAL ? Kind::kGeneral : Kind::kBipartite;
  }
  if (!options.track().empty()) base.track = {};
  for (const int index : options.track()) {
    if (index < 1 || std::cmp_greater(index, kIndexInfos.size())) {
      return Error(Code::kInvalidArgument,
                   "unknown index {} in `track`; use bicliques, cores, maximum, cliques or rings",
                   index);
    }
    base.track.*kIndexInfos[index - 1].tracked = true;
  }
  if (options.min_left() != 0) base.min_left = options.min_left();
  if (options.min_right() != 0) base.min_right = options.min_right();
  if (options.min_size() != 0) base.min_size = options.min_size();
  if (const double window = options.window_seconds(); window != 0) {
    if (std::isnan(window) || FromSeconds(window) <= 0) {
      return Error(Code::kInvalidArgument, "the window is {} seconds; give a length above zero",
                   window);
    }
    base.window = FromSeconds(window);
  }
  if (!v1::Overflow_IsValid(options.on_overflow())) {
    return Error(Code::kInvalidArgument, "unknown value {} of `on_overflow`; use refuse or suspend",
                 static_cast<int>(options.on_overflow()));
  }
  if (options.on_overflow() != v1::OVERFLOW_UNSPECIFIED) {
    base.on_overflow =
        options.on_overflow() == v1::OVERFLOW_SUSPEND ? Overflow::kSuspend : Overflow::kRefuse;
  }
  if (!v1::Side_IsValid(options.raise_side())) {
    return Error(Code::kInvalidArgument, "unknown value {} of `raise_side`; use left or right",
                 static_cast<int>(options.raise_side()));
  }
  if (options.has_keep()) base.keep = options.keep();
  if (base.kept() == 0) base.raise.reset();
  if (options.raise_side() != v1::SIDE_UNSPECIFIED) {
    base.raise = options.raise_side() == v1::SIDE_RIGHT ? Side::kRight : Side::kLeft;
  }
  return Resolve(base);
}

v1::GraphOptions ToProto(const GraphOptions& options) {
  v1::GraphOptions proto;
  proto.set_kind(options.kind == Kind::kGeneral ? v1::GRAPH_KIND_GENERAL
                                                : v1::GRAPH_KIND_BIPARTITE);
  for (const IndexInfo& info : kIndexInfos) {
    if (options.track.*info.tracked) proto.add_track(ToProto(info.index));
  }
  proto.set_min_left(options.min_left);
  proto.set_min_right(options.min_right);
  proto.set_min_size(options.min_size);
  proto.set_window_seconds(ToSeconds(options.window));
  proto.set_on_overflow(options.suspends() ? v1::OVERFLOW_SUSPEND : v1::OVERFLOW_REFUSE);
  if (options.keep) proto.set_keep(*options.keep);
  if (options.raise)
    proto.set_raise_side(options.raise == Side::kRight ? v1::SIDE_RIGHT : v1::SIDE_LEFT);
  return proto;
}

v1::EffectiveSizes ToProto(const EffectiveSizes& sizes) {
  v1::EffectiveSizes proto;
  proto.set_min_left(sizes.min_left);
  proto.set_min_right(sizes.min_right);
  proto.set_min_size(sizes.min_size);
  return proto;
}

EffectiveSizes FromProto(const v1::EffectiveSizes& sizes) {
  return {sizes.min_left(), sizes.min_right(), sizes.min_size()};
}

v1::Index ToProto(Index index) { return static_cast<v1::Index>(static_cast<int>(index) + 1); }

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

v1::WatchEvent::Reset StandaloneReset(const EngineView& view) {
  v1::WatchEvent::Reset reset =
      ResetEvent(view.options().keep ? v1::RESET_CAUSE_SIZES : v1::RESET_CAUSE_RESUME, view);
  reset.set_standalone(true);
  return reset;
}

bool Tracks(const v1::GraphInfo& info, v1::Index index) {
  const auto& track = info.options().track();
  return std::find(track.begin(), track.end(), index) != track.end();
}

absl::Status RequireTracked(const v1::GraphInfo& info, v1::Index index) {
  if (Tracks(info, index)) return absl::OkStatus();
  const IndexInfo& wanted = kIndexInfos[index - 1];
  const std::string_view name = wanted.name;
  const bool general = info.options().kind() == v1::GRAPH_KIND_GENERAL;
  const bool fits = !wanted.only || general == (wanted.only == Kind::kGeneral);
  return Error(Code::kFailedPrecondition, "the graph {} does not track {}; {}", Quote(info.name()),
               name,
               fits      ? "alter it to add that to --track first"
               : general ? "only a bipartite graph can"
                         : "only a general graph can");
}

}  // namespace biclique::server
