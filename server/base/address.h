// An address to listen on.
#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace biclique::server {

struct Address {
  // `text` is HOST:PORT. The error names `flag`.
  static absl::StatusOr<Address> Parse(const std::string& text, const char* flag);

  // Goes by the spelling alone, and errs towards false.
  bool IsLoopback() const;

  std::string host;
  int port = 0;
};

}  // namespace biclique::server
