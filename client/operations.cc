// The calls of an operator: backup and health.
#include "client/client.h"
#include "client/connection.h"
#include "client/names.h"

namespace biclique::client {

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
