#include "core/engine.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/archive.h"
#include "core/base/status_macros.h"
#include "core/bicliques/biclique_index.h"
#include "core/graph/named_graph.h"

namespace biclique {
namespace {

// Raise it with any change to what Save writes.
constexpr uint64_t kSavedFormat = 1;

MinSizes MinSizesOf(const GraphOptions& options) { return {options.min_left, options.min_right}; }

IndexCheck Compare(Index index, const Census& kept, const Census& recomputed) {
  if (kept == recomputed) return {index, true, absl::StrCat(kept.groups, " kept and recomputed")};
  return {index, false,
          absl::StrCat(kept.groups, " kept, ", recomputed.groups, " recomputed",
                       kept.groups == recomputed.groups ? ", but not the same ones" : "")};
}

}  // namespace

struct Engine::State {
  State(const GraphOptions& resolved, const Secret& secret)
      : options(resolved), named(resolved.kind, secret), bicliques(NewBicliques(resolved)) {}

  std::unique_ptr<BicliqueIndex> NewBicliques(const GraphOptions& wanted) const {
    if (!wanted.track.bicliques) return nullptr;
    return std::make_unique<BicliqueIndex>(named.graph(), named.labels().keys(),
                                           MinSizesOf(wanted));
  }

  // Builds the indexes of `wanted` for the current graph, and adopts them if all succeed.
  absl::Status Rebuild(const GraphOptions& wanted, const Budget& budget,
                       const Execution& execution) {
    auto new_bicliques = NewBicliques(wanted);
    if (new_bicliques != nullptr) BICLIQUE_TRY(new_bicliques->Build(budget, execution));
    bicliques = std::move(new_bicliques);
    options = wanted;
    return absl::OkStatus();
  }

