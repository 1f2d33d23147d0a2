// What differs between Debian 12's gRPC and Protobuf and the current ones.
#pragma once

#include <grpc/grpc_security.h>
#include <grpcpp/security/server_credentials.h>

#include <memory>

namespace biclique::server {

// Sends what gRPC and Protobuf log to the daemon's log, at the level debug unless it is fatal.
void ForwardLibraryLogs();

// Takes over credentials of gRPC's C interface, which can do more than the C++ ones.
std::shared_ptr<grpc::ServerCredentials> WrapCredentials(grpc_server_credentials* credentials);

}  // namespace biclique::server
