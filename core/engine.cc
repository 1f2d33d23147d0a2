#include "core/engine.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "core/base/archive.h"
#include "core/base/status_macros.h"
#include "core/graph/named_graph.h"
#include "core/graph/window.h"
#include "core/indexes.h"

namespace biclique {
namespace {

// Raise it with any change to what Save writes.
constexpr uint64_t kSavedFormat = 1;

struct SearchHandle : MaximumSearch {
  explicit SearchHandle(std::shared_ptr<DetachedSearch> detached) : search(std::move(detached)) {}
  void Run(const Execution& execution) override { search->Run(execution); }

  std::shared_ptr<DetachedSearch> search;
};

}  // namespace

uint64_t CountLoops(Kind kind, std::span<const EdgeUpdate> batch) {
  if (kind != Kind::kGeneral) return 0;
  return std::ranges::count_if(
      batch, [](const EdgeUpdate& update) { return update.left == update.right; });
}

absl::Status CheckNotFuture(std::span<const EdgeUpdate> batch, Time now, Time lead) {
  const auto early = std::ranges::find_if(
      batch, [&](const EdgeUpdate& update) { return update.time > now + lead; });
  if (early == batch.end()) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "update ", early - batch.begin() + 1, " has the time ", early->time / kSecond,
      ", which is in the future (",
      absl::FormatTime("%Y-%m-%d", absl::FromUnixMicros(early->time), absl::UTCTimeZone()),
      ") and would expire the graph's edges; give times in seconds, not milliseconds, or raise "
      "--max-future"));
}

struct Engine::State {
  State(const GraphOptions& resolved, const Secret& secret)
      : options(resolved), named(resolved.kind, secret), indexes(resolved, named) {
    if (options.window > 0) window.emplace(named, options.kind, options.window);
  }

  // Sets the edges of `out` to what `batch`, and the time that it lets pass, do to the graph.
  absl::Status Translate(std::span<const EdgeUpdate> batch, Change& out) {
    const auto updates = window ? window->Prepare(batch) : batch;
    if (updates.ok()) named.Translate(*updates, out);
    return updates.status();
  }

  void Settle(bool accepted, Change& done) {
    if (accepted && window) window->Commit(done);
    named.Settle(done);
  }

  // Builds the indexes of `wanted` for the current graph, and adopts them if all succeed.
  absl::Status Rebuild(const GraphOptions& wanted, const Budget& budget,
                       const Execution& execution) {
    Indexes fresh(wanted, named);
    BICLIQUE_TRY(fresh.Build(named, budget, execution));
    indexes = std::move(fresh);
    options = wanted;
    return absl::OkStatus();
  }

  GraphOptions options;
  NamedGraph named;
  Indexes indexes;
  std::optional<Window> window;
  Change change;
  // What Maximum last returned.
  std::shared_ptr<const Largest> maximum;
  Signature maximum_signature = {};
};

Engine::Engine(std::unique_ptr<State> state) : state_(std::move(state)) {}
Engine::~Engine() = default;

absl::StatusOr<std::unique_ptr<Engine>> Engine::Create(const GraphOptions& options,
                                                       const Secret& secret) {
  const absl::StatusOr<GraphOptions> resolved = Resolve(options);
  if (!resolved.ok()) return resolved.status();
  auto state = std::make_unique<State>(*resolved, secret);
  BICLIQUE_TRY(state->indexes.Build(state->named, {}, {}));
  return std::unique_ptr<Engine>(new Engine(std::move(state)));
}

absl::StatusOr<const Change*> Engine::Apply(std::span<const EdgeUpdate> batch, const Budget& budget,
                                            const Execution& execution) {
  State& state = *state_;
  BICLIQUE_TRY(state.Translate(batch, state.change));
  absl::Status status = state.indexes.Apply(state.named, state.change, budget, execution);
  state.Settle(status.ok(), state.change);
  if (!status.ok()) return status;
  return &state.change;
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
  BICLIQUE_TRY(state.Translate(edges, loaded));
  graph.Update(loaded.inserted, {});
  absl::Status status = state.Rebuild(state.options, budget, execution);
  if (!status.ok()) graph.Update({}, loaded.inserted);
  state.Settle(status.ok(), loaded);
  return status;
}

absl::Status Engine::Alter(const GraphOptions& options, const Budget& budget,
                           const Execution& execution) {
  if (options.kind != state_->options.kind) {
    return absl::InvalidArgumentError("the kind of a graph cannot change; create a new graph");
  }
  if (options.window != state_->options.window) {
    return absl::InvalidArgumentError(
        "the window of a graph cannot change; export its edges, and load them into a new graph");
  }
  const absl::StatusOr<GraphOptions> resolved = Resolve(options);
  if (!resolved.ok()) return resolved.status();
  state_->change = {};
  return state_->Rebuild(*resolved, budget, execution);
}

