// The channel to one daemon, and the policy for trying again.
#pragma once

#include <grpcpp/client_context.h>

#include <atomic>
#include <chrono>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "biclique/v1/biclique.grpc.pb.h"
#include "client/internal/credentials.h"
#include "client/types.h"

namespace biclique::client {

// Thread-safe.
class Connection {
 public:
  explicit Connection(const ClientOptions& options);

  // OK at once if the daemon has ever been reached; else tries to connect, briefly.
  absl::Status Reach(const CallOptions& call);
  // Only after Reach has succeeded.
  v1::BicliqueService::Stub& stub() { return *stub_; }

  // Asks the standard health service, once. Only after Reach has succeeded.
  absl::Status CheckHealth(const CallOptions& call);

 private:
  friend class Attempt;
  friend class Retrier;

  absl::Status Open(const ClientOptions& options);
  // Only a call is told why the channel has failed.
  absl::Status Probe();
  absl::Status ExplainFailureToConnect();

  std::string address_;
  std::chrono::milliseconds retry_for_;
  Credentials credentials_;
  absl::Status opened_;  // Not OK if the options are unusable.
  std::shared_ptr<grpc::Channel> channel_;
  std::unique_ptr<v1::BicliqueService::Stub> stub_;
  std::atomic<bool> reached_ = false;
};

// The context of one RPC, with the bearer token, and bound to the caller's deadline and stop token.
class Attempt {
 public:
  Attempt(const Connection& connection, const CallOptions& call);
  grpc::ClientContext* context() { return &context_; }

 private:
  struct Cancel {
    grpc::ClientContext* context;
    void operator()() const { context->TryCancel(); }
  };

  grpc::ClientContext context_;
  std::stop_callback<Cancel> on_stop_;
};

// Paces the attempts of one call.
class Retrier {
 public:
  Retrier(Connection& connection, const CallOptions& call) : connection_(connection), call_(call) {}

  // Returns OK, after a pause, if `failure` is worth another attempt; else what to report.
  absl::Status Backoff(const absl::Status& failure);
  // The daemon has made progress, so the next outage gets the full time again.
  void Progressed() { failing_since_.reset(); }

 private:
  Connection& connection_;
  const CallOptions& call_;
  std::optional<std::chrono::steady_clock::time_point> failing_since_;
  std::chrono::milliseconds pause_{};
  int times_shed_ = 0;
};

absl::Status FromGrpc(const grpc::Status& status);

// Repeats `rpc`, which must be safe to repeat, while the daemon is unavailable.
absl::Status CallWithRetries(Connection& connection, const CallOptions& call,
                             absl::FunctionRef<grpc::Status(grpc::ClientContext*)> rpc);

}  // namespace biclique::client
