// The calls that manage and read graphs.
#include "client/client.h"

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

// Sends a request about `graph` that is safe to repeat.
template <typename Request, typename Response>
absl::Status Ask(Connection& connection, Method<Request, Response> method, const std::string& graph,
                 Request request, Response& response, const CallOptions& call) {
  if (auto status = CheckGraphName(graph); !status.ok()) return status;
  request.set_graph(graph);
  return CallWithRetries(connection, call, [&](grpc::ClientContext* context) {
    return (connection.stub().*method)(context, request, &response);
  });
}

// Sends a request about `graph` that is not safe to repeat, once the daemon answers.
template <typename Request, typename Response>
absl::Status Tell(Connection& connection, Method<Request, Response> method,
                  const std::string& graph, Request request, Response& response,
                  const CallOptions& call) {
  v1::DescribeGraphResponse probe;
  absl::Status status = Ask(connection, &Stub::DescribeGraph, graph, {}, probe, call);
  if (OutcomeUnknown(status) || absl::IsInvalidArgument(status)) return status;
  request.set_graph(graph);
  status = FromGrpc((connection.stub().*method)(Attempt(call).context(), request, &response));
  if (!OutcomeUnknown(status)) return status;
  return {status.code(),
          absl::StrCat(status.message(), "; the outcome is unknown, so describe the graph to see")};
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
  return Tell(*connection_, &Stub::DropGraph, graph, {}, response, call);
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
  absl::Status status = CallWithRetries(*connection_, call, [&](grpc::ClientContext* context) {
    return connection_->stub().ListGraphs(context, {}, &response);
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
  status = CallWithRetries(*connection_, call, [&](grpc::ClientContext* context) {
    const auto stream = connection_->stub().ListGroups(context, request);
    GroupDecoder decoder;
    v1::ListGroupsResponse response;
    while (failure.ok() && stream->Read(&response)) {
      summary.revision = response.revision();
      summary.truncated = response.truncated();
      failure = decoder.Decode(response.groups(), take);
    }
    if (!failure.ok()) context->TryCancel();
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
  return ListSummary{response.revision(), response.count(), response.truncated()};
}

absl::StatusOr<GraphStats> Client::GetStats(const std::string& graph,
                                            const CallOptions& call) const {
  v1::GetStatsResponse response;
  absl::Status status = Ask(*connection_, &Stub::GetStats, graph, {}, response, call);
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
