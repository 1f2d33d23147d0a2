// The calls that manage and read graphs.
#include "client/client.h"

#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/internal/connection.h"
#include "client/internal/group_decoder.h"
#include "client/internal/wire.h"
#include "client/names.h"

namespace biclique::client {
namespace {

using Stub = v1::BicliqueService::Stub;

template <typename Request, typename Response>
using Method = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&, Response*);

uint64_t RevisionIn(const auto& response) {
  if constexpr (requires { response.info(); }) return response.info().revision();
  if constexpr (requires { response.revision(); }) return response.revision();
  return 0;
}

// Sends a request about `graph` that is safe to repeat.
template <typename Request, typename Response>
absl::Status Ask(Connection& connection, Method<Request, Response> method, const std::string& graph,
                 Request request, Response& response, const CallOptions& call) {
  if (auto status = CheckGraphName(graph); !status.ok()) return status;
  request.set_graph(graph);
  return CallWithRetries(connection, call, graph, [&](Attempt& attempt) {
    grpc::Status status = (attempt.stub().*method)(attempt.context(), request, &response);
    attempt.Saw(RevisionIn(response));
    return status;
  });
}

// Sends a request about `graph` that is not safe to repeat. `status` is that of a question which
// has waited for a daemon to answer.
template <typename Request, typename Response>
absl::Status TellAfter(absl::Status status, Connection& connection,
                       Method<Request, Response> method, const std::string& graph, Request request,
                       Response& response, const CallOptions& call) {
  if (OutcomeUnknown(status) || absl::IsInvalidArgument(status)) return status;
  request.set_graph(graph);
  Attempt attempt(connection, call, graph);
  status = FromGrpc((attempt.stub().*method)(attempt.context(), request, &response));
  if (status.ok()) connection.Forget(graph);
  attempt.Saw(RevisionIn(response));
  if (!OutcomeUnknown(status)) return status;
  return {status.code(),
          absl::StrCat(status.message(), "; the outcome is unknown, so describe the graph to see")};
}

template <typename Request, typename Response>
absl::Status Tell(Connection& connection, Method<Request, Response> method,
                  const std::string& graph, Request request, Response& response,
                  const CallOptions& call) {
  v1::DescribeGraphResponse probe;
  return TellAfter(Ask(connection, &Stub::DescribeGraph, graph, {}, probe, call), connection,
                   method, graph, std::move(request), response, call);
}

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
      if (auto status = visit_(side, name); !status.ok()) return status;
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
  if (auto status = CheckGraphName(graph); !status.ok()) return status;
  v1::GetCoreRequest request;
  request.set_graph(graph);
  request.set_alpha(bounds.alpha);
  request.set_beta(bounds.beta);
  request.set_count_only(visit == nullptr);

  CoreSummary summary;
  absl::Status failure;  // One that must not be retried.
  absl::Status status = CallWithRetries(connection, call, graph, [&](Attempt& attempt) {
    const auto stream = attempt.stub().GetCore(attempt.context(), request);
    std::optional<CoreReader> reader;
    if (visit != nullptr) reader.emplace(*visit);
    v1::GetCoreResponse response;
    while (failure.ok() && stream->Read(&response)) {
      attempt.Saw(response.revision());
      summary = {response.revision(), response.left_count(), response.right_count()};
      if (reader) failure = reader->Take(response);
    }
    if (!failure.ok()) attempt.context()->TryCancel();
    grpc::Status end = stream->Finish();
    if (reader && (end.ok() ? reader->visited() != summary.left_count + summary.right_count
                            : reader->visited() > 0)) {
      const absl::Status cause =
          end.ok() ? absl::DataLossError("the daemon announced another number") : FromGrpc(end);
      failure.Update({cause.code(), absl::StrCat("the core is incomplete after ", reader->visited(),
                                                 " vertices: ", cause.message())});
    }
    return failure.ok() ? end : grpc::Status::OK;
  });
  status.Update(failure);
  if (!status.ok()) return status;
  return summary;
}

}  // namespace

bool OutcomeUnknown(const absl::Status& status) {
  return absl::IsUnavailable(status) || absl::IsDeadlineExceeded(status) ||
         absl::IsCancelled(status) || absl::IsUnknown(status) || absl::IsInternal(status) ||
         absl::IsDataLoss(status);
}

Client::Client(const ClientOptions& options) : connection_(std::make_shared<Connection>(options)) {}

absl::StatusOr<GraphInfo> Client::CreateGraph(const std::string& graph, const GraphOptions& options,
                                              const CallOptions& call) const {
  v1::CreateGraphRequest request;
  Encode(options, *request.mutable_options());
  v1::CreateGraphResponse response;
  absl::Status status = Tell(*connection_, &Stub::CreateGraph, graph, request, response, call);
  if (!status.ok()) return status;
  return Decode(response.info());
}

