// What the commands that talk to a daemon share.
#pragma once

#include <chrono>
#include <string>

#include "client/cli/options/arguments.h"
#include "client/client.h"

namespace biclique::cli {

// The daemon and the graph that the command line names. The timeout runs from construction.
struct Remote {
  explicit Remote(const Arguments& arguments)
      : client(arguments.connection), graph(arguments.graph.value_or("")) {
    if (arguments.timeout) call.deadline = std::chrono::system_clock::now() + *arguments.timeout;
  }

  client::Client client;
  std::string graph;
  client::CallOptions call;
};

inline absl::StatusOr<client::GroupFilter> FilterOf(const Arguments& arguments,
                                                    const Remote& remote) {
  if (!arguments.vertices.empty()) {
    const auto info = remote.client.DescribeGraph(remote.graph, remote.call);
    if (!info.ok()) return info.status();
    if (auto status = arguments.CheckVerticesFit(info->options.kind); !status.ok()) return status;
  }
  const GroupQuery query = arguments.Query();
  return client::GroupFilter{query.family, query.min_left, query.min_right, query.min_size,
                             query.left,   query.right,    arguments.ring};
}

}  // namespace biclique::cli
