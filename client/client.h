// The C++ client of bicliqued.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "client/batch_writer.h"
#include "client/group_view.h"
#include "client/types.h"
#include "client/watcher.h"

namespace biclique::client {

class Connection;

// Returns the next run of edges, valid until the next call, or an empty one at the end.
using EdgeSource = absl::FunctionRef<absl::StatusOr<std::span<const EdgeUpdate>>()>;
// A status other than OK ends the call, which returns it.
using GroupCallback = absl::FunctionRef<absl::Status(const GroupView&)>;
using EdgeCallback = absl::FunctionRef<absl::Status(const EdgeUpdate&)>;
using VertexCallback = absl::FunctionRef<absl::Status(Side, std::string_view name)>;

// Every call blocks, checks names before it sends them, and outlasts a restart of the daemon. A
// write that fails has changed nothing unless OutcomeUnknown says otherwise. Thread-safe; copies
// share one connection.
class Client {
 public:
  // Connects on first use.
  explicit Client(const ClientOptions& options = {});

  // CreateGraph, AlterGraph and DropGraph wait for the daemon, but are sent only once.
  absl::StatusOr<GraphInfo> CreateGraph(const std::string& graph, const GraphOptions& options = {},
                                        const CallOptions& call = {}) const;
  // A size of zero, nothing tracked, Overflow::kUnset or an unset option keeps the present value.
  // The kind is ignored.
  absl::StatusOr<GraphInfo> AlterGraph(const std::string& graph, const GraphOptions& options,
                                       const CallOptions& call = {}) const;
  absl::Status DropGraph(const std::string& graph, const CallOptions& call = {}) const;
  absl::StatusOr<GraphInfo> DescribeGraph(const std::string& graph,
                                          const CallOptions& call = {}) const;
  absl::StatusOr<std::vector<GraphInfo>> ListGraphs(const CallOptions& call = {}) const;

  // Applies one batch atomically and exactly once, and returns when it is on disk.
  absl::StatusOr<BatchResult> Apply(const std::string& graph, std::span<const EdgeUpdate> updates,
                                    const BatchOptions& options = {},
                                    const CallOptions& call = {}) const;
  // For many batches. `call` covers the writer's whole life, which may exceed this client's.
  std::unique_ptr<BatchWriter> NewBatchWriter(const std::string& graph, ResultCallback on_result,
                                              const CallOptions& call = {}) const;
  // Fills a graph that has no edges, as one revision. Drains `source` into a compact copy before it
  // sends anything, so an error from it loads nothing.
  absl::StatusOr<BatchResult> Load(const std::string& graph, EdgeSource source,
                                   const CallOptions& call = {}) const;
  // What batches have stored through BatchOptions::positions.
  absl::StatusOr<Positions> GetPositions(const std::string& graph,
                                         const CallOptions& call = {}) const;

  // Runs until `options.until`, or until `watcher`, `call` or an error ends it.
  absl::Status Watch(const std::string& graph, const WatchOptions& options, Watcher& watcher,
                     const CallOptions& call = {}) const;

  // Visits the groups of one revision. A `limit` of zero means none. Retries only until the first
  // group has been visited.
  absl::StatusOr<ListSummary> ListGroups(const std::string& graph, const GroupFilter& filter,
                                         uint64_t limit, GroupCallback visit,
                                         const CallOptions& call = {}) const;
  absl::StatusOr<ListSummary> CountGroups(const std::string& graph, const GroupFilter& filter = {},
                                          uint64_t limit = 0, const CallOptions& call = {}) const;

  // Visits the groups that only one end of `span` lists, with their fates. Retries as ListGroups
  // does.
  absl::StatusOr<DiffSummary> DiffGroups(const std::string& graph, const Span& span,
                                         const GroupFilter& filter, GroupCallback visit,
                                         const CallOptions& call = {}) const;
  // Visits the updates that turn the edges at one end into those at the other, deletes first.
  absl::StatusOr<ExportSummary> DiffEdges(const std::string& graph, const Span& span,
                                          EdgeCallback visit, const CallOptions& call = {}) const;

  // Check `exact` in the answer: a search may be unfinished.
  absl::StatusOr<Maximum> GetMaximum(const std::string& graph, const MaximumQuery& query = {},
                                     const CallOptions& call = {}) const;
  absl::StatusOr<Rings> GetRings(const std::string& graph, const RingQuery& query = {},
                                 const CallOptions& call = {}) const;
  // These two retry only until the first group or rule has been visited. With `search_for`, the
  // search has that long in place of its budget of steps. A deadline should leave time for the
  // groups to arrive.
  absl::StatusOr<CoverSummary> GetCover(const std::string& graph, const CoverQuery& query,
                                        CoverVisitor visit,
                                        std::chrono::duration<double> search_for = {},
                                        const CallOptions& call = {}) const;
  absl::StatusOr<RuleSummary> GetRules(const std::string& graph, const RuleQuery& query,
                                       RuleVisitor visit, const CallOptions& call = {}) const;
  // Changes which vertices the search for rings leaves out, as one batch. Only a list that is too
  // large for the daemon's requests goes in several, and an error then says how much is applied.
  absl::Status Ignore(const std::string& graph, std::span<const IgnoreUpdate> updates,
                      const CallOptions& call = {}) const;
  // Their names, in order. A general graph has only left ones.
  absl::StatusOr<BySide<std::vector<std::string>>> GetIgnored(const std::string& graph,
                                                              const CallOptions& call = {}) const;
  // Visits the members of a core, all left ones first. Retries only until the first has been
  // visited.
  absl::StatusOr<CoreSummary> GetCore(const std::string& graph, CoreBounds bounds,
                                      VertexCallback visit, const CallOptions& call = {}) const;
  absl::StatusOr<CoreSummary> CountCore(const std::string& graph, CoreBounds bounds,
                                        const CallOptions& call = {}) const;
  // The tightest cores that a vertex is in. NOT_FOUND if it has no edge.
  absl::StatusOr<CoreNumbers> GetCoreNumbers(const std::string& graph, Side side,
                                             const std::string& name,
                                             const CallOptions& call = {}) const;

  absl::StatusOr<GraphStats> GetStats(const std::string& graph, const CallOptions& call = {}) const;
  // The same, once a listing in the background has taken in every write before this call.
  absl::StatusOr<GraphStats> AwaitListing(const std::string& graph,
                                          const CallOptions& call = {}) const;
  // Has the daemon recompute what it tracks and compare.
  absl::StatusOr<Verdict> Verify(const std::string& graph, const CallOptions& call = {}) const;

  // Visits the edges of one revision. Retries only until the first has been visited.
  absl::StatusOr<ExportSummary> ExportEdges(const std::string& graph, const EdgeFilter& filter,
                                            EdgeCallback visit, const CallOptions& call = {}) const;
  // Has the daemon copy all graphs into the folder `name` of its backup folder. An empty name takes
  // the time. Sent only once.
  absl::StatusOr<BackupInfo> Backup(const std::string& name = {},
                                    const CallOptions& call = {}) const;
  // OK if the daemon, or any replica, is serving now. Needs no token, and does not retry.
  absl::Status CheckHealth(const CallOptions& call = {}) const;

 private:
  std::shared_ptr<Connection> connection_;
};

// Whether a write that failed with `status` may have been applied all the same.
bool OutcomeUnknown(const absl::Status& status);

}  // namespace biclique::client
