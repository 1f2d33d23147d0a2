// The calls that search a graph, or stream its edges.
#include <optional>
#include <utility>

#include "client/calls.h"
#include "client/client.h"
#include "client/group_decoder.h"
#include "client/wire.h"

namespace biclique::client {
namespace {

// Hands over the members in a stream of responses, left ones first.
class CoreReader {
 public:
  explicit CoreReader(VertexCallback visit) : visit_(visit) {}

  uint64_t visited() const { return visited_; }

  absl::Status Take(const v1::GetCoreResponse& response) {
    absl::Status status = Visit(Side::kLeft, response.left());
    waiting_.insert(waiting_.end(), response.right().begin(), response.right().end());
    if (!status.ok() || visited_ < response.left_count()) return status;
    return Visit(Side::kRight, std::exchange(waiting_, {}));
  }

 private:
  template <typename Names>
  absl::Status Visit(Side side, const Names& names) {
    for (const std::string& name : names) {
      ++visited_;
      BICLIQUE_TRY(visit_(side, name));
    }
    return absl::OkStatus();
  }

  VertexCallback visit_;
  uint64_t visited_ = 0;
  std::vector<std::string> waiting_;  // Right names that came before the last left one.
};

// Only counts if `visit` is null.
absl::StatusOr<CoreSummary> ReadCore(Connection& connection, const std::string& graph,
                                     CoreBounds bounds, const VertexCallback* visit,
                                     const CallOptions& call) {
  v1::GetCoreRequest request;
  request.set_alpha(bounds.alpha);
  request.set_beta(bounds.beta);
  request.set_count_only(visit == nullptr);
  CoreSummary summary;
  std::optional<CoreReader> reader;
  const auto restart = [&] {
    const uint64_t visited = reader ? reader->visited() : 0;
    if (visit != nullptr) reader.emplace(*visit);
    return Incomplete("core", visited, "vertices");
  };
  restart();
  const auto take = [&](const v1::GetCoreResponse& response) {
    summary = {response.revision(), response.left_count(), response.right_count()};
    return reader ? reader->Take(response) : absl::OkStatus();
  };
  BICLIQUE_TRY(ReadStream(connection, &Stub::GetCore, graph, request, call, take, restart));
  if (!reader || reader->visited() == summary.left_count + summary.right_count) return summary;
  return absl::DataLossError(absl::StrCat("the core is incomplete after ", reader->visited(),
                                          " vertices: the daemon announced another number"));
}

template <typename Request, typename Response>
absl::StatusOr<ExportSummary> ReadEdges(Connection& connection,
                                        StreamMethod<Request, Response> method, const char* answer,
                                        const std::string& graph, const Request& request,
                                        EdgeCallback visit, const CallOptions& call) {
  ExportSummary summary;
  const auto take = [&](const Response& response) {
    summary.revision = response.revision();
    for (const v1::EdgeUpdate& edge : response.edges()) {
      const bool deletes = edge.operation() == v1::OPERATION_DELETE;
      BICLIQUE_TRY(
          visit({edge.left(), edge.right(), deletes ? Operation::kDelete : Operation::kInsert,
                 api::TimeOf(edge.has_time(), edge.time())}));
      ++summary.edges;
    }
    return absl::OkStatus();
  };
  BICLIQUE_TRY(ReadStream(connection, method, graph, request, call, take,
                          [&] { return Incomplete(answer, summary.edges, "edges"); }));
  return summary;
}

absl::Status SetSpan(Connection& connection, const std::string& graph, const Span& span,
                     const CallOptions& call, auto& request) {
  BICLIQUE_ASSIGN(const v1::GraphInfo from, FindRevision(connection, graph, span.from, call));
  request.set_from_revision(from.revision());
  if (!span.to) return absl::OkStatus();
  BICLIQUE_ASSIGN(const v1::GraphInfo to, FindRevision(connection, graph, span.to, call));
  request.set_to_revision(to.revision());
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<ListSummary> Client::ListGroups(const std::string& graph, const GroupFilter& filter,
                                               uint64_t limit, GroupCallback visit,
                                               const CallOptions& call) const {
  v1::ListGroupsRequest request;
  request.set_limit(limit);
  BICLIQUE_TRY(Encode(filter, *request.mutable_filter()));
  ListSummary summary;
  GroupDecoder decoder;
  const auto take = [&](const v1::ListGroupsResponse& response) {
    summary.revision = response.revision();
    summary.truncated = response.truncated();
    if (response.has_effective()) summary.effective = api::FromProto(response.effective());
    return decoder.Decode(response.groups(), [&](const GroupView& group) {
      ++summary.count;
      return visit(group);
    });
  };
  BICLIQUE_TRY(ReadStream(*connection_, &Stub::ListGroups, graph, request, call, take, [&] {
    decoder = {};
    return Incomplete("list", summary.count, "groups");
  }));
  BICLIQUE_TRY(decoder.CheckFinished());
  return summary;
}

absl::StatusOr<ListSummary> Client::CountGroups(const std::string& graph, const GroupFilter& filter,
                                                uint64_t limit, const CallOptions& call) const {
  v1::CountGroupsRequest request;
  request.set_limit(limit);
  v1::CountGroupsResponse response;
  BICLIQUE_TRY(Encode(filter, *request.mutable_filter()));
  BICLIQUE_TRY(Ask(*connection_, &Stub::CountGroups, graph, request, response, call));
  return ListSummary{response.revision(), response.count(), response.truncated(),
                     response.has_effective() ? std::optional(api::FromProto(response.effective()))
                                              : std::nullopt};
}

absl::StatusOr<DiffSummary> Client::DiffGroups(const std::string& graph, const Span& span,
                                               const GroupFilter& filter, GroupCallback visit,
                                               const CallOptions& call) const {
  v1::DiffGroupsRequest request;
  BICLIQUE_TRY(Encode(filter, *request.mutable_filter()));
  BICLIQUE_TRY(SetSpan(*connection_, graph, span, call, request));
  DiffSummary summary = {.from = request.from_revision()};
  GroupDecoder decoder;
  const auto take = [&](const v1::DiffGroupsResponse& response) {
    summary.revision = response.revision();
    summary.effective = api::FromProto(response.effective());
    summary.committed_at =
        api::TimeOf(response.commit().has_committed_at(), response.commit().committed_at());
    return decoder.Decode(response.groups(), [&](const GroupView& group) {
      ++(group.fate == Fate::kAdded     ? summary.added
         : group.fate == Fate::kChanged ? summary.changed
                                        : summary.removed);
      return visit(group);
    });
  };
  BICLIQUE_TRY(ReadStream(*connection_, &Stub::DiffGroups, graph, request, call, take, [&] {
    decoder = {};
    return Incomplete("diff", summary.added + summary.removed + summary.changed, "groups");
  }));
  BICLIQUE_TRY(decoder.CheckFinished());
  return summary;
}

absl::StatusOr<Maximum> Client::GetMaximum(const std::string& graph, const MaximumQuery& query,
                                           const CallOptions& call) const {
  v1::GetMaximumRequest request;
  BICLIQUE_TRY(Encode(query, request));
  request.set_report_progress(query.on_progress != nullptr);
  Maximum maximum;
  GroupDecoder decoder;
  const auto take = [&](const v1::GetMaximumResponse& response) {
    if (response.has_progress() && query.on_progress) {
      query.on_progress(response.progress().edges(), response.progress().upper_bound());
      return absl::OkStatus();
    }
    maximum.revision = response.revision();
    maximum.exact = response.exact();
    maximum.upper_bound = response.upper_bound();
    return decoder.Collect(response.groups(), maximum.bicliques);
  };
  BICLIQUE_TRY(ReadStream(*connection_, &Stub::GetMaximum, graph, request, call, take, [&] {
    maximum = {};
    decoder = {};
    return std::string();
  }));
  BICLIQUE_TRY(decoder.CheckFinished());
  return maximum;
}

absl::StatusOr<Rings> Client::GetRings(const std::string& graph, const RingQuery& query,
                                       const CallOptions& call) const {
  v1::GetRingsRequest request;
  BICLIQUE_TRY(Encode(query, request));
  Rings answer;
  Ring arriving;
  const auto take = [&](const v1::GetRingsResponse& response) {
    answer.revision = response.revision();
    answer.searched_revision = response.searched_revision();
    answer.current = response.current();
    if (response.has_closing()) answer.closing = api::FromProto(response.closing(), {});
    for (const v1::Ring& piece : response.rings()) {
      if (api::Append(piece, arriving)) answer.rings.push_back(std::exchange(arriving, {}));
    }
    for (const v1::WatchEvent::RingChange& event : response.events()) {
      api::Append(event.ring(), answer.events.emplace_back(api::FromProto(event, {})).ring);
    }
    return absl::OkStatus();
  };
  BICLIQUE_TRY(ReadStream(*connection_, &Stub::GetRings, graph, request, call, take, [&] {
    answer = {};
    arriving = {};
    return std::string();
  }));
  return answer;
}

absl::StatusOr<BySide<std::vector<std::string>>> Client::GetIgnored(const std::string& graph,
                                                                    const CallOptions& call) const {
  BySide<std::vector<std::string>> names;
  const auto take = [&](const v1::GetIgnoredResponse& part) {
    names.left().insert(names.left().end(), part.left().begin(), part.left().end());
    names.right().insert(names.right().end(), part.right().begin(), part.right().end());
    return absl::OkStatus();
  };
  BICLIQUE_TRY(
      ReadStream(*connection_, &Stub::GetIgnored, graph, v1::GetIgnoredRequest(), call, take, [&] {
        names = {};
        return std::string();
      }));
  return names;
}

absl::StatusOr<CoreSummary> Client::GetCore(const std::string& graph, CoreBounds bounds,
                                            VertexCallback visit, const CallOptions& call) const {
  return ReadCore(*connection_, graph, bounds, &visit, call);
}

absl::StatusOr<CoreSummary> Client::CountCore(const std::string& graph, CoreBounds bounds,
                                              const CallOptions& call) const {
  return ReadCore(*connection_, graph, bounds, nullptr, call);
}

absl::StatusOr<CoreNumbers> Client::GetCoreNumbers(const std::string& graph, Side side,
                                                   const std::string& name,
                                                   const CallOptions& call) const {
  v1::GetCoreNumbersRequest request;
  *(side == Side::kLeft ? request.mutable_left() : request.mutable_right()) = name;
  v1::GetCoreNumbersResponse response;
  BICLIQUE_TRY(CheckVertexName(name, side == Side::kLeft ? "left" : "right"));
  BICLIQUE_TRY(Ask(*connection_, &Stub::GetCoreNumbers, graph, request, response, call));
  CoreNumbers numbers = {.revision = response.revision(), .cores = {}};
  for (const v1::CoreBounds& core : response.cores()) {
    numbers.cores.push_back({core.alpha(), core.beta()});
  }
  return numbers;
}

absl::StatusOr<ExportSummary> Client::ExportEdges(const std::string& graph,
                                                  const EdgeFilter& filter, EdgeCallback visit,
                                                  const CallOptions& call) const {
  v1::ExportEdgesRequest request;
  BICLIQUE_TRY(Encode(filter, request));
  return ReadEdges(*connection_, &Stub::ExportEdges, "export", graph, request, visit, call);
}

absl::StatusOr<ExportSummary> Client::DiffEdges(const std::string& graph, const Span& span,
                                                EdgeCallback visit, const CallOptions& call) const {
  v1::DiffEdgesRequest request;
  BICLIQUE_TRY(SetSpan(*connection_, graph, span, call, request));
  return ReadEdges(*connection_, &Stub::DiffEdges, "diff", graph, request, visit, call);
}

}  // namespace biclique::client
