#include "client/cli/ui/web_server.h"

#include <arpa/inet.h>
#include <microhttpd.h>
#include <netdb.h>
#include <openssl/crypto.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/cli/ui/page_files.h"
#include "core/graph/labels.h"

namespace biclique::cli {
namespace {

constexpr unsigned kMostConnections = 256;
constexpr unsigned kIdleSeconds = 30;
// The link to a group holds the names of its smaller side.
constexpr size_t kRequestBytes = size_t{1} << 20;

constexpr std::pair<const char*, const char*> kGuardHeaders[] = {
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
     "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
     "require-trusted-types-for 'script'"},
    {"Cross-Origin-Opener-Policy", "same-origin"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"X-Content-Type-Options", "nosniff"},
    {"Referrer-Policy", "no-referrer"},
    {"Cache-Control", "no-store"}};

const char* TypeOfFile(std::string_view name) {
  return name.ends_with(".js")    ? "text/javascript; charset=utf-8"
         : name.ends_with(".css") ? "text/css; charset=utf-8"
         : name.ends_with(".svg") ? "image/svg+xml"
                                  : "text/html; charset=utf-8";
}

unsigned HttpStatusOf(const absl::Status& status) {
  if (absl::IsNotFound(status)) return MHD_HTTP_NOT_FOUND;
  if (absl::IsInvalidArgument(status)) return MHD_HTTP_BAD_REQUEST;
  return absl::IsUnavailable(status) ? MHD_HTTP_SERVICE_UNAVAILABLE : MHD_HTTP_BAD_GATEWAY;
}

// Of HOST or HOST:PORT, in lower case and without brackets.
std::string HostIn(const std::string& address) {
  return absl::AsciiStrToLower(address.starts_with('[') ? address.substr(1, address.find(']') - 1)
                                                        : address.substr(0, address.find(':')));
}

bool IsIpAddress(const std::string& host) {
  in6_addr unused = {};
  return inet_pton(AF_INET, host.c_str(), &unused) == 1 ||
         inet_pton(AF_INET6, host.c_str(), &unused) == 1;
}

bool IsThisMachine(const std::string& host) {
  return host == "localhost" || host == "::1" || (host.starts_with("127.") && IsIpAddress(host));
}

}  // namespace

struct WebServer::Request {
  std::string method;
  std::string path;
  std::string host;
  std::string origin;
  std::string site;
  WebQuery query = {};
};

struct WebServer::Reply {
  unsigned status = MHD_HTTP_OK;
  std::string body;
  const char* type = "text/plain; charset=utf-8";
};

struct WebServer::Callbacks {
  static MHD_Result OnArgument(void* query, MHD_ValueKind, const char* name, size_t name_size,
                               const char* value, size_t value_size) {
    static_cast<WebQuery*>(query)->emplace(std::string(name, name_size),
                                           value != nullptr ? std::string(value, value_size) : "");
    return MHD_YES;
  }

  static MHD_Result OnRequest(void* self, MHD_Connection* connection, const char* path,
                              const char* method, const char*, const char*, size_t* body_size,
                              void** begun) {
    // An answer before the end of the request would close the connection.
    if (std::exchange(*begun, self) == nullptr || std::exchange(*body_size, 0) > 0) return MHD_YES;
    const auto header = [connection](const char* name) {
      const char* value = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
      return std::string(value != nullptr ? value : "");
    };
    Request request = {method, path, header("Host"), header("Origin"), header("Sec-Fetch-Site")};
    MHD_get_connection_values_n(connection, MHD_GET_ARGUMENT_KIND, OnArgument, &request.query);
    Reply reply = static_cast<WebServer*>(self)->Answer(request);
    MHD_Response* response = MHD_create_response_from_buffer(reply.body.size(), reply.body.data(),
                                                             MHD_RESPMEM_MUST_COPY);
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, reply.type);
    for (const auto& [name, value] : kGuardHeaders) MHD_add_response_header(response, name, value);
    const MHD_Result queued = MHD_queue_response(connection, reply.status, response);
    MHD_destroy_response(response);
    return queued;
  }
};

// Another site can point a name of its own at this machine, but not a bare address.
bool WebServer::KnowsHost(const std::string& header) const {
  const std::string host = HostIn(header);
  return IsThisMachine(host) || (options_.allow_remote && IsIpAddress(host)) ||
         std::ranges::count(options_.hosts, host, HostIn) > 0;
}

