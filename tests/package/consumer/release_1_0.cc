// A program written against release 1.0, with every header that it installed. Never edit it: if it
// stops compiling or passing, a promise is broken.
#include <iostream>

#include "client/batch_writer.h"
#include "client/client.h"
#include "client/group_view.h"
#include "client/names.h"
#include "client/types.h"
#include "client/watcher.h"
#include "core/audit.h"
#include "core/base/archive.h"
#include "core/base/arena.h"
#include "core/base/huge_array.h"
#include "core/base/meter.h"
#include "core/base/paged_array.h"
#include "core/base/prefetch.h"
#include "core/base/ragged_array.h"
#include "core/base/scratch.h"
#include "core/base/sort.h"
#include "core/base/status_macros.h"
#include "core/base/workers.h"
#include "core/bicliques/biclique_index.h"
#include "core/bicliques/bit_search.h"
#include "core/bicliques/double_cover.h"
#include "core/bicliques/enumerate.h"
#include "core/bicliques/kernel.h"
#include "core/bicliques/recompute.h"
#include "core/bicliques/side_updater.h"
#include "core/bicliques/sparse_search.h"
#include "core/bicliques/star_search.h"
#include "core/bicliques/stepwise.h"
#include "core/cliques/batch_view.h"
#include "core/cliques/bron_kerbosch.h"
#include "core/cliques/clique_index.h"
#include "core/cliques/edge_search.h"
#include "core/cliques/enumerate.h"
#include "core/cliques/subsumed.h"
#include "core/cores/core_index.h"
#include "core/cores/demotion.h"
#include "core/cores/layer.h"
#include "core/cores/peeling.h"
#include "core/cores/promotion.h"
#include "core/duration.h"
#include "core/engine.h"
#include "core/frozen_graph.h"
#include "core/graph/census.h"
#include "core/graph/collector.h"
#include "core/graph/graph.h"
#include "core/graph/labels.h"
#include "core/graph/matrix.h"
#include "core/graph/name_table.h"
#include "core/graph/named_graph.h"
#include "core/graph/neighbor_sums.h"
#include "core/graph/plan.h"
#include "core/graph/signature_set.h"
#include "core/graph/star_matrix.h"
#include "core/graph/transients.h"
#include "core/graph/vertex_marks.h"
#include "core/graph/window.h"
#include "core/indexes.h"
#include "core/listing.h"
#include "core/maximum/dense_search.h"
#include "core/maximum/largest_search.h"
#include "core/maximum/leaders.h"
#include "core/maximum/maximum_index.h"
#include "core/options.h"
#include "core/results.h"
#include "core/types.h"

namespace {

int failures = 0;

void Expect(bool holds, const char* what) {
  if (holds) return;
  std::cerr << "failed: " << what << '\n';
  ++failures;
}

}  // namespace

int main() {
  using biclique::Side;
  const biclique::EdgeUpdate batch[] = {{"ann", "tea"}, {"ann", "jam"}, {"bob", "tea"}};
  const biclique::GraphOptions options = biclique::Resolve({}).value();

  const auto engine = biclique::Engine::Create(options, biclique::RandomSecret()).value();
  Expect(engine->Apply(batch).value()->bicliques.added.size() == 2, "Engine::Apply");
  Expect(engine->Core({2, 1}).value()[Side::kLeft].size() == 1, "Engine::Core");
  Expect(engine->Maximum().value()->exact, "Engine::Maximum");
  Expect(engine->StartMaximumSearch() == nullptr, "Engine::StartMaximumSearch");
  Expect(engine->PrepareAudit()({}).value().size() == 3, "Engine::PrepareAudit");

  const auto frozen = std::make_shared<biclique::FrozenGraph>(engine->Freeze());
  const auto count =
      biclique::ListGroups(*frozen, biclique::Family::kBicliques, {}, {}, {}, nullptr);
  Expect(count.value().count == 2, "ListGroups");
  const biclique::Claims none = {biclique::Census(), {}, {}, {}};
  Expect(!biclique::Check(none, *frozen, {}).value().at(0).equal, "Check");

  biclique::NamedGraph named(options.kind, engine->labels().secret());
  biclique::Indexes indexes(options, named);
  Expect(indexes.Build(named, {}, {}).ok(), "Indexes::Build");
  biclique::Change change;
  named.Translate(batch, change);
  Expect(indexes.Apply(named, change, {}, {}).ok() && change.added() == 2, "Indexes::Apply");
  biclique::EngineStats stats;
  indexes.AddTo(stats);
  Expect(stats.bicliques == 2 && stats.maximum_edges == 2 && stats.degeneracy == 1, "AddTo");
  const auto checks = indexes.PrepareAudit(frozen)({}).value();
  for (const biclique::IndexCheck& check : checks) Expect(check.equal, check.detail.c_str());
  Expect(checks.size() == 3, "Indexes::PrepareAudit");

  const biclique::client::Client client;
  Expect(absl::IsInvalidArgument(client.Apply("g", {{{"\xff", "x"}}}).status()), "Client::Apply");
  return failures;
}
