#include "client/internal/connection.h"

#include <grpcpp/channel.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <cstdlib>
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
constexpr milliseconds kFirstPause(10);
constexpr milliseconds kLongestPause(200);

std::string ChooseAddress(const std::string& given) {
  if (!given.empty()) return given;
  const char* variable = std::getenv("BICLIQUE_SERVER");
  return variable != nullptr && *variable != '\0' ? variable : "127.0.0.1:7411";
}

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

absl::Status CheckAlive(const CallOptions& call) {
  if (call.stop.stop_requested()) return absl::CancelledError("the call was cancelled");
  if (call.deadline && system_clock::now() >= *call.deadline) {
    return absl::DeadlineExceededError("the deadline passed");
  }
  return absl::OkStatus();
}

}  // namespace

Connection::Connection(const ClientOptions& options)
    : address_(ChooseAddress(options.address)), retry_for_(options.retry_for) {
  if (!IsHostAndPort(address_)) return;
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 500);
  // A new client must not inherit the backoff of an older one.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // Finds a dead peer under an idle watch, and is rare enough for any gRPC server to allow.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 6 * 60 * 1000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  channel_ = grpc::CreateCustomChannel("dns:///" + address_, grpc::InsecureChannelCredentials(),
                                       arguments);
  stub_ = v1::BicliqueService::NewStub(channel_);
}

absl::Status Connection::Reach(const CallOptions& call) {
  if (reached_) return absl::OkStatus();
  if (channel_ == nullptr) {
    return absl::InvalidArgumentError(absl::StrCat("the server address \"", address_,
                                                   "\" is not HOST:PORT, such as 127.0.0.1:7411"));
  }
  const steady_clock::time_point give_up = steady_clock::now() + kConnectTimeout;
  // A failure that is left from an earlier call says nothing about now.
  const bool stale = channel_->GetState(false) == GRPC_CHANNEL_TRANSIENT_FAILURE;
  if (stale) channel_->WaitForConnected(system_clock::now() + 4 * kLongestPause);
  for (auto state = channel_->GetState(true); state != GRPC_CHANNEL_READY;
       state = channel_->GetState(true)) {
    if (state == GRPC_CHANNEL_TRANSIENT_FAILURE || steady_clock::now() > give_up) {
      return absl::UnavailableError(absl::StrCat(
          "cannot connect to the daemon at ", address_,
          ": it is not running or not reachable; start it with `bicliqued`, or give its address "
          "with --server or BICLIQUE_SERVER"));
    }
    if (auto status = CheckAlive(call); !status.ok()) return status;
    channel_->WaitForStateChange(state, system_clock::now() + milliseconds(50));
  }
  reached_ = true;
  return absl::OkStatus();
}

Attempt::Attempt(const CallOptions& call) : on_stop_(call.stop, Cancel{&context_}) {
  if (call.deadline) context_.set_deadline(*call.deadline);
}

absl::Status Retrier::Backoff(const absl::Status& failure) {
  // A gRPC server that shuts down cancels the calls that are still open.
  if (!absl::IsUnavailable(failure) && !absl::IsCancelled(failure)) return failure;
  if (auto status = CheckAlive(call_); !status.ok()) return status;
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
  return {code, message.empty() ? absl::StatusCodeToString(code) : message};
}

absl::Status CallWithRetries(Connection& connection, const CallOptions& call,
                             absl::FunctionRef<grpc::Status(grpc::ClientContext*)> rpc) {
  absl::Status status = connection.Reach(call);
  Retrier retrier(connection, call);
  while (status.ok()) {
    const grpc::Status result = rpc(Attempt(call).context());
    if (result.ok()) break;
    status = retrier.Backoff(FromGrpc(result));
  }
  return status;
}

}  // namespace biclique::client
