// Serves the page over HTTP, to those who have its address.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

struct MHD_Daemon;

namespace biclique::cli {

// The arguments of a request, each name's in their order.
using WebQuery = std::multimap<std::string, std::string>;

struct WebOptions {
  std::string listen = "127.0.0.1:0";
  bool allow_remote = false;
  // Further names that browsers may know this machine by.
  std::vector<std::string> hosts = {};
};

// Every path starts with a random key. Under it are the page's files, and `api/NAME`.
class WebServer {
 public:
  // Returns JSON. Any thread may call it, and it may block.
  using Api = std::function<absl::StatusOr<std::string>(const std::string& name, const WebQuery&)>;

  static absl::StatusOr<std::unique_ptr<WebServer>> Start(const WebOptions& options, Api api);
  // Waits for the requests that are under way.
  ~WebServer();

  // With the key.
  const std::string& url() const { return url_; }

 private:
  struct Callbacks;
  struct Reply;
  struct Request;

  WebServer() = default;

  bool KnowsHost(const std::string& header) const;
  Reply Answer(const Request& request) const;

  WebOptions options_;
  Api api_;
  std::string root_;  // "/KEY/"
  std::string url_;
  MHD_Daemon* daemon_ = nullptr;
};

}  // namespace biclique::cli