absl::StatusOr<GraphInfo> Client::AlterGraph(const std::string& graph, const GraphOptions& options,
                                             const CallOptions& call) const {
  v1::AlterGraphRequest request;
  Encode(options, *request.mutable_options());
  request.mutable_options()->clear_kind();
  v1::AlterGraphResponse response;
  absl::Status status = Tell(*connection_, &Stub::AlterGraph, graph, request, response, call);
  if (!status.ok()) return status;
  return Decode(response.info());
}

absl::Status Client::DropGraph(const std::string& graph, const CallOptions& call) const {
  v1::DropGraphResponse response;
  // A replica does not describe a graph that is out of service, but does drop it.
  return TellAfter(ListGraphs(call).status(), *connection_, &Stub::DropGraph, graph, {}, response,
                   call);
}

absl::StatusOr<GraphInfo> Client::DescribeGraph(const std::string& graph,
                                                const CallOptions& call) const {
  v1::DescribeGraphResponse response;
  absl::Status status = Ask(*connection_, &Stub::DescribeGraph, graph, {}, response, call);
  if (!status.ok()) return status;
  return Decode(response.info());
}

absl::StatusOr<std::vector<GraphInfo>> Client::ListGraphs(const CallOptions& call) const {
  v1::ListGraphsResponse response;
  absl::Status status = CallWithRetries(*connection_, call, "", [&](Attempt& attempt) {
    return attempt.stub().ListGraphs(attempt.context(), {}, &response);
  });
  if (!status.ok()) return status;
  std::vector<GraphInfo> graphs;
  for (const v1::GraphInfo& info : response.graphs()) graphs.push_back(Decode(info));
  return graphs;
}

absl::StatusOr<ListSummary> Client::ListGroups(const std::string& graph, const GroupFilter& filter,
                                               uint64_t limit, GroupCallback visit,
                                               const CallOptions& call) const {
  v1::ListGroupsRequest request;
  request.set_graph(graph);
  request.set_limit(limit);
  absl::Status status = CheckGraphName(graph);
  status.Update(Encode(filter, *request.mutable_filter()));
  if (!status.ok()) return status;

  ListSummary summary;
  const auto take = [&](const GroupView& group) {
    ++summary.count;
    return visit(group);
  };
  absl::Status failure;  // One that must not be retried.
  status = CallWithRetries(*connection_, call, graph, [&](Attempt& attempt) {
    const auto stream = attempt.stub().ListGroups(attempt.context(), request);
    GroupDecoder decoder;
    v1::ListGroupsResponse response;
    while (failure.ok() && stream->Read(&response)) {
      attempt.Saw(response.revision());
      summary.revision = response.revision();
      summary.truncated = response.truncated();
      if (response.has_effective()) summary.effective = Decode(response.effective());
      failure = decoder.Decode(response.groups(), take);
    }
    if (!failure.ok()) attempt.context()->TryCancel();
    grpc::Status end = stream->Finish();
    if (end.ok()) {
      failure.Update(decoder.CheckFinished());
    } else if (summary.count > 0) {
      const absl::Status cause = FromGrpc(end);
      failure.Update({cause.code(), absl::StrCat("the list is incomplete after ", summary.count,
                                                 " groups: ", cause.message())});
    }
    return failure.ok() ? end : grpc::Status::OK;
  });
  status.Update(failure);
  if (!status.ok()) return status;
  return summary;
}

absl::StatusOr<ListSummary> Client::CountGroups(const std::string& graph, const GroupFilter& filter,
                                                uint64_t limit, const CallOptions& call) const {
  v1::CountGroupsRequest request;
  request.set_limit(limit);
  v1::CountGroupsResponse response;
  absl::Status status = Encode(filter, *request.mutable_filter());
  if (status.ok()) status = Ask(*connection_, &Stub::CountGroups, graph, request, response, call);
  if (!status.ok()) return status;
  return ListSummary{
      response.revision(), response.count(), response.truncated(),
      response.has_effective() ? std::optional(Decode(response.effective())) : std::nullopt};
}

absl::StatusOr<Maximum> Client::GetMaximum(const std::string& graph, const MaximumQuery& query,
                                           const CallOptions& call) const {
  v1::GetMaximumRequest request;
  request.set_graph(graph);
  absl::Status status = CheckGraphName(graph);
  status.Update(Encode(query, request));
  if (!status.ok()) return status;

  Maximum maximum;
  absl::Status failure;  // One that must not be retried.
  status = CallWithRetries(*connection_, call, graph, [&](Attempt& attempt) {
    const auto stream = attempt.stub().GetMaximum(attempt.context(), request);
    maximum = {};
    GroupDecoder decoder;
    v1::GetMaximumResponse response;
    while (failure.ok() && stream->Read(&response)) {
      attempt.Saw(response.revision());
      maximum.revision = response.revision();
      maximum.exact = response.exact();
      maximum.upper_bound = response.upper_bound();
      failure = decoder.Collect(response.groups(), maximum.bicliques);
    }
    if (!failure.ok()) attempt.context()->TryCancel();
    grpc::Status end = stream->Finish();
    if (end.ok()) failure.Update(decoder.CheckFinished());
    return failure.ok() ? end : grpc::Status::OK;
  });
  status.Update(failure);
  if (!status.ok()) return status;
  return maximum;
}

