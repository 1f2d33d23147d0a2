// The calls of an operator: export, backup and health.
#include "absl/strings/str_cat.h"
#include "client/client.h"
#include "client/internal/connection.h"
#include "client/internal/wire.h"
#include "client/names.h"
#include "core/base/status_macros.h"

namespace biclique::client {

absl::StatusOr<ExportSummary> Client::ExportEdges(const std::string& graph,
                                                  const EdgeFilter& filter, EdgeCallback visit,
                                                  const CallOptions& call) const {
  BICLIQUE_TRY(CheckGraphName(graph));
  v1::ExportEdgesRequest request;
  request.set_graph(graph);
  BICLIQUE_TRY(Encode(filter, request));
  ExportSummary summary;
  absl::Status failure;  // One that must not be retried.
  absl::Status status = CallWithRetries(*connection_, call, graph, [&](Attempt& attempt) {
    const auto stream = attempt.stub().ExportEdges(attempt.context(), request);
    v1::ExportEdgesResponse response;
    while (failure.ok() && stream->Read(&response)) {
      attempt.Saw(response.revision());
      summary.revision = response.revision();
      for (const auto& edge : response.edges()) {
        failure = visit({edge.left(), edge.right(), Operation::kInsert,
                         edge.has_time() ? FromSeconds(edge.time()) : kNoTime});
        if (!failure.ok()) break;
        ++summary.edges;
      }
    }
    if (!failure.ok()) attempt.context()->TryCancel();
    grpc::Status end = stream->Finish();
    if (!end.ok() && summary.edges > 0) {
      const absl::Status cause = FromGrpc(end);
      failure.Update({cause.code(), absl::StrCat("the export is incomplete after ", summary.edges,
                                                 " edges: ", cause.message())});
    }
    return failure.ok() ? end : grpc::Status::OK;
  });
  status.Update(failure);
  if (!status.ok()) return status;
  return summary;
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
