#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/source/graph_source.h"
#include "client/cli/source/remote.h"
#include "core/base/status_assign.h"

namespace biclique::cli {
namespace {

class GraphInDaemon final : public GraphSource {
 public:
  explicit GraphInDaemon(const Arguments& arguments) : arguments_(arguments), remote_(arguments) {}

  absl::StatusOr<Answer<GraphOptions>> Options() const override {
    BICLIQUE_ASSIGN(const auto info, remote_.client.DescribeGraph(remote_.graph, remote_.call));
    return Answer<GraphOptions>{info.options, info.revision};
  }

  absl::StatusOr<GroupCount> List(uint64_t limit,
                                  const client::GroupCallback* visit) const override {
    BICLIQUE_ASSIGN(const auto filter, FilterOf(arguments_, remote_));
    const auto& [client, graph, call] = remote_;
    BICLIQUE_ASSIGN(const auto total, visit == nullptr
                                          ? client.CountGroups(graph, filter, limit, call)
                                          : client.ListGroups(graph, filter, limit, *visit, call));
    return GroupCount{total.count, total.truncated, total.effective};
  }

  absl::StatusOr<Answer<Largest>> FindLargest(uint32_t top, bool wait,
                                              SearchProgress on_progress) const override {
    BICLIQUE_ASSIGN(const auto filter, FilterOf(arguments_, remote_));
    BICLIQUE_ASSIGN(const auto maximum,
                    remote_.client.GetMaximum(remote_.graph,
                                              {.min_left = filter.min_left,
                                               .min_right = filter.min_right,
                                               .top = top,
                                               .left = filter.left,
                                               .right = filter.right,
                                               .wait_for_exact = wait,
                                               .ring = filter.ring,
                                               .on_progress = std::move(on_progress)},
                                              remote_.call));
    return Answer<Largest>{static_cast<const Largest&>(maximum), maximum.revision};
  }

  absl::StatusOr<Answer<CoverTotal>> FindCover(CoverQuery query,
                                               CoverVisitor visit) const override {
    // The timeout ends the search. The groups then still have to arrive.
    client::CallOptions call = remote_.call;
    if (call.deadline) *call.deadline += std::chrono::minutes(1);
    BICLIQUE_ASSIGN(
        const auto total,
        remote_.client.GetCover(remote_.graph, query, visit,
                                arguments_.timeout.value_or(std::chrono::seconds(0)), call));
    return Answer<CoverTotal>{static_cast<const CoverTotal&>(total), total.revision};
  }

  absl::StatusOr<RuleTotal> FindRules(const RuleQuery& query, RuleVisitor visit) const override {
    BICLIQUE_ASSIGN(RuleTotal total,
                    remote_.client.GetRules(remote_.graph, query, visit, remote_.call));
    return total;
  }

  absl::StatusOr<Answer<client::Rings>> FindRings(const client::RingQuery& query) const override {
    BICLIQUE_ASSIGN(const auto rings, remote_.client.GetRings(remote_.graph, query, remote_.call));
    return Answer<client::Rings>{rings, rings.revision};
  }

  absl::StatusOr<Answer<BySide<uint64_t>>> Core(
      CoreBounds bounds, const client::VertexCallback* visit) const override {
    const auto& [client, graph, call] = remote_;
    BICLIQUE_ASSIGN(const auto core, visit == nullptr
                                         ? client.CountCore(graph, bounds, call)
                                         : client.GetCore(graph, bounds, *visit, call));
    return Answer<BySide<uint64_t>>{{{core.left_count, core.right_count}}, core.revision};
  }

  absl::StatusOr<Answer<std::vector<CoreBounds>>> CoreNumbers(
      Side side, const std::string& name) const override {
    BICLIQUE_ASSIGN(const auto numbers,
                    remote_.client.GetCoreNumbers(remote_.graph, side, name, remote_.call));
    return Answer<std::vector<CoreBounds>>{numbers.cores, numbers.revision};
  }

  absl::StatusOr<Answer<uint64_t>> Edges(const client::EdgeFilter& filter,
                                         client::EdgeCallback visit) const override {
    BICLIQUE_ASSIGN(const auto sent,
                    remote_.client.ExportEdges(remote_.graph, filter, visit, remote_.call));
    return Answer<uint64_t>{sent.edges, sent.revision};
  }

  absl::StatusOr<bool> MoveTo(uint64_t revision) override {
    const absl::Status moved = MoveTo(client::When{revision});
    if (!LacksRevision(moved)) BICLIQUE_TRY(moved);
    return moved.ok();
  }

  // A past ring is known only from its events, so its edges are taken from the same revision.
  absl::Status MoveToRingEvent(Output& out) {
    BICLIQUE_ASSIGN(const auto ring, FindRings({.id = arguments_.ring, .include_closed = true}));
    if (ring.value.closing || ring.revision == remote_.call.at->revision) return absl::OkStatus();
    BICLIQUE_ASSIGN(const bool moved, MoveTo(ring.value.revision));
    out.Note(absl::StrCat("this is the ring of its last event until then, at revision ",
                          ring.value.revision,
                          moved ? "" : "; the history no longer has the edges of that one"));
    return absl::OkStatus();
  }

  // A time may mean a later revision with each call, so it is looked up once.
  absl::Status MoveTo(const client::When& when) {
    const auto info =
        remote_.client.DescribeGraph(remote_.graph, {remote_.call.deadline, {}, when});
    if (info.ok()) remote_.call.at = client::When{info->revision};
    return info.status();
  }

 private:
  const Arguments& arguments_;
  Remote remote_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<GraphSource>> DaemonSource(const Arguments& arguments, Output& out) {
  auto source = std::make_unique<GraphInDaemon>(arguments);
  if (arguments.at) BICLIQUE_TRY(source->MoveTo(*arguments.at));
  if (arguments.at && arguments.ring != 0) BICLIQUE_TRY(source->MoveToRingEvent(out));
  return source;
}

absl::Status MoveToClosedRing(const client::Rings& closed, const Arguments& arguments,
                              GraphSource& source, Output& out) {
  BICLIQUE_ASSIGN(const bool moved, source.MoveTo(closed.revision));
  out.Note(
      moved
          ? absl::StrFormat(
                "the ring has closed, and this is how it last was, at revision %d; "
                "`biclique rings %s --ring %d --events` lists the earlier revisions, for --at",
                closed.revision, *arguments.graph, closed.rings.at(0).id)
          : "the ring has closed, and the history no longer has its edges, so these are the edges "
            "that its last members have now");
  return absl::OkStatus();
}

}  // namespace biclique::cli
