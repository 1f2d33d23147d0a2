// Translates the calls of BicliqueService.
#pragma once

#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/server_builder.h>

#include <memory>

#include "server/graphs/sequencer.h"
#include "server/rpc/access.h"
#include "server/rpc/request_memory.h"
#include "server/rpc/request_streams.h"

namespace biclique::server {

inline constexpr char kServiceName[] = "biclique.v1.BicliqueService";

// Makes the service and registers it with `builder`. The other arguments must outlive the service,
// and the service its server.
std::unique_ptr<grpc::CallbackGenericService> AddService(grpc::ServerBuilder& builder,
                                                         Sequencer& sequencer,
                                                         RequestStreams& streams,
                                                         const Tokens& tokens,
                                                         RequestMemory& memory);

}  // namespace biclique::server
