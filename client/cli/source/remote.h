// What the commands that talk to a daemon share.
#pragma once

#include <algorithm>
#include <chrono>
#include <string>

#include "client/cli/options/arguments.h"
#include "client/client.h"
#include "core/base/status_assign.h"

namespace biclique::cli {

// The daemon and the graph that the command line names. The timeout runs from construction.
struct Remote {
  // A script may start the daemon on one line, and use it on the next.
  static client::ClientOptions Patient(const Arguments& arguments) {
    constexpr std::chrono::milliseconds kStartTime(3000);
    client::ClientOptions options = arguments.connection;
    options.wait_for_start =
        std::min({kStartTime, options.retry_for, arguments.timeout.value_or(2 * kStartTime) / 2});
    return options;
  }

  explicit Remote(const Arguments& arguments) : Remote(arguments, Patient(arguments)) {}
  Remote(const Arguments& arguments, const client::ClientOptions& options)
      : client(options), graph(arguments.graph.value_or("")) {
    if (arguments.timeout) call.deadline = std::chrono::system_clock::now() + *arguments.timeout;
  }

  client::Client client;
  std::string graph;
  client::CallOptions call;
};

// A list may name vertices that have yet to come. But if it has only such, it is probably a
// mistake.
inline void NoteIfNoneIsKnown(const VertexNames& names, const Remote& remote) {
  const auto stop = [](const EdgeUpdate&) { return absl::CancelledError(); };
  const size_t count = names.left().size() + names.right().size();
  if (count == 0 ||
      remote.client.ExportEdges(remote.graph, {names.left(), names.right()}, stop, remote.call)
          .ok()) {
    Say("the graph has none of the " + std::to_string(count) +
        " vertices that the --any flags name; check their side and spelling, and that a file has "
        "one name on each line");
  }
}

inline absl::StatusOr<client::GroupFilter> FilterOf(const Arguments& arguments,
                                                    const Remote& remote) {
  if (!arguments.vertices.empty()) {
    BICLIQUE_ASSIGN(const auto info, remote.client.DescribeGraph(remote.graph, remote.call));
    BICLIQUE_TRY(arguments.CheckVerticesFit(info.options.kind));
  }
  BICLIQUE_ASSIGN(GroupQuery query, arguments.Query());
  if (query.any) NoteIfNoneIsKnown(*query.any, remote);
  return client::GroupFilter{query.family,   query.min_left,       query.min_right,
                             query.min_size, query.left,           query.right,
                             arguments.ring, std::move(query.any), std::move(query.without),
                             arguments.shape};
}

}  // namespace biclique::cli
