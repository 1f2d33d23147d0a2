// Answers the page's questions from a daemon. It only reads.
#pragma once

#include <stop_token>

#include "client/cli/ui/web_server.h"
#include "client/client.h"

namespace biclique::cli {

// `stop` ends the calls that are under way.
WebServer::Api MakePageApi(const client::Client& client, const std::stop_token& stop);

}  // namespace biclique::cli
