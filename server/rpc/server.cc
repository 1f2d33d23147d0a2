#include "server/rpc/server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <spdlog/spdlog.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstring>
#include <utility>

#include "server/base/address.h"
#include "server/base/status.h"
#include "server/compat/grpc.h"
#include "server/rpc/file_changes.h"
#include "server/rpc/health.pb.h"
#include "server/rpc/service.h"
#include "server/rpc/tls.h"

namespace biclique::server {
namespace {

constexpr std::chrono::milliseconds kShutdownGrace{500};

// gRPC does not say why it cannot listen, so this tries the address again.
absl::Status ListenError(const Address& address) {
  int error = EADDRNOTAVAIL;
  if (const Address::Resolved found = address.Resolve()) {
    const int probe = socket(found->ai_family, SOCK_STREAM, 0);
    error = probe >= 0 && bind(probe, found->ai_addr, found->ai_addrlen) == 0 ? 0 : errno;
    close(probe);
  }
  const char* cause = error == EADDRINUSE      ? "the port is already in use"
                      : error == EACCES        ? "permission denied"
                      : error == EADDRNOTAVAIL ? "the host is not an address of this machine"
                      : error == 0             ? "gRPC refuses it, and --log-level debug shows why"
                                               : std::strerror(error);
  return Error(Code::kFailedPrecondition,
               "cannot listen on {}:{}: {}; choose another address with --listen", address.host,
               address.port, cause);
}

void SetKeepalive(Time keepalive, grpc::ServerBuilder& builder) {
  const auto milliseconds = static_cast<int>(std::min<Time>(keepalive / 1000, INT32_MAX - 1));
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, milliseconds);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, milliseconds);
  // Recent versions of gRPC wait this long for the answer instead, and older ones ignore it.
  builder.AddChannelArgument("grpc.http2.ping_timeout_ms", milliseconds);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  // Clients may ping as often as they like.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
}

void LogReload(const char* what, const absl::Status& status) {
  status.ok() ? spdlog::info("reloaded the {}", what)
              : spdlog::error("kept the old {}: {}", what, MessageOf(status));
}

}  // namespace

struct Server::State {
  State(Sequencer& sequencer, const Config& config)
      : token_file({config.token_file}),
        tls_files({config.tls_cert, config.tls_key, config.tls_client_ca}),
        has_files(!config.token_file.empty() || !config.tls_cert.empty()),
        tokens(config.token_file),
        streams(sequencer),
        memory(config) {}

  FileChanges token_file;
  FileChanges tls_files;
  const bool has_files;
  Tokens tokens;
  std::unique_ptr<TlsCredentials> tls;  // Null without TLS.
  RequestStreams streams;
  RequestMemory memory;
  std::unique_ptr<grpc::CallbackGenericService> service;
  std::unique_ptr<grpc::Server> server;
  std::string address;
};

absl::StatusOr<std::unique_ptr<Server>> Server::Start(Sequencer& sequencer) {
  const Config& config = sequencer.registry().config();
  BICLIQUE_TRY(CheckExposure(config));
  BICLIQUE_ASSIGN(Address address, Address::Parse(config.listen, "--listen"));
  ForwardLibraryLogs();
  grpc::EnableDefaultHealthCheckService(true);
  // Reflection describes only the schemas that are linked in.
  google::protobuf::LinkMessageReflection<grpc::health::v1::HealthCheckRequest>();
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  auto state = std::make_unique<State>(sequencer, config);

  BICLIQUE_TRY(state->tokens.Load());
  std::shared_ptr<grpc::ServerCredentials> credentials = grpc::InsecureServerCredentials();
  if (!config.tls_cert.empty()) {
    state->tls = std::make_unique<TlsCredentials>(config);
    BICLIQUE_TRY(state->tls->Load());
    credentials = state->tls->ForServer();
  }
  grpc::ServerBuilder builder;
  state->service = AddService(builder, sequencer, state->streams, state->tokens, state->memory);
  int port = 0;
  builder.AddListeningPort(config.listen, credentials, &port);
  builder.SetMaxReceiveMessageSize(static_cast<int>(config.max_request_bytes));
  builder.SetResourceQuota(state->memory.quota());
  // gRPC would expand a request without any bound. Parse does it instead.
  builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0);
  // Otherwise a second daemon would silently share the port.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  SetKeepalive(config.keepalive, builder);
  state->server = builder.BuildAndStart();
  if (state->server == nullptr) return ListenError(address);

  state->address = fmt::format("{}:{}", address.host, port);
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

bool Server::has_files() const { return state_->has_files; }

void Server::Reload(bool only_changed) {
  if (state_->token_file.Settled() || !only_changed) LogReload("tokens", state_->tokens.Load());
  if (state_->tls != nullptr && (state_->tls_files.Settled() || !only_changed))
    LogReload("certificate", state_->tls->Load());
}

const std::string& Server::address() const { return state_->address; }

}  // namespace biclique::server
