#include "client/endpoint.h"

#include <google/protobuf/empty.pb.h>
#include <google/protobuf/wrappers.pb.h>
#include <grpcpp/channel.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_assign.h"

namespace biclique::client {
namespace {

bool IsHostAndPort(const std::string& address) {
  const size_t colon = address.rfind(':');
  uint32_t port = 0;
  return colon != std::string::npos && colon > 0 &&
         absl::SimpleAtoi(address.substr(colon + 1), &port) && port > 0 && port < 65536 &&
         std::all_of(
             address.begin(), address.end(),
             [](char c) {
               return absl::ascii_isalnum(static_cast<unsigned char>(c)) ||
                      absl::StrContains(".-_:[]", c);
             });
}

}  // namespace

absl::StatusOr<Endpoint> Endpoint::Open(const std::string& address, const ClientOptions& options,
                                        bool is_replica) {
  if (!IsHostAndPort(address)) {
    return absl::InvalidArgumentError(absl::StrCat("the server address \"", address,
                                                   "\" is not HOST:PORT, such as 127.0.0.1:7411"));
  }
  Endpoint endpoint = {.address = address};
  BICLIQUE_ASSIGN(endpoint.credentials,
                  LoadCredentials(options, address.substr(0, address.rfind(':'))));
  const Credentials& credentials = endpoint.credentials;
  grpc::ChannelArguments arguments;
  if (!credentials.server_name.empty()) arguments.SetSslTargetNameOverride(credentials.server_name);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 500);
  // A new client must not inherit the backoff of an older one.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // A daemon may come back under another address, and nothing may answer at the old one.
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, 500);
  // Despite its name, this is the time that one attempt to connect may take.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, is_replica ? 2000 : 5000);
  // The longer time finds a dead peer under an idle watch, and any gRPC server allows it.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, is_replica ? 1000 : 6 * 60 * 1000);
  if (is_replica) {
    arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 2000);
    arguments.SetInt("grpc.http2.ping_timeout_ms", 2000);  // Its name in recent versions of gRPC.
    arguments.SetInt(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  }
  endpoint.channel = grpc::CreateCustomChannel("dns:///" + address, credentials.channel, arguments);
  endpoint.stub = v1::BicliqueService::NewStub(endpoint.channel);
  return endpoint;
}

absl::Status Endpoint::CheckHealth(grpc::ClientContext* context) const {
  // These have the wire form of the health messages, whose header gRPC does not install.
  grpc::TemplatedGenericStub<google::protobuf::Empty, google::protobuf::Int32Value> health(channel);
  constexpr int32_t kServing = 1;
  const google::protobuf::Empty request;
  google::protobuf::Int32Value state;
  grpc::CompletionQueue queue;
  grpc::Status status;
  const auto reader =
      health.PrepareUnaryCall(context, "/grpc.health.v1.Health/Check", request, &queue);
  reader->StartCall();
  reader->Finish(&state, &status, &state);
  void* tag = nullptr;
  bool ok = false;
  queue.Next(&tag, &ok);
  if (!status.ok()) return FromGrpc(status);
  if (state.value() == kServing) return absl::OkStatus();
  return absl::UnavailableError(
      absl::StrCat("the daemon at ", address,
                   " is not serving: it is recovering, catching up or shutting down; see its log"));
}

absl::Status Endpoint::Probe() const {
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::milliseconds(200));
  return CheckHealth(&context);
}

std::string Endpoint::ExplainFailureToConnect() const {
  const absl::Status probe = Probe();
  const auto says = [&](const char* words) { return absl::StrContains(probe.message(), words); };
  const char* cause =
      "it is not running or not reachable; start it with `bicliqued`, or give its address with "
      "--server or BICLIQUE_SERVER";
  if (says("not in peer certificate")) {
    cause = "its certificate is for another name; use that name, or give it as --tls-server-name";
  } else if (says("andshake") || says("Socket closed") || says("reset by peer") ||
             says("Broken pipe")) {
    cause =
        credentials.tls
            ? "the TLS handshake failed; check that the daemon uses TLS, that --tls-ca signed its "
              "certificate, and whether it wants --tls-cert and --tls-key"
            : "it closed the connection; if it uses TLS, add --tls or --tls-ca";
  }
  return cause;
}

absl::Status FromGrpc(const grpc::Status& status) {
  const auto code = static_cast<absl::StatusCode>(status.error_code());
  const std::string message = status.error_message();
  if (code == absl::StatusCode::kDeadlineExceeded) return {code, "the deadline passed"};
  if (code == absl::StatusCode::kResourceExhausted &&
      absl::StartsWith(message, "Received message larger")) {
    return {code, absl::StrCat("the message is too large (", message,
                               "); use smaller batches or shorter names")};
  }
  if (code == absl::StatusCode::kResourceExhausted && absl::StrContains(message, "RST_STREAM")) {
    return absl::UnavailableError(kShed);
  }
  // A proxy that loses the daemon resets the stream.
  const auto says = [&](const char* words) { return absl::StrContains(message, words); };
  if (says("http2 header with status: 413")) return absl::ResourceExhaustedError(kProxyLimit);
  const bool unexplained =
      code == absl::StatusCode::kInternal || code == absl::StatusCode::kUnknown;
  if ((unexplained && (says("RST_STREAM") || says("Stream removed"))) || says("with status: 502"))
    return absl::UnavailableError(absl::StrCat("a proxy has broken off the call: ", message));
  return {code, message.empty() ? absl::StatusCodeToString(code) : message};
}

}  // namespace biclique::client
