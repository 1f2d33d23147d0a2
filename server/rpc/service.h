// Translates the calls of BicliqueService.
#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>

#include "server/graphs/registry.h"

namespace biclique::server {

// `registry` must outlive the service, and the service its server.
std::unique_ptr<grpc::Service> MakeService(Registry& registry);

}  // namespace biclique::server