WebServer::Reply WebServer::Answer(const Request& request) const {
  if (!KnowsHost(request.host)) {
    return {MHD_HTTP_FORBIDDEN, "This host name is unknown. `biclique ui --host NAME` adds one.\n"};
  }
  if (request.path.size() < root_.size() ||
      CRYPTO_memcmp(request.path.data(), root_.data(), root_.size()) != 0) {
    return {MHD_HTTP_FORBIDDEN,
            "Open the whole address that `biclique ui` printed. Its key is new at each start.\n"};
  }
  const std::string name = request.path.substr(root_.size());
  const bool is_api = name.starts_with("api/");
  if ((!request.origin.empty() && request.origin != "http://" + request.host &&
       request.origin != "https://" + request.host) ||
      (is_api && request.site.ends_with("-site"))) {
    return {MHD_HTTP_FORBIDDEN, "Other sites may not read this page.\n"};
  }
  if (request.method != "GET" && request.method != "HEAD") {
    return {MHD_HTTP_METHOD_NOT_ALLOWED, "This page only reads.\n"};
  }
  if (is_api) {
    absl::StatusOr<std::string> json = api_(name.substr(4), request.query);
    if (json.ok()) return {MHD_HTTP_OK, *std::move(json), "application/json"};
    return {HttpStatusOf(json.status()), std::string(json.status().message())};
  }
  const auto file = AllPageFiles().find(name.empty() ? "index.html" : name);
  if (file == AllPageFiles().end()) return {MHD_HTTP_NOT_FOUND, "There is no such file.\n"};
  return {MHD_HTTP_OK, std::string(file->second), TypeOfFile(file->first)};
}

absl::StatusOr<std::unique_ptr<WebServer>> WebServer::Start(const WebOptions& options, Api api) {
  const std::string& listen = options.listen;
  const std::string host = HostIn(listen);
  const size_t colon = listen.rfind(':');
  uint32_t port = 0;
  if (host.empty() || colon == std::string::npos ||
      !absl::SimpleAtoi(listen.substr(colon + 1), &port) || port > UINT16_MAX) {
    return absl::InvalidArgumentError(
        absl::StrCat("--listen takes HOST:PORT, such as 127.0.0.1:7410, not \"", listen, "\""));
  }
  if (!IsThisMachine(host) && !options.allow_remote) {
    return absl::InvalidArgumentError(absl::StrCat(
        "other machines can reach ", listen,
        ", and the page is not encrypted; use an SSH tunnel to loopback, or add --allow-remote"));
  }
  std::unique_ptr<WebServer> server(new WebServer());
  server->options_ = options;
  server->options_.hosts.push_back(listen);
  server->api_ = std::move(api);
  const Secret key = RandomSecret();
  server->root_ = "/" + absl::BytesToHexString(std::string(key.begin(), key.end())) + "/";

  addrinfo hints = {};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (getaddrinfo(host == "localhost" ? "127.0.0.1" : host.c_str(), absl::StrCat(port).c_str(),
                  &hints, &found) == 0) {
    const unsigned family = found->ai_family == AF_INET6 ? MHD_USE_IPv6 : MHD_NO_FLAG;
    server->daemon_ = MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | family, 0, nullptr, nullptr,
        Callbacks::OnRequest, server.get(), MHD_OPTION_SOCK_ADDR, found->ai_addr,
        MHD_OPTION_CONNECTION_LIMIT, kMostConnections, MHD_OPTION_CONNECTION_TIMEOUT, kIdleSeconds,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, kRequestBytes, MHD_OPTION_END);
    freeaddrinfo(found);
  }
  if (server->daemon_ == nullptr) {
    return absl::FailedPreconditionError(
        absl::StrCat("cannot listen on ", listen,
                     ": the port is in use, or the host is not an address of this machine; choose "
                     "another with --listen"));
  }
  server->url_ = absl::StrCat("http://", listen.substr(0, colon), ":",
                              MHD_get_daemon_info(server->daemon_, MHD_DAEMON_INFO_BIND_PORT)->port,
                              server->root_);
  return server;
}

WebServer::~WebServer() {
  if (daemon_ != nullptr) MHD_stop_daemon(daemon_);
}

}  // namespace biclique::cli
