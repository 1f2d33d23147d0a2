// The shapes of the calls that read a graph. All are safe to repeat.
#pragma once

#include <memory>
#include <string>

#include "absl/strings/str_cat.h"
#include "client/connection.h"
#include "client/names.h"
#include "client/wire.h"

namespace biclique::client {

using Stub = v1::BicliqueService::Stub;

template <typename Request, typename Response>
using Method = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&, Response*);
template <typename Request, typename Response>
using StreamMethod = std::unique_ptr<grpc::ClientReader<Response>> (Stub::*)(grpc::ClientContext*,
                                                                             const Request&);

uint64_t RevisionIn(const auto& response) {
  if constexpr (requires { response.info(); }) return response.info().revision();
  if constexpr (requires { response.revision(); }) return response.revision();
  return 0;
}

// Unset means the latest. A daemon of release 1.2 or earlier fails here, whereas in a query it
// would ignore `at` and the newer fields of a filter.
inline absl::StatusOr<v1::GraphInfo> FindRevision(Connection& connection, const std::string& graph,
                                                  const std::optional<When>& when,
                                                  const CallOptions& call) {
  BICLIQUE_TRY(CheckGraphName(graph));
  if (when && !IsUtf8(when->time)) return absl::InvalidArgumentError("the time is not valid UTF-8");
  v1::DescribeRevisionRequest request;
  request.set_graph(graph);
  if (when)
    when->time.empty() ? request.set_revision(when->revision) : request.set_time(when->time);
  v1::DescribeRevisionResponse response;
  BICLIQUE_TRY(CallWithRetries(connection, call, graph, [&](Attempt& attempt) {
    return attempt.stub().DescribeRevision(attempt.context(), request, &response);
  }));
  return response.info();
}

// Fills in the graph, and any past revision that `call` asks about.
absl::Status Address(Connection& connection, const std::string& graph, const CallOptions& call,
                     auto& request) {
  BICLIQUE_TRY(CheckGraphName(graph));
  request.set_graph(graph);
  if constexpr (requires { request.filter(); }) {
    if (!call.at && IsNew(request.filter()))
      return FindRevision(connection, graph, std::nullopt, call).status();
  }
  if (!call.at) return absl::OkStatus();
  if constexpr (requires { request.at(); }) {
    BICLIQUE_ASSIGN(const v1::GraphInfo then, FindRevision(connection, graph, call.at, call));
    request.set_at(then.revision());
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      "this call cannot be about the past; leave CallOptions::at unset");
}

template <typename Request, typename Response>
absl::Status Ask(Connection& connection, Method<Request, Response> method, const std::string& graph,
                 Request request, Response& response, const CallOptions& call) {
  BICLIQUE_TRY(Address(connection, graph, call, request));
  return CallWithRetries(connection, call, graph, [&](Attempt& attempt) {
    grpc::Status status = (attempt.stub().*method)(attempt.context(), request, &response);
    attempt.Saw(RevisionIn(response));
    return status;
  });
}

// Hands each response to `take`, whose failure ends the call. If the stream breaks, `restart`
// forgets what it has brought and returns nothing, or else says what has been handed over and is
// incomplete.
template <typename Request, typename Response>
absl::Status ReadStream(Connection& connection, StreamMethod<Request, Response> method,
                        const std::string& graph, Request request, const CallOptions& call,
                        auto take, absl::FunctionRef<std::string()> restart) {
  BICLIQUE_TRY(Address(connection, graph, call, request));
  absl::Status failure;  // One that must not be retried.
  BICLIQUE_TRY(CallWithRetries(connection, call, graph, [&](Attempt& attempt) {
    const auto stream = (attempt.stub().*method)(attempt.context(), request);
    for (Response response; failure.ok() && stream->Read(&response);) {
      attempt.Saw(RevisionIn(response));
      failure = take(response);
    }
    if (!failure.ok()) attempt.context()->TryCancel();
    grpc::Status end = stream->Finish();
    if (const std::string lost = end.ok() ? "" : restart(); !lost.empty()) {
      const absl::Status cause = FromGrpc(end);
      failure.Update({cause.code(), absl::StrCat(lost, ": ", cause.message())});
    }
    return failure.ok() ? end : grpc::Status::OK;
  }));
  return failure;
}

// For `restart`.
inline std::string Incomplete(const char* answer, uint64_t count, const char* things) {
  return count == 0 ? ""
                    : absl::StrCat("the ", answer, " is incomplete after ", count, " ", things);
}

}  // namespace biclique::client
