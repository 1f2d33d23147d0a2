// Translates the calls of BicliqueService.
#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>

#include "server/graphs/registry.h"
#include "server/rpc/access.h"
#include "server/rpc/streams.h"

namespace biclique::server {

// The arguments must outlive the service, and the service its server.
std::unique_ptr<grpc::Service> MakeService(Registry& registry, RequestStreams& streams,
                                           const Tokens& tokens);

}  // namespace biclique::server
