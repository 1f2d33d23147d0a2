#include "server/rpc/server.h"

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <spdlog/spdlog.h>

#include <chrono>
#include <mutex>
#include <utility>

#include "absl/strings/numbers.h"
#include "server/base/status.h"
#include "server/base/text.h"
#include "server/rpc/service.h"

namespace biclique::server {
namespace {

constexpr std::chrono::milliseconds kShutdownGrace{500};
constexpr char kServiceName[] = "biclique.v1.BicliqueService";

// gRPC tells why it cannot listen only in its log.
struct LibraryLog {
  std::mutex mutex;
  std::string last;
};

LibraryLog& GrpcLog() {
  static auto* const log = new LibraryLog;
  return *log;
}

void CaptureLibraryLogs() {
  gpr_set_log_function([](gpr_log_func_args* entry) {
    spdlog::debug("gRPC: {}", entry->message);
    const std::lock_guard lock(GrpcLog().mutex);
    GrpcLog().last = entry->message;
  });
  google::protobuf::SetLogHandler(
      [](google::protobuf::LogLevel level, const char*, int, const std::string& message) {
        spdlog::log(
            level == google::protobuf::LOGLEVEL_FATAL ? spdlog::level::err : spdlog::level::debug,
            "protobuf: {}", message);
      });
}

absl::Status ListenError(const std::string& address) {
  const std::lock_guard lock(GrpcLog().mutex);
  const auto says = [](const char* text) { return GrpcLog().last.find(text) != std::string::npos; };
  const char* cause = says("Address already in use") ? "the port is already in use"
                      : says("Permission denied")    ? "permission denied"
                                                     : "the host is not an address of this machine";
  return Error(Code::kFailedPrecondition,
               "cannot listen on {}: {}; choose another address with --listen", address, cause);
}

}  // namespace

struct Server::State {
  explicit State(Registry& registry) : streams(registry), service(MakeService(registry, streams)) {}

  RequestStreams streams;
  std::unique_ptr<grpc::Service> service;
  std::unique_ptr<grpc::Server> server;
  std::string address;
};

absl::StatusOr<std::unique_ptr<Server>> Server::Start(Registry& registry) {
  const Config& config = registry.config();
  const size_t colon = config.listen.rfind(':');
  int port = 0;
  if (colon == std::string::npos || colon == 0 ||
      !absl::SimpleAtoi(config.listen.substr(colon + 1), &port) || port < 0 || port > 65535) {
    return Error(Code::kInvalidArgument, "--listen takes HOST:PORT, such as 127.0.0.1:7411, not {}",
                 Quote(config.listen));
  }

  CaptureLibraryLogs();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  auto state = std::make_unique<State>(registry);

  grpc::ServerBuilder builder;
  builder.RegisterService(state->service.get());
  builder.AddListeningPort(config.listen, grpc::InsecureServerCredentials(), &port);
  builder.SetMaxReceiveMessageSize(static_cast<int>(config.max_request_bytes));
  // Otherwise a second daemon would silently share the port.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Clients may ping as often as they like.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
  state->server = builder.BuildAndStart();
  if (state->server == nullptr) return ListenError(config.listen);

  state->address = fmt::format("{}:{}", config.listen.substr(0, colon), port);
  std::unique_ptr<Server> server(new Server(std::move(state)));
  server->SetServing(false);
  return server;
}

Server::Server(std::unique_ptr<State> state) : state_(std::move(state)) {}

Server::~Server() {
  state_->streams.EndAll(absl::UnavailableError("bicliqued is shutting down"));
  state_->server->Shutdown(std::chrono::system_clock::now() + kShutdownGrace);
}

void Server::SetServing(bool serving) {
  grpc::HealthCheckServiceInterface& health = *state_->server->GetHealthCheckService();
  health.SetServingStatus("", serving);
  health.SetServingStatus(kServiceName, serving);
}

const std::string& Server::address() const { return state_->address; }

}  // namespace biclique::server
