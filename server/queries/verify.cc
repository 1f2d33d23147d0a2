#include <algorithm>

#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/queries/queries.h"

namespace biclique::server {
namespace {

// DATA_LOSS says how they differ.
absl::Status CompareStored(HostedGraph& graph, const GraphStore::Pinned& stored,
                           const FrozenGraph& memory, const Caller& caller) {
  uint64_t shared = 0;
  uint64_t others = 0;
  BICLIQUE_TRY(graph.store().ForEachEdge(stored, [&](const EdgeUpdate& edge) {
    const auto left = memory.Find(Side::kLeft, edge.left);
    const auto right = memory.Find(Side::kRight, edge.right);
    ++(left && right && memory.graph().HasEdge(*left, *right) ? shared : others);
    return graph.Check(caller);
  }));
  if (others == 0 && shared == memory.graph().edges()) return graph.store().CheckReadable();
  return Error(Code::kDataLoss, "edges only in memory: {}; only on disk: {}",
               memory.graph().edges() - shared, others);
}

}  // namespace

absl::StatusOr<v1::VerifyResponse> Verify(HostedGraph& graph, const Caller& caller) {
  BICLIQUE_ASSIGN(const std::shared_ptr<const GraphState> listed, graph.AwaitListing(caller));
  // The disk is ahead of the published state for an instant after each commit.
  std::shared_ptr<const GraphState> state = graph.state();
  absl::StatusOr<GraphStore::Pinned> stored = graph.store().Pin();
  while (stored.ok() && stored->record.info().revision() > state->info().revision() &&
         graph.writable().ok()) {
    BICLIQUE_TRY(graph.Check(caller));
    state = graph.AwaitState(*state, caller);
    stored = graph.store().Pin();
  }
  const FrozenGraph memory = state->view.Freeze();
  const absl::Status storage =
      stored.ok() ? CompareStored(graph, *stored, memory, caller) : stored.status();
  stored = GraphStore::Pinned();
  BICLIQUE_TRY(graph.Check(caller));

  const EngineView& indexes = state->listed() != nullptr ? *state->listed() : *listed->listed();
  BICLIQUE_ASSIGN(const std::vector<IndexCheck> checks, indexes.Verify(graph.ExecutionFor(caller)));
  v1::VerifyResponse response;
  response.set_revision(indexes.revision());
  response.set_equal(storage.ok() && std::ranges::all_of(checks, &IndexCheck::equal));
  for (const IndexCheck& check : checks) {
    v1::IndexCheck& reported = *response.add_checks();
    reported.set_index(ToProto(check.index));
    reported.set_equal(check.equal);
    reported.set_detail(check.detail);
  }
  response.mutable_storage()->set_equal(storage.ok());
  response.mutable_storage()->set_detail(
      storage.ok() ? fmt::format("{} edges", memory.graph().edges()) : MessageOf(storage));
  return response;
}

}  // namespace biclique::server
