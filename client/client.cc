// The calls that manage and describe graphs, and those of an operator.
#include "client/client.h"

#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/calls.h"
#include "client/names.h"
#include "client/refusal.h"
#include "client/wire.h"

namespace biclique::client {
namespace {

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
  *request.mutable_options() = api::ToProto(options);
  v1::CreateGraphResponse response;
  BICLIQUE_TRY(Tell(*connection_, &Stub::CreateGraph, graph, request, response, call));
  return Decode(response.info());
}

absl::StatusOr<GraphInfo> Client::AlterGraph(const std::string& graph, const GraphOptions& options,
                                             const CallOptions& call) const {
  v1::AlterGraphRequest request;
  *request.mutable_options() = api::ToProto(options);
  request.mutable_options()->clear_kind();
  v1::AlterGraphResponse response;
  BICLIQUE_TRY(Tell(*connection_, &Stub::AlterGraph, graph, request, response, call));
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
  if (call.at) {
    BICLIQUE_ASSIGN(const v1::GraphInfo then, FindRevision(*connection_, graph, call.at, call));
    return Decode(then);
  }
  v1::DescribeGraphResponse response;
  BICLIQUE_TRY(Ask(*connection_, &Stub::DescribeGraph, graph, {}, response, call));
  return Decode(response.info());
}

absl::StatusOr<std::vector<GraphInfo>> Client::ListGraphs(const CallOptions& call) const {
  v1::ListGraphsResponse response;
  BICLIQUE_TRY(CallWithRetries(*connection_, call, "", [&](Attempt& attempt) {
    return attempt.stub().ListGraphs(attempt.context(), {}, &response);
  }));
  std::vector<GraphInfo> graphs;
  for (const v1::GraphInfo& info : response.graphs()) graphs.push_back(Decode(info));
  return graphs;
}

absl::Status Client::Ignore(const std::string& graph, std::span<const IgnoreUpdate> updates,
                            const CallOptions& call) const {
  constexpr size_t kBatchBytes = size_t{128} << 10;
  if (updates.empty()) return absl::OkStatus();
  absl::Status whole =
      Apply(graph, {}, {.ignores = {updates.begin(), updates.end()}}, call).status();
  const auto says = [&](const char* words) { return absl::StrContains(whole.message(), words); };
  // The last is from release 1.2.
  if (!says("is too large") && !says(kProxyLimit) && !says("send them in several batches"))
    return whole;
  for (size_t done = 0, next = 0; done < updates.size(); done = next) {
    BatchOptions options;
    for (size_t bytes = 0; next < updates.size() && bytes < kBatchBytes; ++next)
      bytes += options.ignores.emplace_back(updates[next]).name.size() + 8;
    if (const absl::Status status = Apply(graph, {}, options, call).status(); !status.ok()) {
      const auto [number, rest] = SplitUpdateNumber(status);
      return {status.code(),
              absl::StrCat(number > 0 ? absl::StrCat("update ", done + number, ": ") : "", rest,
                           ". The list is too large for one request, and only its first ", done,
                           " names are applied")};
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Positions> Client::GetPositions(const std::string& graph,
                                               const CallOptions& call) const {
  v1::GetPositionsResponse response;
  BICLIQUE_TRY(Ask(*connection_, &Stub::GetPositions, graph, {}, response, call));
  return Positions{response.revision(), {response.positions().begin(), response.positions().end()}};
}

absl::StatusOr<GraphStats> Client::GetStats(const std::string& graph,
                                            const CallOptions& call) const {
  v1::GetStatsResponse response;
  BICLIQUE_TRY(Ask(*connection_, &Stub::GetStats, graph, {}, response, call));
  return Decode(response);
}

absl::StatusOr<GraphStats> Client::AwaitListing(const std::string& graph,
                                                const CallOptions& call) const {
  v1::GetStatsRequest request;
  request.set_wait_for_listing(true);
  v1::GetStatsResponse response;
  BICLIQUE_TRY(Ask(*connection_, &Stub::GetStats, graph, request, response, call));
  return Decode(response);
}

absl::StatusOr<Verdict> Client::Verify(const std::string& graph, const CallOptions& call) const {
  v1::VerifyResponse response;
  BICLIQUE_TRY(Ask(*connection_, &Stub::Verify, graph, {}, response, call));
  return Decode(response);
}

absl::StatusOr<BackupInfo> Client::Backup(const std::string& name, const CallOptions& call) const {
  if (!IsUtf8(name)) return absl::InvalidArgumentError("the backup name is not valid UTF-8");
  BICLIQUE_TRY(connection_->Reach(call));
  v1::BackupRequest request;
  request.set_name(name);
  v1::BackupResponse response;
  Attempt attempt(*connection_, call);
  BICLIQUE_TRY(FromGrpc(attempt.stub().Backup(attempt.context(), request, &response)));
  return BackupInfo{response.path(), response.bytes()};
}

absl::Status Client::CheckHealth(const CallOptions& call) const {
  BICLIQUE_TRY(connection_->Reach(call));
  return connection_->CheckHealth(call);
}

}  // namespace biclique::client
