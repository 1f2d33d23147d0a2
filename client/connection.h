// The daemon or the replicas that a client talks to, and the policy for trying again.
#pragma once

#include <grpcpp/client_context.h>

#include <atomic>
#include <chrono>
#include <map>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>
#include <thread>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "client/endpoint.h"
#include "client/types.h"
#include "core/base/status_assign.h"

namespace biclique::client {

// Calls go to one endpoint until that fails. Thread-safe.
class Connection {
 public:
  explicit Connection(const ClientOptions& options);

  // OK at once if a daemon has ever been reached; else tries to connect, briefly.
  absl::Status Reach(const CallOptions& call);
  // OK if any endpoint is serving. Only after Reach has succeeded.
  absl::Status CheckHealth(const CallOptions& call);
  // The revisions of this name start anew.
  void Forget(const std::string& graph);

 private:
  friend class Attempt;
  friend class Retrier;

  absl::Status Open(const ClientOptions& options);
  absl::Status ReachOne(const CallOptions& call);
  absl::Status ReachAny(const CallOptions& call);
  absl::Status FailureToConnect() const;
  // The first endpoint from `first` on, round the list, that is connected.
  std::optional<size_t> FirstReady(size_t first) const;
  size_t Choose();

  std::string address_;
  std::chrono::milliseconds retry_for_;
  std::chrono::milliseconds wait_for_start_;
  absl::Status opened_;  // Not OK if the options are unusable.
  std::vector<Endpoint> endpoints_;
  std::atomic<size_t> current_ = 0;
  std::atomic<bool> reached_ = false;

  std::mutex mutex_;
  std::map<std::string, uint64_t> seen_;  // The highest revision of each graph.
  std::jthread poller_;
};

// One RPC on one endpoint, bound to the caller's deadline and stop token. It carries the bearer
// token, and the revision of `graph` below which no replica may answer. Only after Reach.
class Attempt {
 public:
  Attempt(Connection& connection, const CallOptions& call, std::string graph = {});

  grpc::ClientContext* context() { return &context_; }
  v1::BicliqueService::Stub& stub() const { return *connection_.endpoints_[endpoint_].stub; }
  grpc::Channel* channel() const { return connection_.endpoints_[endpoint_].channel.get(); }
  // The graph has reached this revision.
  void Saw(uint64_t revision);

 private:
  friend class Retrier;

  struct Cancel {
    grpc::ClientContext* context;
    void operator()() const { context->TryCancel(); }
  };

  Connection& connection_;
  const size_t endpoint_;
  const std::string graph_;
  grpc::ClientContext context_;
  std::stop_callback<Cancel> on_stop_;
};

// Paces the attempts of one call.
class Retrier {
 public:
  Retrier(Connection& connection, const CallOptions& call) : connection_(connection), call_(call) {}

  // Returns OK, after a pause or a move to another endpoint, if the failure of `attempt` is worth
  // another one; else what to report.
  absl::Status Backoff(const Attempt& attempt, const absl::Status& failure);
  // The daemon has made progress, so the next outage gets the full time again.
  void Progressed() { failing_since_.reset(); }

 private:
  absl::Status WithCause(const absl::Status& end) const;

  Connection& connection_;
  const CallOptions& call_;
  std::optional<std::chrono::steady_clock::time_point> failing_since_;
  std::string cause_;  // Of the last failure since then.
  std::chrono::milliseconds pause_{};
  size_t failures_ = 0;
  int times_shed_ = 0;
};

// Repeats `rpc`, which must be safe to repeat, while no daemon is available.
absl::Status CallWithRetries(Connection& connection, const CallOptions& call,
                             const std::string& graph,
                             absl::FunctionRef<grpc::Status(Attempt&)> rpc);

}  // namespace biclique::client
