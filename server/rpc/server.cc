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
#include <cstring>
#include <fstream>
#include <mutex>
#include <sstream>
#include <utility>

#include "absl/strings/numbers.h"
#include "server/base/address.h"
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

absl::Status ReadPem(const char* flag, const std::string& path, const std::string& label,
                     std::string& text) {
  const std::ifstream file(path);
  if (!file)
    return Error(Code::kFailedPrecondition, "cannot read the {} {}: {}", flag, path,
                 std::strerror(errno));
  text = (std::ostringstream() << file.rdbuf()).str();
  if (text.find(label + "-----") != std::string::npos) return absl::OkStatus();
  return Error(Code::kInvalidArgument, "the {} {} holds no {} in PEM form", flag, path, label);
}

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> Credentials(const Config& config) {
  if (config.tls_cert.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options;
  auto& own = options.pem_key_cert_pairs.emplace_back();
  BICLIQUE_TRY(ReadPem("--tls-cert", config.tls_cert, "CERTIFICATE", own.cert_chain));
  BICLIQUE_TRY(ReadPem("--tls-key", config.tls_key, "PRIVATE KEY", own.private_key));
  if (!config.tls_client_ca.empty()) {
    BICLIQUE_TRY(
        ReadPem("--tls-client-ca", config.tls_client_ca, "CERTIFICATE", options.pem_root_certs));
    options.client_certificate_request = GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
  }
  return grpc::SslServerCredentials(options);
}

absl::Status ListenError(const std::string& address) {
  const std::lock_guard lock(GrpcLog().mutex);
  const auto says = [](const char* text) { return GrpcLog().last.find(text) != std::string::npos; };
  if (says("credentials")) {
    return absl::InvalidArgumentError(
        "cannot start TLS; check that --tls-key is the key of --tls-cert, and has no passphrase");
  }
  const char* cause = says("Address already in use") ? "the port is already in use"
                      : says("Permission denied")    ? "permission denied"
                                                     : "the host is not an address of this machine";
  return Error(Code::kFailedPrecondition,
               "cannot listen on {}: {}; choose another address with --listen", address, cause);
}

}  // namespace

struct Server::State {
  explicit State(Registry& registry)
      : tokens(registry.config().token_file),
        streams(registry),
        service(MakeService(registry, streams, tokens)) {}

  Tokens tokens;
  RequestStreams streams;
  std::unique_ptr<grpc::Service> service;
  std::unique_ptr<grpc::Server> server;
  std::string address;
};

absl::StatusOr<std::unique_ptr<Server>> Server::Start(Registry& registry) {
  const Config& config = registry.config();
  BICLIQUE_TRY(CheckExposure(config));
  BICLIQUE_ASSIGN(Address address, Address::Parse(config.listen, "--listen"));
  CaptureLibraryLogs();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  auto state = std::make_unique<State>(registry);

  BICLIQUE_TRY(state->tokens.Load());
  BICLIQUE_ASSIGN(const auto credentials, Credentials(config));
  grpc::ServerBuilder builder;
  builder.RegisterService(state->service.get());
  builder.AddListeningPort(config.listen, credentials, &address.port);
  builder.SetMaxReceiveMessageSize(static_cast<int>(config.max_request_bytes));
  // Otherwise a second daemon would silently share the port.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Clients may ping as often as they like.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
  state->server = builder.BuildAndStart();
  if (state->server == nullptr) return ListenError(config.listen);

  state->address = fmt::format("{}:{}", address.host, address.port);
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

absl::Status Server::ReloadTokens() { return state_->tokens.Load(); }

const std::string& Server::address() const { return state_->address; }

}  // namespace biclique::server
