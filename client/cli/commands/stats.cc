// `biclique stats`.
#include "client/cli/commands/command.h"
#include "client/cli/source/remote.h"

namespace biclique::cli {
namespace {

class StatsCommand final : public Command {
 public:
  StatsCommand()
      : Command(Target::kGraph,
                {"stats", "Show a graph's sizes",
                 "  biclique stats reviews --json\n  biclique stats reviews --wait"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    BICLIQUE_ASSIGN(const auto stats, waits_ ? remote.client.AwaitListing(remote.graph, remote.call)
                                             : remote.client.GetStats(remote.graph, remote.call));
    GraphOptions named;
    if (!arguments.json)
      named = remote.client.DescribeGraph(remote.graph, remote.call)
                  .value_or(client::GraphInfo())
                  .options;
    Record record(out, arguments.json);
    record.Number("revision", stats.revision)
        .Number("edges", stats.edges)
        .Number("vertices", stats.left_vertices + stats.right_vertices)
        .Number(std::string(named.NameOf(Side::kLeft)) + "_vertices", stats.left_vertices)
        .Number(std::string(named.NameOf(Side::kRight)) + "_vertices", stats.right_vertices);
    if (stats.clock != kNoTime) record.Seconds("clock", ToSeconds(stats.clock));
    record.Effective(stats.effective).Suspension(stats.suspended, stats.suspension_reason);
    record.Number("listing_lag", stats.listing_lag);
    if (stats.bicliques) record.Number("bicliques", *stats.bicliques);
    if (stats.cliques) record.Number("cliques", *stats.cliques);
    if (stats.rings) record.Number("rings", *stats.rings).Number("rings_lag", stats.rings_lag);
    if (stats.degeneracy) record.Number("degeneracy", *stats.degeneracy);
    if (const auto& maximum = stats.maximum) {
      record.Number("maximum_edges", maximum->edges)
          .Bool("maximum_exact", maximum->exact)
          .Number("maximum_upper_bound", maximum->upper_bound);
    }
    record.Number("adjacency_bytes", stats.adjacency_bytes)
        .Number("name_bytes", stats.name_bytes)
        .Number("signature_bytes", stats.signature_bytes)
        .Number("core_bytes", stats.core_bytes)
        .Number("time_bytes", stats.time_bytes)
        .Number("history_bytes", stats.history_bytes)
        .Number("edge_history_bytes", stats.edge_history_bytes)
        .Number("oldest_cursor", stats.oldest_cursor)
        .Number("oldest_revision", stats.oldest_revision)
        .End();
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments&) override {
    flags.Switch("--wait", "First wait until a listing in the background has caught up", waits_);
  }

  bool waits_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeStats() { return std::make_unique<StatsCommand>(); }

}  // namespace biclique::cli
