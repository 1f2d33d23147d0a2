// The command line of bicliqued.
#pragma once

#include <optional>

#include "server/config.h"

namespace biclique::server {

// Fills `config` and starts the log. Returns an exit code if the daemon is not to start; the
// help, the version or the error has then been printed.
std::optional<int> ParseFlags(int argc, char** argv, Config& config);

}  // namespace biclique::server
