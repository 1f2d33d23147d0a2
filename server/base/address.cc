#include "server/base/address.h"

#include <arpa/inet.h>

#include "absl/strings/numbers.h"
#include "server/base/status.h"

namespace biclique::server {

absl::StatusOr<Address> Address::Parse(const std::string& text, const char* flag) {
  const size_t colon = text.rfind(':');
  Address address{text.substr(0, colon)};
  // A list would hide further listeners from IsLoopback.
  if (colon == std::string::npos || colon == 0 || text.find(',') != std::string::npos ||
      !absl::SimpleAtoi(text.substr(colon + 1), &address.port) || address.port < 0 ||
      address.port > 65535) {
    return Error(Code::kInvalidArgument, "{} takes HOST:PORT, such as 127.0.0.1:7411, not {}", flag,
                 Quote(text));
  }
  return address;
}

bool Address::IsLoopback() const {
  in_addr number = {};
  return host == "localhost" || host == "[::1]" ||
         (inet_pton(AF_INET, host.c_str(), &number) == 1 && ntohl(number.s_addr) >> 24 == 127);
}

Address::Resolved Address::Resolve() const {
  const std::string bare = host.starts_with('[') ? host.substr(1, host.size() - 2) : host;
  addrinfo hints = {};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  const bool known = getaddrinfo(bare.c_str(), std::to_string(port).c_str(), &hints, &found) == 0;
  return {known ? found : nullptr, freeaddrinfo};
}

}  // namespace biclique::server
