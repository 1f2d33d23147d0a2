// The daemon's certificate, which can change while it serves.
#pragma once

#include <grpc/grpc_security.h>
#include <grpcpp/security/server_credentials.h>

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "server/base/mutex.h"
#include "server/config.h"

namespace biclique::server {

// gRPC's C++ credentials are either fixed or polled from files, and the polled ones fail every
// handshake while a key and its certificate do not match. Thread-safe.
class TlsCredentials {
 public:
  // `config` must outlive them.
  explicit TlsCredentials(const Config& config) : config_(config) {}

  // Reads and checks the files, for the connections to come. After a failure the old ones serve.
  absl::Status Load();

  // Credentials for one listening port, which follow each Load. This object must outlive them.
  std::shared_ptr<grpc::ServerCredentials> ForServer();

 private:
  struct Files {
    std::string chain;
    std::string key;
    std::string client_authority;
  };

  static grpc_ssl_certificate_config_reload_status Fetch(void* self,
                                                         grpc_ssl_server_certificate_config** out);

  const Config& config_;
  Mutex mutex_;
  Files files_ ABSL_GUARDED_BY(mutex_);
  bool fetched_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace biclique::server
