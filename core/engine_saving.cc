// The calls of Engine that save and restore it.
#include <algorithm>
#include <utility>

#include "core/base/archive.h"
#include "core/base/status_assign.h"
#include "core/engine_state.h"
#include "core/graph/edge_archive.h"

namespace biclique {
namespace {

// Raise it with any change to what Save writes.
constexpr uint64_t kSavedFormat = 5;
// Added to it if the edges are saved apart.
constexpr uint64_t kWithoutEdges = uint64_t{1} << 32;

void SaveHead(uint64_t format, const Engine& engine, ArchiveWriter& out) {
  const GraphOptions& options = engine.options();
  out.Put(format);
  out.Put<uint8_t>(options.kind == Kind::kGeneral ? 1 : 0);
  for (const IndexInfo& info : kIndexInfos) out.Put<uint8_t>(options.track.*info.tracked ? 1 : 0);
  for (const uint32_t size : {options.min_left, options.min_right, options.min_size}) out.Put(size);
  out.Put(options.window);
  out.Put<uint8_t>(options.suspends() ? 1 : 0);
  out.Put(engine.revision());
  out.Put(options.kept());
  out.Put<uint8_t>(options.raise == Side::kRight ? 1 : 0);
  out.PutArray(options.within);
  out.Put(options.keep_rings);
  out.Put<uint8_t>(options.side_names.size());
  for (const std::string& name : options.side_names) out.PutArray(name);
  out.Put<uint8_t>(options.in_background() ? 1 : 0);
  out.Put(engine.labels().secret());
}

struct Head {
  GraphOptions options;
  uint64_t revision = 0;
  Secret secret = {};
};

Head RestoreHead(uint64_t format, ArchiveReader& in) {
  Head head;
  GraphOptions& options = head.options;
  options.kind = in.Get<uint8_t>() != 0 ? Kind::kGeneral : Kind::kBipartite;
  constexpr size_t kIndexesOfFormatOne = 4;
  for (size_t i = 0; i < (format == 1 ? kIndexesOfFormatOne : kIndexInfos.size()); ++i) {
    options.track.*kIndexInfos[i].tracked = in.Get<uint8_t>() != 0;
  }
  for (uint32_t* size : {&options.min_left, &options.min_right, &options.min_size}) {
    *size = in.Get<uint32_t>();
  }
  options.window = in.Get<Time>();
  if (format >= 2 && in.Get<uint8_t>() != 0) options.on_overflow = Overflow::kSuspend;
  if (format >= 2) head.revision = in.Get<uint64_t>();
  if (format >= 3) options.keep = in.Get<uint64_t>();
  if (format >= 3 && in.Get<uint8_t>() != 0) options.raise = Side::kRight;
  if (format >= 4) {
    in.GetArray(options.within);
    options.keep_rings = in.Get<uint32_t>();
    options.side_names.resize(in.Get<uint8_t>());
    for (std::string& name : options.side_names) in.GetArray(name);
  }
  if (format >= 5 && in.Get<uint8_t>() != 0) options.listing = ListingMode::kBackground;
  head.secret = in.Get<Secret>();
  return head;
}

}  // namespace

absl::Status ForEachSavedEdge(PieceSource read, uint32_t pieces, EdgeVisitor visit) {
  ArchiveReader in(read, pieces);
  return VisitSavedEdges(in, visit);
}

absl::Status Engine::Save(PieceWriter write) const {
  ArchiveWriter out(write);
  SaveHead(kSavedFormat, *this, out);
  state_->named.Save(out);
  if (state_->window) state_->window->Save(out);
  for (const auto& tracker : state_->trackers) tracker->Save(out);
  return out.Finish();
}

Saver Engine::SaveEdges() {
  return [moment = state_->named.Now(), timed = options().has_times()](PieceWriter write) {
    ArchiveWriter out(write);
    biclique::SaveEdges(*moment.ImageWithTimes(), timed, out);
    return out.Finish();
  };
}

absl::Status Engine::SaveIndexes(PieceWriter write) const {
  ArchiveWriter out(write);
  SaveHead(kSavedFormat + kWithoutEdges, *this, out);
  if (state_->window) out.Put(state_->window->clock());
  for (const auto& tracker : state_->trackers) tracker->Save(out);
  return out.Finish();
}

std::unique_ptr<Engine::State> Engine::State::Restore(ArchiveReader& in, ArchiveReader* edges) {
  const uint64_t format = in.Get<uint64_t>() - (edges != nullptr ? kWithoutEdges : 0);
  in.Require(format >= 1 && format <= kSavedFormat, "it has another format");
  const Head head = RestoreHead(format, in);
  const absl::StatusOr<GraphOptions> resolved = Resolve(head.options);
  if (!in.Require(resolved.ok(), "its options are invalid")) return nullptr;
  auto state = std::make_unique<State>(*resolved, head.secret);
  state->named.set_revision(head.revision);
  if (edges == nullptr) {
    state->named.Restore(in);
    if (state->window) state->window->Restore(in);
  } else {
    const std::vector<TimedEdge> times = state->named.RestoreEdges(*edges);
    if (!edges->ok()) return nullptr;
    in.Require(!state->window || state->window->Restore(in.Get<Time>(), times),
               "an edge has no time");
  }
  for (const auto& tracker : state->trackers) {
    if (in.ok()) tracker->Restore(in, format);
  }
  return state;
}

absl::StatusOr<std::unique_ptr<Engine>> Engine::RestoreEdges(const GraphOptions& options,
                                                             const Secret& secret, PieceSource read,
                                                             uint32_t pieces) {
  BICLIQUE_ASSIGN(const GraphOptions resolved, Resolve(options));
  auto state = std::make_unique<State>(resolved, secret);
  ArchiveReader in(read, pieces);
  const std::vector<TimedEdge> times = state->named.RestoreEdges(in);
  if (in.ok() && state->window) {
    const Time clock = times.empty() ? kNoTime : std::ranges::max(times, {}, &TimedEdge::time).time;
    in.Require(state->window->Restore(clock, times), "an edge has no time");
  }
  BICLIQUE_TRY(in.Finish());
  BICLIQUE_TRY(state->Rebuild(resolved, Budget::Unlimited(), {}));
  return std::unique_ptr<Engine>(new Engine(std::move(state)));
}

absl::StatusOr<std::unique_ptr<Engine>> Engine::Restore(PieceSource read, uint32_t pieces) {
  ArchiveReader in(read, pieces);
  std::unique_ptr<State> state = State::Restore(in, nullptr);
  BICLIQUE_TRY(in.Finish());
  return std::unique_ptr<Engine>(new Engine(std::move(state)));
}

absl::StatusOr<std::unique_ptr<Engine>> Engine::Restore(PieceSource edges, uint32_t edge_pieces,
                                                        PieceSource indexes,
                                                        uint32_t index_pieces) {
  ArchiveReader edges_in(edges, edge_pieces);
  ArchiveReader in(indexes, index_pieces);
  std::unique_ptr<State> state = State::Restore(in, &edges_in);
  if (in.ok()) BICLIQUE_TRY(edges_in.Finish());
  BICLIQUE_TRY(in.Finish());
  return std::unique_ptr<Engine>(new Engine(std::move(state)));
}

}  // namespace biclique