uint64_t Engine::late() const { return state_->window ? state_->window->late() : 0; }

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
  if (state_->window) {
    stats.time_bytes = state_->window->bytes();
    stats.clock = state_->window->clock();
  }
  state_->indexes.AddTo(stats);
  return stats;
}

absl::StatusOr<VertexSets> Engine::Core(CoreBounds bounds) const {
  BICLIQUE_TRY(CheckCoreQuery(options(), bounds));
  return state_->indexes.cores->Members(bounds);
}

absl::StatusOr<std::vector<CoreBounds>> Engine::CoreNumbers(Side side,
                                                            std::string_view name) const {
  BICLIQUE_TRY(CheckTracked(options(), Index::kCores));
  const std::optional<VertexId> vertex = state_->named.Find(side, name);
  if (!vertex || state_->named.graph().Degree(*vertex) == 0) {
    return absl::NotFoundError(
        absl::StrCat("no ", side == Side::kLeft ? "left" : "right", " vertex \"",
                     absl::Utf8SafeCHexEscape(absl::string_view(name.data(), name.size())),
                     "\" has an edge; check the name and its side"));
  }
  return state_->indexes.cores->Numbers(*vertex);
}

absl::StatusOr<std::shared_ptr<const Largest>> Engine::Maximum() {
  BICLIQUE_TRY(CheckTracked(options(), Index::kMaximum));
  State& state = *state_;
  const MaximumIndex& index = *state.indexes.maximum;
  const Signature signature = index.best() != nullptr ? index.best()->signature : Signature{};
  if (state.maximum == nullptr || state.maximum_signature != signature ||
      state.maximum->upper_bound != index.upper_bound()) {
    Largest largest = {{}, index.exact(), index.upper_bound()};
    if (index.best() != nullptr) largest.bicliques.push_back(index.best()->Named(labels()));
    state.maximum = std::make_shared<Largest>(std::move(largest));
    state.maximum_signature = signature;
  }
  return state.maximum;
}

std::unique_ptr<MaximumSearch> Engine::StartMaximumSearch() {
  MaximumIndex* index = state_->indexes.maximum.get();
  if (index == nullptr || index->exact() || index->detached()) return nullptr;
  NamedGraph& named = state_->named;
  return std::make_unique<SearchHandle>(
      index->Detach(named.graph().Snapshot(), named.labels().Snapshot()));
}

void Engine::FinishMaximumSearch(std::unique_ptr<MaximumSearch> search, const Budget& budget) {
  const auto* handle = dynamic_cast<SearchHandle*>(search.get());
  if (handle == nullptr || state_->indexes.maximum == nullptr) return;
  state_->indexes.maximum->Attach(*handle->search, budget.max_search_work);
}

FrozenGraph Engine::Freeze() {
  return {state_->options, state_->named.graph().Snapshot(), state_->named.labels().Snapshot()};
}

EdgeList Engine::ListEdges() {
  auto frozen = std::make_shared<FrozenGraph>(Freeze());
  if (!state_->window) {
    return [frozen](EdgeVisitor visit) {
      return frozen->ForEachEdge(
          [&](std::string_view left, std::string_view right) { return visit({left, right}); });
    };
  }
  return [frozen, edges = state_->window->Edges()](EdgeVisitor visit) {
    const Labels& names = frozen->labels();
    for (const auto [edge, time] : edges) {
      BICLIQUE_TRY(
          visit({names.Name(edge.left), names.Name(edge.right), Operation::kInsert, time}));
    }
    return absl::OkStatus();
  };
}

Audit Engine::PrepareAudit() {
  return state_->indexes.PrepareAudit(std::make_shared<FrozenGraph>(Freeze()));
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
  out.Put(options.window);
  out.Put(labels().secret());
  state_->named.Save(out);
  if (state_->window) state_->window->Save(out);
  state_->indexes.Save(out);
  return out.Finish();
}

absl::StatusOr<std::unique_ptr<Engine>> Engine::Restore(
    absl::FunctionRef<absl::StatusOr<std::string_view>()> read, uint32_t pieces) {
  ArchiveReader in(read, pieces);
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
  options.window = in.Get<Time>();
  const auto secret = in.Get<Secret>();
  const absl::StatusOr<GraphOptions> resolved = Resolve(options);
  std::unique_ptr<State> state;
  if (in.Require(resolved.ok(), "its options are invalid")) {
    state = std::make_unique<State>(*resolved, secret);
    state->named.Restore(in);
    if (state->window) state->window->Restore(in);
    if (in.ok()) state->indexes.Restore(state->named, in);
  }
  BICLIQUE_TRY(in.Finish());
  return std::unique_ptr<Engine>(new Engine(std::move(state)));
}

}  // namespace biclique
