#include "core/engine.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "core/base/status_assign.h"
#include "core/engine_state.h"
#include "core/graph/name_order.h"
#include "core/graph/undo.h"

namespace biclique {
namespace {

struct SearchHandle : MaximumSearch {
  explicit SearchHandle(std::shared_ptr<BackgroundTask> started) : task(std::move(started)) {}
  void Run(const Execution& execution) override { task->Run(execution); }

  std::shared_ptr<BackgroundTask> task;
};

// In rising order.
std::vector<Edge> EdgesOf(const Graph& graph, Kind kind) {
  std::vector<Edge> edges;
  edges.reserve(graph.edges());
  for (VertexId vertex = 0; vertex < graph.size(); ++vertex) {
    if (graph.side(vertex) != Side::kLeft) continue;
    for (const VertexId other : graph.Neighbors(vertex)) {
      if (kind == Kind::kBipartite || vertex < other) edges.push_back({vertex, other});
    }
  }
  return edges;
}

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

Engine::Engine(std::unique_ptr<State> state) : state_(std::move(state)) {}
Engine::~Engine() = default;

absl::StatusOr<std::unique_ptr<Engine>> Engine::Create(const GraphOptions& options,
                                                       const Secret& secret) {
  BICLIQUE_ASSIGN(const GraphOptions resolved, Resolve(options));
  auto state = std::make_unique<State>(resolved, secret);
  BICLIQUE_TRY(state->Rebuild(resolved, {}, {}));
  return std::unique_ptr<Engine>(new Engine(std::move(state)));
}

std::unique_ptr<Engine> Engine::Follow(const EngineView& view) {
  GraphOptions options = view.options();
  options.track = {.bicliques = options.track.bicliques, .cliques = options.track.cliques};
  options.window = 0;
  options.within = {};
  std::unique_ptr<Engine> follower(
      new Engine(std::make_unique<State>(options, *view.moment_.Image())));
  follower->Suspend("");
  return follower;
}

std::shared_ptr<const FollowedGroups> Engine::Groups(uint64_t revision) const {
  auto groups = std::make_shared<FollowedGroups>(FollowedGroups{revision, sizes()});
  if (auto* tracker = state_->trackers.Find<GroupTracker>()) tracker->AddChecks(groups->checks);
  return groups;
}

void Engine::TakeGroups(std::shared_ptr<const FollowedGroups> groups) {
  state_->followed = std::move(groups);
}

absl::StatusOr<const Change*> Engine::Apply(std::span<const EdgeUpdate> batch, const Budget& budget,
                                            const Execution& execution) {
  BICLIQUE_TRY(state_->Translate(batch, state_->change));
  return state_->Apply(budget, execution);
}

absl::StatusOr<const Change*> Engine::ApplyRuns(UpdateRuns batch, const Budget& budget,
                                                const Execution& execution) {
  BICLIQUE_TRY(state_->Translate(0, batch, state_->change));
  return state_->Apply(budget, execution);
}

absl::Status Engine::Load(std::span<const EdgeUpdate> edges, const Budget& budget,
                          const Execution& execution) {
  return LoadRuns(edges.size(), [edges](auto visit) { visit(edges); }, budget, execution);
}

absl::Status Engine::LoadRuns(size_t size, UpdateRuns edges, const Budget& budget,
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
  BICLIQUE_TRY(state.Translate(size, edges, loaded));
  graph.Update(loaded.inserted, {});
  // The indexes need the room, and the graph can list its edges again.
  loaded.inserted = std::vector<Edge>();
  absl::Status status = state.Rebuild(state.options, budget, execution);
  loaded.inserted = EdgesOf(graph, state.options.kind);
  if (!status.ok()) graph.Update({}, loaded.inserted);
  state.Settle(status.ok(), loaded);
  state.just_loaded = status.ok();
  return status;
}

absl::Status Engine::Alter(const GraphOptions& options, const Budget& budget,
                           const Execution& execution) {
  BICLIQUE_TRY(CheckAlterable(state_->options, options));
  BICLIQUE_ASSIGN(const GraphOptions resolved, Resolve(options));
  state_->change = {};
  if (!state_->defers()) TakeGroups(Groups(revision()));
  BICLIQUE_TRY(state_->Rebuild(resolved, budget, execution));
  state_->CountRevision();
  return absl::OkStatus();
}

std::string Engine::Undo() const {
  return state_->just_loaded ? UndoOfLoad()
                             : UndoOf(state_->change, state_->named.graph(), labels());
}

uint64_t Engine::late() const { return state_->window ? state_->window->late() : 0; }

const GraphOptions& Engine::options() const { return state_->options; }
uint64_t Engine::revision() const { return state_->named.revision(); }
const Labels& Engine::labels() const { return state_->named.labels(); }

EngineStats Engine::sizes() const {
  const NamedGraph& named = state_->named;
  EngineStats stats;
  stats.edges = named.graph().edges();
  stats.left_vertices = named.vertices(Side::kLeft);
  stats.right_vertices = named.vertices(Side::kRight);
  stats.adjacency_bytes = named.graph().bytes();
  stats.name_bytes = named.name_bytes();
  stats.effective = options().sizes();
  if (state_->window) {
    stats.time_bytes = state_->window->bytes();
    stats.clock = state_->window->clock();
  }
  for (const auto& tracker : state_->trackers) tracker->AddTo(stats);
  if (state_->defers()) {
    state_->followed->AddTo(stats, revision());
    stats.adjacency_bytes += state_->followed->sizes.adjacency_bytes;
    stats.name_bytes += state_->followed->sizes.name_bytes;
  }
  return stats;
}

absl::Status Engine::CatchUp(const Execution& execution) const {
  const auto* cores = state_->trackers.Find<CoreTracker>();
  if (cores == nullptr) return absl::OkStatus();
  return cores->follower()->CatchUp(state_->named.Now(), execution);
}

EngineStats Engine::stats() const {
  CatchUp().IgnoreError();
  EngineStats stats = sizes();
  if (const auto* cores = state_->trackers.Find<CoreTracker>()) {
    stats.degeneracy = cores->follower()->Degeneracy(state_->named.Now());
  }
  return stats;
}

absl::StatusOr<VertexSets> Engine::Core(CoreBounds bounds) const {
  BICLIQUE_TRY(CheckCoreQuery(options(), bounds));
  BICLIQUE_TRY(CatchUp());
  return state_->trackers.Find<CoreTracker>()->follower()->Members(state_->named.Now(), bounds);
}

absl::StatusOr<std::vector<CoreBounds>> Engine::CoreNumbers(Side side,
                                                            std::string_view name) const {
  BICLIQUE_TRY(CheckTracked(options(), Index::kCores));
  const std::optional<VertexId> vertex = state_->named.Find(side, name);
  if (!vertex || state_->named.graph().Degree(*vertex) == 0) return NoSuchVertex(side, name);
  return state_->trackers.Find<CoreTracker>()->follower()->Numbers(state_->named.Now(), *vertex,
                                                                   {});
}

absl::StatusOr<std::shared_ptr<const Largest>> Engine::Maximum() {
  BICLIQUE_TRY(CheckTracked(options(), Index::kMaximum));
  return state_->trackers.Find<MaximumTracker>()->Named();
}

std::unique_ptr<MaximumSearch> Engine::StartMaximumSearch() {
  auto* maximum = state_->trackers.Find<MaximumTracker>();
  if (maximum == nullptr || !maximum->task_due()) return nullptr;
  return std::make_unique<SearchHandle>(maximum->StartTask({}));
}

void Engine::FinishMaximumSearch(std::unique_ptr<MaximumSearch> search, const Budget& budget) {
  const auto* handle = dynamic_cast<SearchHandle*>(search.get());
  if (handle != nullptr) FinishTask(*handle->task, budget);
}

absl::StatusOr<std::shared_ptr<const RingList>> Engine::Rings(const Execution& execution) {
  BICLIQUE_TRY(CheckTracked(options(), Index::kRings));
  Tracker& rings = state_->rings();
  while (rings.task_due() && View().rings()->searched_revision != revision()) {
    BICLIQUE_TRY(execution.Poll());
    const std::shared_ptr<BackgroundTask> round = rings.StartTask({});
    round->Run(execution);
    rings.FinishTask(*round, {}, execution);
  }
  return View().rings();
}

absl::StatusOr<uint64_t> Engine::FollowRings(uint64_t steps, const Execution& execution) {
  BICLIQUE_TRY(CheckTracked(options(), Index::kRings));
  return state_->rings().Follow(steps, execution);
}

void Engine::IgnoreInRings(Side side, std::string_view name, bool ignored) {
  state_->rings().Ignore(options().kind == Kind::kGeneral ? Side::kLeft : side, name, ignored);
}

std::vector<RingEvent> Engine::TakeRingEvents() { return state_->rings().TakeEvents(); }

void Engine::Continue(uint64_t revision, RingMemory rings) {
  state_->named.set_revision(revision);
  state_->rings().Continue(std::move(rings));
}

void Engine::Suspend(std::string reason) {
  state_->change = {};
  if (auto* groups = state_->trackers.Find<GroupTracker>()) groups->Suspend(std::move(reason));
}

absl::Status Engine::Resume(const Budget& budget, const Execution& execution) {
  auto* groups = state_->trackers.Find<GroupTracker>();
  return groups != nullptr ? groups->Resume(budget, execution) : absl::OkStatus();
}

absl::Status Engine::ResumeAt(const EffectiveSizes& sizes, const Budget& budget,
                              const Execution& execution) {
  auto* groups = state_->trackers.Find<GroupTracker>();
  if (groups == nullptr) return absl::OkStatus();
  return groups->ResumeAt(options().RaisedOf(sizes), budget, execution);
}

std::vector<std::shared_ptr<BackgroundTask>> Engine::StartTasks(const Budget& budget,
                                                                SteadyClock::time_point now) {
  std::vector<std::shared_ptr<BackgroundTask>> tasks;
  for (const auto& tracker : state_->trackers) {
    const auto due = tracker->task_due();
    if (due && *due <= now) tasks.push_back(tracker->StartTask(budget));
  }
  return tasks;
}

std::optional<SteadyClock::time_point> Engine::next_task() const {
  std::optional<SteadyClock::time_point> first;
  for (const auto& tracker : state_->trackers) {
    if (const auto due = tracker->task_due()) first = std::min(*due, first.value_or(*due));
  }
  return first;
}

void Engine::FinishTask(const BackgroundTask& task, const Budget& budget,
                        const Execution& execution) {
  for (const auto& tracker : state_->trackers) tracker->FinishTask(task, budget, execution);
}

void Engine::UseClock(const TimeSource& clock) {
  state_->clock = clock;
  for (const auto& tracker : state_->trackers) tracker->UseClock(clock);
}

EngineView Engine::View() {
  EngineView view(options(), state_->named.Now());
  view.revision_ = revision();
  view.sizes_ = sizes();
  if (state_->defers()) view.groups_ = state_->followed;
  for (const auto& tracker : state_->trackers) {
    tracker->Publish(view.published_);
    tracker->AddChecks(view.checks_);
  }
  return view;
}

FrozenGraph Engine::Freeze() {
  return FrozenGraph(options(), state_->named.Image()).ListedAt(sizes().effective);
}

EdgeList Engine::ListEdges() {
  auto frozen = std::make_shared<FrozenGraph>(Freeze());
  if (!state_->window) {
    return [frozen](EdgeVisitor visit) {
      return VisitByName(frozen->graph(), frozen->labels(), frozen->options().kind, visit);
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
  return [view = View()](const Execution& execution) { return view.Verify(execution); };
}

}  // namespace biclique