  GraphOptions options;
  NamedGraph named;
  std::unique_ptr<BicliqueIndex> bicliques;
  Change change;
};

Engine::Engine(std::unique_ptr<State> state) : state_(std::move(state)) {}
Engine::~Engine() = default;

absl::StatusOr<std::unique_ptr<Engine>> Engine::Create(const GraphOptions& options,
                                                       const Secret& secret) {
  const absl::StatusOr<GraphOptions> resolved = Resolve(options);
  if (!resolved.ok()) return resolved.status();
  return std::unique_ptr<Engine>(new Engine(std::make_unique<State>(*resolved, secret)));
}

absl::StatusOr<const Change*> Engine::Apply(std::span<const EdgeUpdate> batch, const Budget& budget,
                                            const Execution& execution) {
  State& state = *state_;
  Change& change = state.change;
  state.named.Translate(batch, change);
  absl::Status status;
  if (state.bicliques != nullptr) {
    status = state.bicliques->Apply(change.inserted, change.deleted, budget, execution,
                                    change.bicliques);
  }
  if (status.ok()) {
    if (state.bicliques != nullptr) state.bicliques->Commit(change.inserted, change.deleted);
    state.named.graph().Update(change.inserted, change.deleted);
  }
  state.named.Settle(change);
  if (!status.ok()) return status;
  return &change;
}

absl::Status Engine::Load(std::span<const EdgeUpdate> edges, const Budget& budget,
                          const Execution& execution) {
  State& state = *state_;
  Graph& graph = state.named.graph();
  if (graph.edges() > 0) {
    return absl::FailedPreconditionError(
        absl::StrCat("load needs an empty graph, and this one has ", graph.edges(),
                     " edges; use apply, or load into a new graph"));
  }
  state.change = {};
  Change loaded;
  state.named.Translate(edges, loaded);
  graph.Update(loaded.inserted, {});
  absl::Status status = state.Rebuild(state.options, budget, execution);
  if (!status.ok()) graph.Update({}, loaded.inserted);
  state.named.Settle(loaded);
  return status;
}

absl::Status Engine::Alter(const GraphOptions& options, const Budget& budget,
                           const Execution& execution) {
  if (options.kind != state_->options.kind) {
    return absl::InvalidArgumentError("the kind of a graph cannot change; create a new graph");
  }
  const absl::StatusOr<GraphOptions> resolved = Resolve(options);
  if (!resolved.ok()) return resolved.status();
  state_->change = {};
  return state_->Rebuild(*resolved, budget, execution);
}

const GraphOptions& Engine::options() const { return state_->options; }
const Labels& Engine::labels() const { return state_->named.labels(); }

EngineStats Engine::stats() const {
  const NamedGraph& named = state_->named;
  EngineStats stats;
  stats.edges = named.graph().edges();
  stats.left_vertices = named.vertices(Side::kLeft);
  stats.right_vertices = named.vertices(Side::kRight);
  stats.adjacency_bytes = named.graph().bytes();
  stats.name_bytes = named.name_bytes();
  if (state_->bicliques != nullptr) {
    stats.bicliques = state_->bicliques->size();
    stats.name_bytes += state_->bicliques->vertex_bytes();
    stats.signature_bytes = state_->bicliques->bytes();
  }
  return stats;
}

FrozenGraph Engine::Freeze() {
  return {state_->options, state_->named.graph().Snapshot(), state_->named.labels().Snapshot()};
}

Audit Engine::PrepareAudit() {
  std::optional<Census> bicliques;
  if (state_->bicliques != nullptr) bicliques = state_->bicliques->TakeCensus();
  return [bicliques, frozen = std::make_shared<FrozenGraph>(Freeze())](
             const Execution& execution) -> absl::StatusOr<std::vector<IndexCheck>> {
    std::vector<IndexCheck> checks;
    if (bicliques) {
      const auto recomputed = BicliqueIndex::Recount(frozen->graph(), frozen->labels().keys(),
                                                     MinSizesOf(frozen->options()), execution);
      if (!recomputed.ok()) return recomputed.status();
      checks.push_back(Compare(Index::kBicliques, *bicliques, *recomputed));
    }
    return checks;
  };
}

absl::Status Engine::Save(absl::FunctionRef<absl::Status(std::string_view)> write) const {
  ArchiveWriter out(write);
  const GraphOptions& options = state_->options;
  out.Put(kSavedFormat);
  for (const bool flag : {options.kind == Kind::kGeneral, options.track.bicliques,
                          options.track.cores, options.track.maximum, options.track.cliques}) {
    out.Put<uint8_t>(flag ? 1 : 0);
  }
  for (const uint32_t size : {options.min_left, options.min_right, options.min_size}) out.Put(size);
  out.Put(labels().secret());
  state_->named.Save(out);
  if (state_->bicliques != nullptr) state_->bicliques->Save(out);
  return out.Finish();
}

absl::StatusOr<std::unique_ptr<Engine>> Engine::Restore(
    absl::FunctionRef<absl::StatusOr<std::string_view>()> read) {
  ArchiveReader in(read);
  in.Require(in.Get<uint64_t>() == kSavedFormat, "it has another format");
  GraphOptions options;
  options.kind = in.Get<uint8_t>() != 0 ? Kind::kGeneral : Kind::kBipartite;
  for (bool* flag : {&options.track.bicliques, &options.track.cores, &options.track.maximum,
                     &options.track.cliques}) {
    *flag = in.Get<uint8_t>() != 0;
  }
  for (uint32_t* size : {&options.min_left, &options.min_right, &options.min_size}) {
    *size = in.Get<uint32_t>();
  }
  auto engine = Create(options, in.Get<Secret>());
  if (in.Require(engine.ok(), "its options are invalid")) {
    State& state = *(*engine)->state_;
    state.named.Restore(in);
    if (state.bicliques != nullptr) state.bicliques->Restore(in);
  }
  BICLIQUE_TRY(in.Finish());
  return engine;
}

}  // namespace biclique
