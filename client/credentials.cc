#include "client/credentials.h"

#include <arpa/inet.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"

namespace biclique::client {
namespace {

bool IsSet(const char* variable) {
  const std::string value = OrVariable("", variable);
  return !value.empty() && value != "0" && value != "false";
}

absl::Status ReadFile(const std::string& path, const char* what, std::string& text) {
  const std::ifstream file(path);
  if (!file) {
    return absl::InvalidArgumentError(absl::StrCat("cannot read the ", what, " ", path, ": ",
                                                   std::generic_category().message(errno)));
  }
  text = (std::ostringstream() << file.rdbuf()).str();
  return absl::OkStatus();
}

absl::Status ReadPem(const std::string& path, const char* what, const char* label,
                     std::string& text) {
  if (path.empty()) return absl::OkStatus();
  BICLIQUE_TRY(ReadFile(path, what, text));
  if (absl::StrContains(text, absl::StrCat(label, "-----"))) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("the ", what, " ", path, " holds no ", label, " in PEM form"));
}

absl::Status LoadTls(const ClientOptions& options, Credentials& out) {
  const TlsOptions given = options.tls.value_or(TlsOptions());
  const std::string ca = OrVariable(given.ca_file, "BICLIQUE_TLS_CA");
  const std::string cert = OrVariable(given.cert_file, "BICLIQUE_TLS_CERT");
  const std::string key = OrVariable(given.key_file, "BICLIQUE_TLS_KEY");
  out.server_name = OrVariable(given.server_name, "BICLIQUE_TLS_SERVER_NAME");
  out.tls = options.tls || IsSet("BICLIQUE_TLS") || !(ca + cert + key + out.server_name).empty();
  if (cert.empty() != key.empty()) {
    return absl::InvalidArgumentError(
        "mutual TLS needs both a certificate and its key; give --tls-cert and --tls-key");
  }
  grpc::SslCredentialsOptions pem;
  BICLIQUE_TRY(ReadPem(ca, "CA file", "CERTIFICATE", pem.pem_root_certs));
  BICLIQUE_TRY(ReadPem(cert, "certificate file", "CERTIFICATE", pem.pem_cert_chain));
  BICLIQUE_TRY(ReadPem(key, "key file", "PRIVATE KEY", pem.pem_private_key));
  out.channel = out.tls ? grpc::SslCredentials(pem) : grpc::InsecureChannelCredentials();
  return absl::OkStatus();
}

absl::Status LoadToken(const ClientOptions& options, Credentials& out) {
  std::string token =
      options.token_file.empty() ? OrVariable(options.token, "BICLIQUE_TOKEN") : options.token;
  const std::string file = OrVariable(options.token_file, "BICLIQUE_TOKEN_FILE");
  if (token.empty() && file.empty()) return absl::OkStatus();
  if (token.empty()) BICLIQUE_TRY(ReadFile(file, "token file", token));
  absl::StripAsciiWhitespace(&token);
  if (token.empty() || !std::ranges::all_of(token, absl::ascii_isgraph)) {
    return absl::InvalidArgumentError(
        "a token is one word of printable ASCII; give the token alone, without its role");
  }
  out.authorization = "Bearer " + token;
  return absl::OkStatus();
}

bool IsLoopback(const std::string& host) {
  in_addr address = {};
  return host == "localhost" || host == "[::1]" ||
         (inet_pton(AF_INET, host.c_str(), &address) == 1 && ntohl(address.s_addr) >> 24 == 127);
}

}  // namespace

std::string OrVariable(const std::string& given, const char* variable) {
  const char* value = std::getenv(variable);
  return given.empty() && value != nullptr ? value : given;
}

absl::StatusOr<Credentials> LoadCredentials(const ClientOptions& options, const std::string& host) {
  Credentials credentials;
  BICLIQUE_TRY(LoadTls(options, credentials));
  BICLIQUE_TRY(LoadToken(options, credentials));
  if (credentials.tls || credentials.authorization.empty() || IsLoopback(host) ||
      options.allow_insecure || IsSet("BICLIQUE_ALLOW_INSECURE")) {
    return credentials;
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "the token would go to ", host,
      " unencrypted; add --tls or --tls-ca, or --allow-insecure if the network encrypts it"));
}

}  // namespace biclique::client
