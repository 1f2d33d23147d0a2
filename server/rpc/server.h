// The daemon's gRPC endpoint.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace biclique::server {

class Sequencer;

// Serves BicliqueService, health and reflection.
class Server {
 public:
  // Listens at the registry's configured address, and reports NOT_SERVING until SetServing.
  // `sequencer` must outlive the server.
  static absl::StatusOr<std::unique_ptr<Server>> Start(Sequencer& sequencer);
  // Gives calls a moment to end, and cancels the rest. Close the registry first.
  ~Server();

  void SetServing(bool serving);
  // Reads the token file and the TLS files again, and logs the outcome. Calls that have begun go
  // on. With `only_changed`, call it regularly: a change counts once two calls have seen it.
  void Reload(bool only_changed);
  bool has_files() const;
  // HOST:PORT, with the port that was picked if the configured one is 0.
  const std::string& address() const;

 private:
  struct State;
  explicit Server(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace biclique::server
