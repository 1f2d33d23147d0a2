// A program written against release 1.1, with every header that it installed. Never edit it: if it
// stops compiling or passing, a promise is broken.
#include <iostream>

#include "client/batch_writer.h"
#include "client/client.h"
#include "client/group_view.h"
#include "client/names.h"
#include "client/types.h"
#include "client/watcher.h"
#include "core/base/archive.h"
#include "core/base/arena.h"
#include "core/base/huge_array.h"
#include "core/base/meter.h"
#include "core/base/paged_array.h"
#include "core/base/prefetch.h"
#include "core/base/ragged_array.h"
#include "core/base/rest.h"
#include "core/base/scratch.h"
#include "core/base/sort.h"
#include "core/base/status_assign.h"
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
#include "core/cores/core_follower.h"
#include "core/cores/core_index.h"
#include "core/cores/core_tracker.h"
#include "core/cores/demotion.h"
#include "core/cores/layer.h"
#include "core/cores/peeling.h"
#include "core/cores/promotion.h"
#include "core/duration.h"
#include "core/engine.h"
#include "core/engine_view.h"
#include "core/frozen_graph.h"
#include "core/graph/graph.h"
#include "core/graph/image.h"
#include "core/graph/journal.h"
#include "core/graph/labels.h"
#include "core/graph/name_order.h"
#include "core/graph/name_table.h"
#include "core/graph/named_graph.h"
#include "core/graph/window.h"
#include "core/groups/detached_groups.h"
#include "core/groups/group_indexes.h"
#include "core/groups/group_tracker.h"
#include "core/groups/listing.h"
#include "core/groups/resume_pace.h"
#include "core/index/errand.h"
#include "core/index/published.h"
#include "core/index/tracker.h"
#include "core/maximum/dense_search.h"
#include "core/maximum/largest_search.h"
#include "core/maximum/leaders.h"
#include "core/maximum/maximum_index.h"
#include "core/maximum/maximum_tracker.h"
#include "core/options.h"
#include "core/queries.h"
#include "core/released/audit.h"
#include "core/released/indexes.h"
#include "core/released/listing.h"
#include "core/results.h"
#include "core/ring.h"
#include "core/rings/block.h"
#include "core/rings/fitter.h"
#include "core/rings/ring_book.h"
#include "core/rings/ring_follower.h"
#include "core/rings/ring_search.h"
#include "core/rings/ring_tracker.h"
#include "core/search/census.h"
#include "core/search/collector.h"
#include "core/search/matrix.h"
#include "core/search/neighbor_sums.h"
#include "core/search/plan.h"
#include "core/search/signature_set.h"
#include "core/search/star_matrix.h"
#include "core/search/transients.h"
#include "core/search/vertex_marks.h"
#include "core/stats.h"
#include "core/trackers.h"
#include "core/types.h"

namespace {

int failures = 0;

void Expect(bool holds, const char* what) {
  if (holds) return;
  std::cerr << "failed: " << what << '\n';
  ++failures;
}

}  // namespace

namespace own {

struct Counting : biclique::Errand {
  void Work(const biclique::Execution&) override { ++runs; }
  int runs = 0;
};

struct Index : biclique::Tracker {
  absl::Status Build(const biclique::Budget&, const biclique::Execution&) override { return {}; }
  void Restore(biclique::ArchiveReader&, uint64_t) override {}
  void Save(biclique::ArchiveWriter&) const override {}
  void Update(const biclique::Change&, const biclique::Budget&,
              const biclique::Execution&) override {
    AbandonErrand();
  }
  void AddTo(biclique::EngineStats&) const override {}
  void AddChecks(std::vector<biclique::PendingCheck>&) override {}
  std::optional<biclique::SteadyClock::time_point> NextErrand() const override {
    return biclique::SteadyClock::time_point();
  }
  std::shared_ptr<biclique::Errand> MakeErrand(const biclique::Budget&) override {
    return std::make_shared<Counting>();
  }
  void TakeResult(biclique::Errand& errand, const biclique::Budget&,
                  const biclique::Execution&) override {
    runs += static_cast<Counting&>(errand).runs;
  }
  int runs = 0;
};

}  // namespace own

int main() {
  std::vector<std::string> names(400);
  for (size_t i = 0; i < names.size(); ++i) names[i] = std::to_string(i);
  std::vector<biclique::EdgeUpdate> batch;
  batch.reserve(2 * names.size());
  for (size_t i = 0; i < names.size(); ++i) {
    batch.push_back({names[i], names[i]});
    if (i < 64) batch.push_back({names[i / 8], names[i % 8]});
  }
  const biclique::GraphOptions options = {.track = {.bicliques = true, .rings = true},
                                          .on_overflow = biclique::Overflow::kSuspend};
  const auto engine = biclique::Engine::Create(options, biclique::RandomSecret()).value();
  Expect(engine->Apply(batch).ok() && engine->next_errand(), "Engine::next_errand");
  for (const std::shared_ptr<biclique::Errand>& errand : engine->StartErrands()) {
    errand->Run({});
    engine->FinishErrand(*errand);
  }
  Expect(engine->Rings().value()->rings->at(0).edges == 64, "Engine::Rings");
  Expect(engine->TakeRingEvents().size() == 1, "Engine::TakeRingEvents");
  Expect(engine->View().Freeze().FindRings(1, {}).value().at(0).size() == 16, "FindRings");
  engine->Suspend("a reason");
  Expect(engine->sizes().suspended && engine->Resume().ok(), "Engine::Resume");

  biclique::NamedGraph named(options.kind, biclique::RandomSecret());
  biclique::Change change;
  named.Translate(batch, change);
  named.graph().Update(change.inserted, {});
  named.Commit(change);
  const biclique::rings::Scene scene = {named.Image(), {400, 400}, {2, 2}};
  biclique::rings::RingSearch search(scene, biclique::rings::AllSeeds(scene));
  Expect(search.Run({}).ok() && search.Best(5).size() == 1, "RingSearch");
  biclique::rings::Fitter fitter(scene);
  biclique::Ring ring = fitter.Describe(search.Best(1).at(0).members);
  Expect(biclique::rings::Rescore(scene, ring).edges == 64, "Rescore");
  biclique::rings::RingBook book;
  std::vector<biclique::RingEvent> events;
  biclique::rings::RingFollower follower;
  Expect(follower.Round(scene, 1, {{}, true}, {}, book, events).ok() && events.size() == 1,
         "Round");

  own::Index index;
  Expect(index.errand_due().has_value(), "Tracker::errand_due");
  const std::shared_ptr<biclique::Errand> errand = index.StartErrand({});
  errand->Run({});
  index.FinishErrand(*errand, {}, {});
  Expect(index.runs == 1, "Tracker::FinishErrand");
  Expect(biclique::Rest({}, {}), "Rest");

  const biclique::client::Client client;
  Expect(absl::IsInvalidArgument(client.Apply("g", {{{"\xff", "x"}}}).status()), "Client::Apply");
  return failures;
}
