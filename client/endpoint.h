// The channel to one daemon.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "biclique/v1/biclique.grpc.pb.h"
#include "client/credentials.h"
#include "client/types.h"

namespace biclique::client {

// Thread-safe.
struct Endpoint {
  // A replica has others to turn to, so it is given up soon if it stops answering.
  static absl::StatusOr<Endpoint> Open(const std::string& address, const ClientOptions& options,
                                       bool is_replica);

  bool ready() const { return channel->GetState(true) == GRPC_CHANNEL_READY; }
  // Asks the standard health service, once.
  absl::Status CheckHealth(grpc::ClientContext* context) const;
  // Only a call is told why the channel has failed.
  absl::Status Probe() const;
  std::string ExplainFailureToConnect() const;

  std::string address;
  Credentials credentials = {};
  std::shared_ptr<grpc::Channel> channel = {};
  std::unique_ptr<v1::BicliqueService::Stub> stub = {};
};

absl::Status FromGrpc(const grpc::Status& status);
// The message of a call that the daemon broke off, to bound its memory.
inline constexpr char kShed[] =
    "the daemon had no room for all arriving requests (--max-request-memory)";
inline constexpr char kProxyLimit[] =
    "a proxy has refused the size of the call; lift its limit, in nginx with `client_max_body_size "
    "0`";

}  // namespace biclique::client
