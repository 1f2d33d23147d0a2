// Writes the events of a watch.
#pragma once

#include <memory>

#include "client/cli/print/output.h"
#include "client/watcher.h"

namespace biclique::cli {

const char* NameOf(client::Reset::Cause cause);

// For people, or as JSON lines. `graph` names the sides of rings.
std::unique_ptr<client::Watcher> NewWatchPrinter(Output& out, bool json, client::WatchLevel level,
                                                 GraphOptions graph = {});
std::unique_ptr<client::Watcher> NewCsvWatchPrinter(Output& out);

}  // namespace biclique::cli
