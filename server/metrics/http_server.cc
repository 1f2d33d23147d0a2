#include "server/metrics/http_server.h"

#include <microhttpd.h>
#include <sys/socket.h>

namespace biclique::server {
namespace {

constexpr unsigned kMostConnections = 256;
constexpr unsigned kIdleSeconds = 120;

}  // namespace

struct HttpServer::Callbacks {
  static void OnConnection(void* self, MHD_Connection* connection, void**,
                           MHD_ConnectionNotificationCode event) {
    std::list<int>& sockets = static_cast<HttpServer*>(self)->sockets_;
    const int fd =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    sockets.remove(fd);
    if (event == MHD_CONNECTION_NOTIFY_CLOSED) return;
    sockets.push_back(fd);
    if (sockets.size() <= kMostConnections) return;
    shutdown(sockets.front(), SHUT_RDWR);
    sockets.pop_front();
  }

  static MHD_Result OnRequest(void* self, MHD_Connection* connection, const char* path, const char*,
                              const char*, const char*, size_t*, void**) {
    const Page& page = static_cast<HttpServer*>(self)->page_;
    const bool found = page.path == path;
    std::string body = found ? page.render() : "not found; try " + page.path + "\n";
    MHD_Response* response =
        MHD_create_response_from_buffer(body.size(), body.data(), MHD_RESPMEM_MUST_COPY);
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, page.content_type.c_str());
    const MHD_Result queued =
        MHD_queue_response(connection, found ? MHD_HTTP_OK : MHD_HTTP_NOT_FOUND, response);
    MHD_destroy_response(response);
    return queued;
  }
};

std::unique_ptr<HttpServer> HttpServer::Start(const Address& address, Page page) {
  const Address::Resolved found = address.Resolve();
  if (found == nullptr) return nullptr;
  std::unique_ptr<HttpServer> server(new HttpServer(std::move(page)));
  const unsigned family = found->ai_family == AF_INET6 ? MHD_USE_IPv6 : MHD_NO_FLAG;
  server->daemon_ = MHD_start_daemon(
      MHD_USE_POLL_INTERNAL_THREAD | family, 0, nullptr, nullptr, Callbacks::OnRequest,
      server.get(), MHD_OPTION_SOCK_ADDR, found->ai_addr, MHD_OPTION_CONNECTION_LIMIT,
      2 * kMostConnections, MHD_OPTION_CONNECTION_TIMEOUT, kIdleSeconds,
      MHD_OPTION_NOTIFY_CONNECTION, Callbacks::OnConnection, server.get(), MHD_OPTION_END);
  return server->daemon_ != nullptr ? std::move(server) : nullptr;
}

HttpServer::~HttpServer() {
  if (daemon_ != nullptr) MHD_stop_daemon(daemon_);
}

int HttpServer::port() const {
  return MHD_get_daemon_info(daemon_, MHD_DAEMON_INFO_BIND_PORT)->port;
}

}  // namespace biclique::server
