#include "client/connection.h"

#include <grpcpp/channel.h>
#include <grpcpp/completion_queue.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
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

// The call that is too large is among those that are shed, and must not come back for long.
constexpr int kMostTimesShed = 3;

absl::Status CheckAlive(const CallOptions& call) {
  if (call.stop.stop_requested()) return absl::CancelledError("the call was cancelled");
  if (call.deadline && system_clock::now() >= *call.deadline) {
    return absl::DeadlineExceededError("the deadline passed");
  }
  return absl::OkStatus();
}

// Nothing listens at the address, as when a daemon has yet to start.
bool IsRefusing(const Endpoint& endpoint) {
  return absl::StrContains(endpoint.Probe().message(), "Connection refused");
}

// gRPC connects, and reads the answers to its pings, only while some thread waits on the channel.
void KeepPolling(const std::stop_token& stop, const std::vector<Endpoint>& endpoints) {
  grpc::CompletionQueue queue;
  const auto watch = [&](const Endpoint* endpoint) {
    endpoint->channel->NotifyOnStateChange(endpoint->channel->GetState(true),
                                           system_clock::now() + milliseconds(50), &queue,
                                           const_cast<Endpoint*>(endpoint));
  };
  for (const Endpoint& endpoint : endpoints) watch(&endpoint);
  void* tag = nullptr;
  bool changed = false;
  while (queue.Next(&tag, &changed) && !stop.stop_requested()) watch(static_cast<Endpoint*>(tag));
  queue.Shutdown();
  while (queue.Next(&tag, &changed)) {
  }
}

}  // namespace

Connection::Connection(const ClientOptions& options)
    : address_(OrVariable(options.address, "BICLIQUE_SERVER")),
      retry_for_(options.retry_for),
      wait_for_start_(options.wait_for_start) {
  if (address_.empty()) address_ = "127.0.0.1:7411";
  opened_ = Open(options);
}

absl::Status Connection::Open(const ClientOptions& options) {
  const std::vector<std::string> addresses = absl::StrSplit(address_, ',');
  for (const std::string& address : addresses) {
    BICLIQUE_ASSIGN(Endpoint endpoint,
                    Endpoint::Open(std::string(absl::StripAsciiWhitespace(address)), options,
                                   /*is_replica=*/addresses.size() > 1));
    endpoints_.push_back(std::move(endpoint));
  }
  if (endpoints_.size() > 1) poller_ = std::jthread(KeepPolling, std::cref(endpoints_));
  return absl::OkStatus();
}

absl::Status Connection::CheckHealth(const CallOptions& call) {
  absl::Status status;
  const size_t first = Choose();
  for (size_t i = 0; i < endpoints_.size(); ++i) {
    const Endpoint& endpoint = endpoints_[(first + i) % endpoints_.size()];
    const absl::Status health = endpoint.CheckHealth(Attempt(*this, call).context());
    if (health.ok()) return absl::OkStatus();
    status.Update(health);
  }
  return status;
}

absl::Status Connection::FailureToConnect() const {
  return absl::UnavailableError(absl::StrCat("cannot connect to the daemon at ", address_, ": ",
                                             endpoints_[0].ExplainFailureToConnect()));
}

absl::Status Connection::Reach(const CallOptions& call) {
  if (reached_) return absl::OkStatus();
  BICLIQUE_TRY(opened_);
  const steady_clock::time_point started_by = steady_clock::now() + wait_for_start_;
  absl::Status status;
  do {
    status = endpoints_.size() == 1 ? ReachOne(call) : ReachAny(call);
  } while (absl::IsUnavailable(status) && steady_clock::now() < started_by &&
           CheckAlive(call).ok() && (std::ranges::all_of(endpoints_, IsRefusing) || FirstReady(0)));
  if (status.ok()) reached_ = true;
  return status;
}

absl::Status Connection::ReachOne(const CallOptions& call) {
  grpc::Channel& channel = *endpoints_[0].channel;
  const steady_clock::time_point give_up = steady_clock::now() + kConnectTimeout;
  const bool stale = channel.GetState(false) == GRPC_CHANNEL_TRANSIENT_FAILURE;
  for (auto state = channel.GetState(true); state != GRPC_CHANNEL_READY;
       state = channel.GetState(true)) {
    // One failure says little: it may be left from an earlier call, and gRPC can misread the errno
    // of a connection that is under way while other threads connect too.
    if (state == GRPC_CHANNEL_TRANSIENT_FAILURE && (stale || !IsRefusing(endpoints_[0])) &&
        channel.WaitForConnected(system_clock::now() + kSecondChance)) {
      break;
    }
    if (state == GRPC_CHANNEL_TRANSIENT_FAILURE || steady_clock::now() > give_up) {
      return FailureToConnect();
    }
    BICLIQUE_TRY(CheckAlive(call));
    channel.WaitForStateChange(state, system_clock::now() + milliseconds(50));
  }
  return absl::OkStatus();
}