absl::StatusOr<Rings> Client::GetRings(const std::string& graph, const RingQuery& query,
                                       const CallOptions& call) const {
  v1::GetRingsRequest request;
  request.set_graph(graph);
  absl::Status status = CheckGraphName(graph);
  status.Update(Encode(query, request));
  if (!status.ok()) return status;

  Rings answer;
  status = CallWithRetries(*connection_, call, graph, [&](Attempt& attempt) {
    const auto stream = attempt.stub().GetRings(attempt.context(), request);
    answer = {};
    Ring arriving;
    for (v1::GetRingsResponse response; stream->Read(&response);) {
      attempt.Saw(response.revision());
      answer.revision = response.revision();
      answer.searched_revision = response.searched_revision();
      answer.current = response.current();
      if (response.has_closing()) answer.closing = api::FromProto(response.closing(), {});
      for (const v1::Ring& piece : response.rings()) {
        if (api::Append(piece, arriving)) answer.rings.push_back(std::exchange(arriving, {}));
      }
    }
    return stream->Finish();
  });
  if (!status.ok()) return status;
  return answer;
}

absl::Status Client::Ignore(const std::string& graph, std::span<const IgnoreUpdate> updates,
                            const CallOptions& call) const {
  constexpr size_t kBatchBytes = size_t{128} << 10;
  for (const IgnoreUpdate& update : updates) {
    if (auto status = CheckVertexName(update.name, "ignored"); !status.ok()) return status;
  }
  while (!updates.empty()) {
    BatchOptions options;
    for (size_t bytes = 0; !updates.empty() && bytes < kBatchBytes; updates = updates.subspan(1)) {
      bytes += options.ignores.emplace_back(updates[0]).name.size() + 8;
    }
    if (auto result = Apply(graph, {}, options, call); !result.ok()) return result.status();
  }
  return absl::OkStatus();
}

absl::StatusOr<BySide<std::vector<std::string>>> Client::GetIgnored(const std::string& graph,
                                                                    const CallOptions& call) const {
  if (auto status = CheckGraphName(graph); !status.ok()) return status;
  v1::GetIgnoredRequest request;
  request.set_graph(graph);
  BySide<std::vector<std::string>> names;
  absl::Status status = CallWithRetries(*connection_, call, graph, [&](Attempt& attempt) {
    const auto stream = attempt.stub().GetIgnored(attempt.context(), request);
    names = {};
    for (v1::GetIgnoredResponse part; stream->Read(&part);) {
      names.left().insert(names.left().end(), part.left().begin(), part.left().end());
      names.right().insert(names.right().end(), part.right().begin(), part.right().end());
    }
    return stream->Finish();
  });
  if (!status.ok()) return status;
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
  absl::Status status = CheckVertexName(name, side == Side::kLeft ? "left" : "right");
  if (status.ok())
    status = Ask(*connection_, &Stub::GetCoreNumbers, graph, request, response, call);
  if (!status.ok()) return status;
  CoreNumbers numbers = {.revision = response.revision(), .cores = {}};
  for (const v1::CoreBounds& core : response.cores()) {
    numbers.cores.push_back({core.alpha(), core.beta()});
  }
  return numbers;
}

absl::StatusOr<Positions> Client::GetPositions(const std::string& graph,
                                               const CallOptions& call) const {
  v1::GetPositionsResponse response;
  absl::Status status = Ask(*connection_, &Stub::GetPositions, graph, {}, response, call);
  if (!status.ok()) return status;
  return Positions{response.revision(), {response.positions().begin(), response.positions().end()}};
}

absl::StatusOr<GraphStats> Client::GetStats(const std::string& graph,
                                            const CallOptions& call) const {
  v1::GetStatsResponse response;
  absl::Status status = Ask(*connection_, &Stub::GetStats, graph, {}, response, call);
  if (!status.ok()) return status;
  return Decode(response);
}

absl::StatusOr<GraphStats> Client::AwaitListing(const std::string& graph,
                                                const CallOptions& call) const {
  v1::GetStatsRequest request;
  request.set_wait_for_listing(true);
  v1::GetStatsResponse response;
  absl::Status status = Ask(*connection_, &Stub::GetStats, graph, request, response, call);
  if (!status.ok()) return status;
  return Decode(response);
}

absl::StatusOr<Verdict> Client::Verify(const std::string& graph, const CallOptions& call) const {
  v1::VerifyResponse response;
  absl::Status status = Ask(*connection_, &Stub::Verify, graph, {}, response, call);
  if (!status.ok()) return status;
  return Decode(response);
}

}  // namespace biclique::client
