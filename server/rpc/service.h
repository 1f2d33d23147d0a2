// Translates the calls of BicliqueService.
#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>

#include "server/graphs/registry.h"
#include "server/rpc/streams.h"

namespace biclique::server {

// Both arguments must outlive the service, and the service its server.
std::unique_ptr<grpc::Service> MakeService(Registry& registry, RequestStreams& streams);

}  // namespace biclique::server
