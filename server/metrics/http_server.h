// Serves one page of text over plain HTTP.
#pragma once

#include <functional>
#include <list>
#include <memory>
#include <string>

#include "server/base/address.h"

struct MHD_Daemon;

namespace biclique::server {

// One thread polls all connections, so idle and slow ones hold up no other. Past a limit, a new
// connection displaces the oldest.
class HttpServer {
 public:
  struct Page {
    std::string path;
    std::string content_type;
    std::function<std::string()> render;
  };

  // Null if it cannot listen there.
  static std::unique_ptr<HttpServer> Start(const Address& address, Page page);
  ~HttpServer();

  int port() const;

 private:
  struct Callbacks;

  explicit HttpServer(Page page) : page_(std::move(page)) {}

  const Page page_;
  std::list<int> sockets_;  // Oldest first.
  MHD_Daemon* daemon_ = nullptr;
};

}  // namespace biclique::server
