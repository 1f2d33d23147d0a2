#include "server/rpc/access.h"

#include <sodium.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "server/base/address.h"
#include "server/base/status.h"

namespace biclique::server {

namespace {

constexpr std::string_view kRoleNames[] = {"read", "write", "admin"};
constexpr size_t kShortestToken = 16;

}  // namespace

absl::Status CheckExposure(const Config& config) {
  if (config.tls_cert.empty() != config.tls_key.empty() ||
      (config.tls_cert.empty() && !config.tls_client_ca.empty())) {
    return absl::InvalidArgumentError("TLS needs both --tls-cert and --tls-key");
  }
  if (config.allow_insecure) return absl::OkStatus();
  BICLIQUE_ASSIGN(const Address address, Address::Parse(config.listen, "--listen"));
  const bool authenticated = !config.token_file.empty() || !config.tls_client_ca.empty();
  if (!address.IsLoopback() && (config.tls_cert.empty() || !authenticated)) {
    return Error(
        Code::kFailedPrecondition,
        "listening on {} takes TLS (--tls-cert, --tls-key) and authentication (--token-file or "
        "--tls-client-ca); add them, or --allow-insecure if the network keeps others out",
        config.listen);
  }
  if (config.metrics_listen.empty() || config.allow_insecure_metrics) return absl::OkStatus();
  BICLIQUE_ASSIGN(const Address metrics, Address::Parse(config.metrics_listen, "--metrics-listen"));
  if (metrics.IsLoopback()) return absl::OkStatus();
  return Error(
      Code::kFailedPrecondition,
      "metrics are plain HTTP, and would show the graphs' names and sizes to all who reach {}; use "
      "loopback, or add --allow-insecure-metrics",
      config.metrics_listen);
}

Tokens::Digest Tokens::Hash(std::string_view token) {
  Digest digest;
  crypto_hash_sha256(digest.data(), reinterpret_cast<const unsigned char*>(token.data()),
                     token.size());
  return digest;
}

absl::Status Tokens::Load() {
  if (path_.empty()) return absl::OkStatus();
  std::ifstream file(path_);
  if (!file)
    return Error(Code::kFailedPrecondition, "cannot read the --token-file {}: {}", path_,
                 std::strerror(errno));
  std::vector<Entry> entries;
  int number = 0;
  for (std::string line; std::getline(file, line);) {
    if (++number == 1 && line.starts_with("\xEF\xBB\xBF")) line.erase(0, 3);
    const std::vector<std::string> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    if (words.empty() || words[0].starts_with('#')) continue;
    const auto* role = std::ranges::find(kRoleNames, words[0]);
    if (words.size() != 2 || role == std::end(kRoleNames)) {
      return Error(Code::kInvalidArgument,
                   "{}:{}: write ROLE TOKEN, where ROLE is read, write or admin", path_, number);
    }
    if (words[1].size() < kShortestToken || !std::ranges::all_of(words[1], absl::ascii_isgraph)) {
      return Error(Code::kInvalidArgument,
                   "{}:{}: a token has at least {} printable ASCII characters; make one with "
                   "`openssl rand -hex 32`",
                   path_, number, kShortestToken);
    }
    entries.push_back({Hash(words[1]), static_cast<Role>(role - kRoleNames)});
  }
  if (entries.empty())
    return Error(Code::kInvalidArgument, "the --token-file {} has no line ROLE TOKEN; add one",
                 path_);
  const Lock lock(mutex_);
  entries_ = std::move(entries);
  return absl::OkStatus();
}

absl::Status Tokens::Check(std::string_view header, Role needed) const {
  if (path_.empty()) return absl::OkStatus();
  constexpr absl::string_view kScheme = "Bearer ";
  if (!absl::StartsWithIgnoreCase({header.data(), header.size()}, kScheme)) {
    return absl::UnauthenticatedError(
        "the daemon wants a bearer token; give one with --token-file or BICLIQUE_TOKEN");
  }
  const Digest digest = Hash(header.substr(kScheme.size()));
  // Every entry is compared whole, so the time tells nothing about any token.
  int rank = -1;
  {
    const Lock lock(mutex_);
    for (const Entry& entry : entries_) {
      const bool equal = sodium_memcmp(entry.digest.data(), digest.data(), digest.size()) == 0;
      rank = std::max(rank, equal ? static_cast<int>(entry.role) : -1);
    }
  }
  if (rank < 0)
    return absl::UnauthenticatedError("the token is unknown; use one from the daemon's token file");
  if (rank >= static_cast<int>(needed)) return absl::OkStatus();
  return Error(Code::kPermissionDenied,
               "this call takes a token with the {} role, and yours has {}",
               kRoleNames[static_cast<size_t>(needed)], kRoleNames[rank]);
}

}  // namespace biclique::server
