#include "client/internal/connection.h"

#include <google/protobuf/empty.pb.h>
#include <google/protobuf/wrappers.pb.h>
#include <grpcpp/channel.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>

#include <algorithm>
#include <thread>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/time/time.h"

namespace biclique::client {
namespace {

using std::chrono::milliseconds;
using std::chrono::steady_clock;
using std::chrono::system_clock;

constexpr milliseconds kConnectTimeout(10'000);
constexpr milliseconds kSecondChance(800);
constexpr milliseconds kFirstPause(10);
constexpr milliseconds kLongestPause(200);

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

constexpr char kShed[] = "the daemon had no room for all arriving requests (--max-request-memory)";
// The call that is too large is among those that are shed, and must not come back for long.
constexpr int kMostTimesShed = 3;

absl::Status CheckAlive(const CallOptions& call) {
  if (call.stop.stop_requested()) return absl::CancelledError("the call was cancelled");
  if (call.deadline && system_clock::now() >= *call.deadline) {
    return absl::DeadlineExceededError("the deadline passed");
  }
  return absl::OkStatus();
}

}  // namespace

Connection::Connection(const ClientOptions& options)
    : address_(OrVariable(options.address, "BICLIQUE_SERVER")), retry_for_(options.retry_for) {
  if (address_.empty()) address_ = "127.0.0.1:7411";
  opened_ = Open(options);
}

absl::Status Connection::Open(const ClientOptions& options) {
  if (!IsHostAndPort(address_)) {
    return absl::InvalidArgumentError(absl::StrCat("the server address \"", address_,
                                                   "\" is not HOST:PORT, such as 127.0.0.1:7411"));
  }
  auto credentials = LoadCredentials(options, address_.substr(0, address_.rfind(':')));
  if (!credentials.ok()) return credentials.status();
  credentials_ = *std::move(credentials);
  grpc::ChannelArguments arguments;
  if (!credentials_.server_name.empty())
    arguments.SetSslTargetNameOverride(credentials_.server_name);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 500);
  // A new client must not inherit the backoff of an older one.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // Finds a dead peer under an idle watch, and is rare enough for any gRPC server to allow.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 6 * 60 * 1000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  channel_ = grpc::CreateCustomChannel("dns:///" + address_, credentials_.channel, arguments);
  stub_ = v1::BicliqueService::NewStub(channel_);
  return absl::OkStatus();
}

absl::Status Connection::CheckHealth(const CallOptions& call) {
  // These have the wire form of the health messages, whose header gRPC does not install.
  grpc::TemplatedGenericStub<google::protobuf::Empty, google::protobuf::Int32Value> stub(channel_);
  constexpr int32_t kServing = 1;
  const google::protobuf::Empty request;
  google::protobuf::Int32Value state;
  Attempt attempt(*this, call);
  grpc::CompletionQueue queue;
  grpc::Status status;
  const auto reader =
      stub.PrepareUnaryCall(attempt.context(), "/grpc.health.v1.Health/Check", request, &queue);
  reader->StartCall();
  reader->Finish(&state, &status, &state);
  void* tag = nullptr;
  bool ok = false;
  queue.Next(&tag, &ok);
  if (!status.ok()) return FromGrpc(status);
  if (state.value() == kServing) return absl::OkStatus();
  return absl::UnavailableError(
      absl::StrCat("the daemon at ", address_,
                   " is not serving: it is recovering or shutting down; see its log"));
}

absl::Status Connection::Probe() {
  return CheckHealth({.deadline = system_clock::now() + kLongestPause});
}

absl::Status Connection::ExplainFailureToConnect() {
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
        credentials_.tls
            ? "the TLS handshake failed; check that the daemon uses TLS, that --tls-ca signed its "
              "certificate, and whether it wants --tls-cert and --tls-key"
            : "it closed the connection; if it uses TLS, add --tls or --tls-ca";
  }
  return absl::UnavailableError(
      absl::StrCat("cannot connect to the daemon at ", address_, ": ", cause));
}

absl::Status Connection::Reach(const CallOptions& call) {
  if (reached_) return absl::OkStatus();
  if (!opened_.ok()) return opened_;
  const steady_clock::time_point give_up = steady_clock::now() + kConnectTimeout;
  const bool stale = channel_->GetState(false) == GRPC_CHANNEL_TRANSIENT_FAILURE;
  for (auto state = channel_->GetState(true); state != GRPC_CHANNEL_READY;
       state = channel_->GetState(true)) {
    // One failure says little: it may be left from an earlier call, and gRPC can misread the errno
    // of a connection that is under way while other threads connect too.
    if (state == GRPC_CHANNEL_TRANSIENT_FAILURE &&
        (stale || !absl::StrContains(Probe().message(), "Connection refused")) &&
        channel_->WaitForConnected(system_clock::now() + kSecondChance)) {
      break;
    }
    if (state == GRPC_CHANNEL_TRANSIENT_FAILURE || steady_clock::now() > give_up) {
      return ExplainFailureToConnect();
    }
    if (auto status = CheckAlive(call); !status.ok()) return status;
    channel_->WaitForStateChange(state, system_clock::now() + milliseconds(50));
  }
  reached_ = true;
  return absl::OkStatus();
}

Attempt::Attempt(const Connection& connection, const CallOptions& call)
    : on_stop_(call.stop, Cancel{&context_}) {
  const std::string& authorization = connection.credentials_.authorization;
  if (!authorization.empty()) context_.AddMetadata("authorization", authorization);
  if (call.deadline) context_.set_deadline(*call.deadline);
}

absl::Status Retrier::Backoff(const absl::Status& failure) {
  // A gRPC server that shuts down cancels the calls that are still open.
  if (!absl::IsUnavailable(failure) && !absl::IsCancelled(failure)) return failure;
  if (auto status = CheckAlive(call_); !status.ok()) return status;
  if (!failing_since_) times_shed_ = 0;
  if (failure.message() == kShed && ++times_shed_ >= kMostTimesShed) return failure;
  if (!failing_since_) {
    failing_since_ = steady_clock::now();
    pause_ = kFirstPause;
  }
  if (std::chrono::duration_cast<milliseconds>(steady_clock::now() - *failing_since_) >=
      connection_.retry_for_) {
    return absl::UnavailableError(
        absl::StrCat("the daemon at ", connection_.address_, " has been unavailable for ",
                     absl::FormatDuration(absl::FromChrono(connection_.retry_for_)), " (",
                     failure.message(), "); check that bicliqued is running"));
  }
  // gRPC reconnects only while some thread waits on the channel.
  if (connection_.channel_->GetState(true) == GRPC_CHANNEL_READY) {
    std::this_thread::sleep_for(pause_);
  } else {
    connection_.channel_->WaitForConnected(system_clock::now() + kLongestPause);
  }
  pause_ = std::min(2 * pause_, kLongestPause);
  return absl::OkStatus();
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
  return {code, message.empty() ? absl::StatusCodeToString(code) : message};
}

absl::Status CallWithRetries(Connection& connection, const CallOptions& call,
                             absl::FunctionRef<grpc::Status(grpc::ClientContext*)> rpc) {
  absl::Status status = connection.Reach(call);
  Retrier retrier(connection, call);
  while (status.ok()) {
    const grpc::Status result = rpc(Attempt(connection, call).context());
    if (result.ok()) break;
    status = retrier.Backoff(FromGrpc(result));
  }
  return status;
}

}  // namespace biclique::client
