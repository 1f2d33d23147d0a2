// Translates the calls of BicliqueService.
#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>

#include "server/graphs/sequencer.h"
#include "server/rpc/access.h"
#include "server/rpc/request_memory.h"
#include "server/rpc/request_streams.h"

namespace biclique::server {

inline constexpr char kServiceName[] = "biclique.v1.BicliqueService";

// The arguments must outlive the service, and the service its server.
std::unique_ptr<grpc::Service> MakeService(Sequencer& sequencer, RequestStreams& streams,
                                           const Tokens& tokens, RequestMemory& memory);

}  // namespace biclique::server
