// An address to listen on.
#pragma once

#include <netdb.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace biclique::server {

struct Address {
  // `text` is HOST:PORT. The error names `flag`.
  static absl::StatusOr<Address> Parse(const std::string& text, const char* flag);

  // Goes by the spelling alone, and errs towards false.
  bool IsLoopback() const;

  // What to bind a socket to. Null if the host is unknown.
  using Resolved = std::unique_ptr<addrinfo, void (*)(addrinfo*)>;
  Resolved Resolve() const;

  std::string host;
  int port = 0;
};

}  // namespace biclique::server