// Prefers the earlier addresses, so that users can spread their clients by the order.
absl::Status Connection::ReachAny(const CallOptions& call) {
  const auto has_failed = [](const Endpoint& endpoint) {
    return endpoint.channel->GetState(true) == GRPC_CHANNEL_TRANSIENT_FAILURE;
  };
  for (const auto start = steady_clock::now();; std::this_thread::sleep_for(milliseconds(1))) {
    const steady_clock::duration waited = steady_clock::now() - start;
    const auto hope = std::ranges::find_if_not(endpoints_, has_failed);
    const std::optional<size_t> ready = FirstReady(0);
    if (ready &&
        (endpoints_.begin() + static_cast<ptrdiff_t>(*ready) <= hope || waited > kLongestPause)) {
      current_ = *ready;
      return absl::OkStatus();
    }
    if (waited > (hope == endpoints_.end() ? kSecondChance : kConnectTimeout)) {
      return FailureToConnect();
    }
    BICLIQUE_TRY(CheckAlive(call));
  }
}

std::optional<size_t> Connection::FirstReady(size_t first) const {
  for (size_t i = first; i < first + endpoints_.size(); ++i) {
    if (endpoints_[i % endpoints_.size()].ready()) return i % endpoints_.size();
  }
  return std::nullopt;
}

size_t Connection::Choose() {
  if (endpoints_.size() == 1) return 0;
  size_t current = current_;
  const size_t chosen = FirstReady(current).value_or(current);
  current_.compare_exchange_strong(current, chosen);
  return chosen;
}

void Connection::Forget(const std::string& graph) {
  const std::lock_guard lock(mutex_);
  seen_.erase(graph);
}

Attempt::Attempt(Connection& connection, const CallOptions& call, std::string graph)
    : connection_(connection),
      endpoint_(connection.Choose()),
      graph_(std::move(graph)),
      on_stop_(call.stop, Cancel{&context_}) {
  const std::string& authorization = connection.endpoints_[endpoint_].credentials.authorization;
  if (!authorization.empty()) context_.AddMetadata("authorization", authorization);
  if (call.deadline) context_.set_deadline(*call.deadline);
  const std::lock_guard lock(connection.mutex_);
  if (const auto seen = connection.seen_.find(graph_); seen != connection.seen_.end()) {
    context_.AddMetadata("biclique-at-least", absl::StrCat(seen->second));
  }
}

void Attempt::Saw(uint64_t revision) {
  if (revision == 0) return;
  const std::lock_guard lock(connection_.mutex_);
  uint64_t& seen = connection_.seen_[graph_];
  seen = std::max(seen, revision);
}

absl::Status Retrier::WithCause(const absl::Status& end) const {
  if (!absl::IsDeadlineExceeded(end) || !failing_since_) return end;
  return {end.code(),
          absl::StrCat(end.message(), " while the daemon was unavailable (", cause_, ")")};
}

absl::Status Retrier::Backoff(const Attempt& attempt, const absl::Status& failure) {
  // A gRPC server that shuts down cancels the calls that are still open.
  if (!absl::IsUnavailable(failure) && !absl::IsCancelled(failure)) return WithCause(failure);
  if (!failing_since_) {
    failing_since_ = steady_clock::now();
    pause_ = kFirstPause;
    failures_ = times_shed_ = 0;
  }
  cause_ = std::string(failure.message());
  BICLIQUE_TRY(WithCause(CheckAlive(call_)));
  if (failure.message() == kShed && ++times_shed_ >= kMostTimesShed) return failure;
  // A proxy that stops an upload may hide its reason, which is not that the daemon is away.
  if (absl::EndsWith(failure.message(), "RST_STREAM with error code 0") &&
      connection_.endpoints_[attempt.endpoint_].Probe().ok() && ++times_shed_ >= kMostTimesShed) {
    return absl::ResourceExhaustedError(kProxyLimit);
  }
  const size_t endpoints = connection_.endpoints_.size();
  size_t failed = attempt.endpoint_;
  connection_.current_.compare_exchange_strong(failed, (failed + 1) % endpoints);
  // Every replica gets one try, however little time there is.
  if (++failures_ < endpoints) return absl::OkStatus();
  if (std::chrono::duration_cast<milliseconds>(steady_clock::now() - *failing_since_) >=
      connection_.retry_for_) {
    return absl::UnavailableError(
        absl::StrCat("the daemon at ", connection_.address_, " has been unavailable for ",
                     absl::FormatDuration(absl::FromChrono(connection_.retry_for_)), " (",
                     failure.message(), "); check that bicliqued is running"));
  }
  if (endpoints > 1 || connection_.endpoints_[0].ready()) {
    std::this_thread::sleep_for(pause_);
  } else {
    connection_.endpoints_[0].channel->WaitForConnected(system_clock::now() + kLongestPause);
  }
  pause_ = std::min(2 * pause_, kLongestPause);
  return absl::OkStatus();
}

absl::Status CallWithRetries(Connection& connection, const CallOptions& call,
                             const std::string& graph,
                             absl::FunctionRef<grpc::Status(Attempt&)> rpc) {
  absl::Status status = connection.Reach(call);
  Retrier retrier(connection, call);
  while (status.ok()) {
    Attempt attempt(connection, call, graph);
    const grpc::Status result = rpc(attempt);
    if (result.ok()) break;
    status = retrier.Backoff(attempt, FromGrpc(result));
  }
  return status;
}

}  // namespace biclique::client
