// The calls about the (α,β)-cores.
#include <optional>
#include <utility>

#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/encoding/wire.h"
#include "server/queries/queries.h"

namespace biclique::server {
namespace {

constexpr size_t kMessageBytes = size_t{1} << 20;

}  // namespace

absl::Status GetCore(HostedGraph& graph, const v1::GetCoreRequest& request, const Caller& caller,
                     Sink& sink) {
  if (request.alpha() < 1 || request.beta() < 1) {
    return Error(Code::kInvalidArgument, "alpha and beta must be at least 1, and are {} and {}",
                 request.alpha(), request.beta());
  }
  v1::GetCoreResponse head;
  VertexSets core;
  std::optional<FrozenGraph> frozen;
  const auto read = [&](const GraphState& state) -> absl::Status {
    BICLIQUE_TRY(RequireTracked(state.info(), v1::INDEX_CORES));
    if (!request.count_only()) frozen.emplace(state.view.Freeze());
    BICLIQUE_ASSIGN(core, state.view.Core({request.alpha(), request.beta()}));
    head.set_revision(state.info().revision());
    return absl::OkStatus();
  };
  if (request.has_at()) {
    BICLIQUE_ASSIGN(const GraphView past, graph.ViewAt(request.at(), caller));
    BICLIQUE_TRY(RequireTracked(past.info, v1::INDEX_CORES, Tense::kPast));
    BICLIQUE_ASSIGN(core, past.graph.PeelCore({request.alpha(), request.beta()}));
    head.set_revision(request.at());
    if (!request.count_only()) frozen = past.graph;
  } else {
    BICLIQUE_TRY(graph.ReadInTurn(HostedGraph::Pass::kCores, caller, read));
  }
  head.set_left_count(core[Side::kLeft].size());
  head.set_right_count(core[Side::kRight].size());

  std::string message = head.SerializeAsString();
  for (const Side side : {Side::kLeft, Side::kRight}) {
    if (!frozen) break;
    const int field = side == Side::kLeft ? v1::GetCoreResponse::kLeftFieldNumber
                                          : v1::GetCoreResponse::kRightFieldNumber;
    for (const VertexId vertex : core[side]) {
      if (message.size() >= kMessageBytes) {
        sink.SendWhenRoom(std::exchange(message, head.SerializeAsString()));
        BICLIQUE_TRY(graph.Check(caller));
      }
      wire::AppendBytes(field, frozen->labels().Name(vertex), message);
    }
  }
  sink.SendWhenRoom(std::move(message));
  return absl::OkStatus();
}

absl::StatusOr<v1::GetCoreNumbersResponse> GetCoreNumbers(HostedGraph& graph,
                                                          const v1::GetCoreNumbersRequest& request,
                                                          const Caller& caller) {
  const Side side = request.has_left() ? Side::kLeft : Side::kRight;
  const std::string& name = request.has_left() ? request.left() : request.right();
  if (name.empty()) return absl::InvalidArgumentError("name a left or a right vertex");
  v1::GetCoreNumbersResponse response;
  std::vector<CoreBounds> cores;
  const auto read = [&](const GraphState& state) -> absl::Status {
    BICLIQUE_TRY(RequireTracked(state.info(), v1::INDEX_CORES));
    BICLIQUE_ASSIGN(cores, state.view.CoreNumbers(side, name, graph.ExecutionFor(caller)));
    response.set_revision(state.info().revision());
    return absl::OkStatus();
  };
  if (request.has_at()) {
    BICLIQUE_ASSIGN(const GraphView past, graph.ViewAt(request.at(), caller));
    BICLIQUE_TRY(RequireTracked(past.info, v1::INDEX_CORES, Tense::kPast));
    const Execution execution = {.interrupt = [&] { return graph.CheckWithMemory(caller); }};
    BICLIQUE_ASSIGN(cores, past.graph.CoreNumbers(side, name, execution));
    response.set_revision(request.at());
  } else {
    BICLIQUE_TRY(graph.ReadInTurn(HostedGraph::Pass::kCores, caller, read));
  }
  for (const CoreBounds bounds : cores) {
    v1::CoreBounds& reported = *response.add_cores();
    reported.set_alpha(bounds.alpha);
    reported.set_beta(bounds.beta);
  }
  return response;
}

}  // namespace biclique::server
