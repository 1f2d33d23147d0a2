#include "server/rpc/tls.h"

#include <grpc/grpc.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include <cstring>
#include <fstream>
#include <sstream>
#include <utility>

#include "server/base/status.h"
#include "server/compat/grpc.h"

namespace biclique::server {
namespace {

absl::Status ReadPem(const char* flag, const std::string& path, const std::string& label,
                     std::string& text) {
  const std::ifstream file(path);
  if (!file)
    return Error(Code::kFailedPrecondition, "cannot read the {} {}: {}", flag, path,
                 std::strerror(errno));
  text = (std::ostringstream() << file.rdbuf()).str();
  if (text.find(label + "-----") != std::string::npos) return absl::OkStatus();
  return Error(Code::kInvalidArgument, "the {} {} holds no {} in PEM form", flag, path, label);
}

absl::Status CheckUsable(const Config& config, bool replaces) {
  const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> owner(SSL_CTX_new(TLS_server_method()),
                                                                SSL_CTX_free);
  SSL_CTX* context = owner.get();
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return 0; });
  const bool paired =
      SSL_CTX_use_certificate_chain_file(context, config.tls_cert.c_str()) == 1 &&
      SSL_CTX_use_PrivateKey_file(context, config.tls_key.c_str(), SSL_FILETYPE_PEM) == 1 &&
      SSL_CTX_check_private_key(context) == 1;
  const bool trusts = config.tls_client_ca.empty() ||
                      SSL_CTX_load_verify_file(context, config.tls_client_ca.c_str()) == 1;
  ERR_clear_error();
  if (paired && replaces &&
      X509_cmp_time(X509_get0_notAfter(SSL_CTX_get0_certificate(context)), nullptr) < 0) {
    return absl::InvalidArgumentError("the new --tls-cert has expired; renew it");
  }
  if (paired && trusts) return absl::OkStatus();
  return absl::InvalidArgumentError(
      paired ? "cannot start TLS; the --tls-client-ca holds a damaged certificate"
             : "cannot start TLS; check that --tls-key is the key of --tls-cert, and has no "
               "passphrase");
}

}  // namespace

absl::Status TlsCredentials::Load() {
  Files files;
  BICLIQUE_TRY(ReadPem("--tls-cert", config_.tls_cert, "CERTIFICATE", files.chain));
  BICLIQUE_TRY(ReadPem("--tls-key", config_.tls_key, "PRIVATE KEY", files.key));
  if (!config_.tls_client_ca.empty()) {
    BICLIQUE_TRY(
        ReadPem("--tls-client-ca", config_.tls_client_ca, "CERTIFICATE", files.client_authority));
  }
  const Lock lock(mutex_);
  BICLIQUE_TRY(CheckUsable(config_, /*replaces=*/!files_.chain.empty()));
  files_ = std::move(files);
  fetched_ = false;
  return absl::OkStatus();
}

grpc_ssl_certificate_config_reload_status TlsCredentials::Fetch(
    void* self, grpc_ssl_server_certificate_config** out) {
  auto& credentials = *static_cast<TlsCredentials*>(self);
  const Lock lock(credentials.mutex_);
  if (std::exchange(credentials.fetched_, true))
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
  const Files files = credentials.files_;
  const grpc_ssl_pem_key_cert_pair own = {files.key.c_str(), files.chain.c_str()};
  // gRPC insists on an authority, even where it asks no client for a certificate.
  const std::string& authority =
      files.client_authority.empty() ? files.chain : files.client_authority;
  *out = grpc_ssl_server_certificate_config_create(authority.c_str(), &own, 1);
  return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
}

std::shared_ptr<grpc::ServerCredentials> TlsCredentials::ForServer() {
  return WrapCredentials(grpc_ssl_server_credentials_create_with_options(
      grpc_ssl_server_credentials_create_options_using_config_fetcher(
          config_.tls_client_ca.empty()
              ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
              : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY,
          Fetch, this)));
}

}  // namespace biclique::server
