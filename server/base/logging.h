// The form of the daemon's log, which goes to standard error.
#pragma once

#include <string>

namespace biclique::server {

// `level` is one of spdlog's names. Call it before any thread starts.
void StartLogging(const std::string& level, bool json);

}  // namespace biclique::server
