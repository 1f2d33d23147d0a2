// Turns options and the environment into what a channel and its calls need.
#pragma once

#include <grpcpp/security/credentials.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "client/types.h"

namespace biclique::client {

struct Credentials {
  std::shared_ptr<grpc::ChannelCredentials> channel;
  bool tls = false;
  std::string server_name;
  std::string authorization;  // The header's value; empty without a token.
};

// `given`, or else the environment variable, or else nothing.
std::string OrVariable(const std::string& given, const char* variable);

absl::StatusOr<Credentials> LoadCredentials(const ClientOptions& options, const std::string& host);

}  // namespace biclique::client
