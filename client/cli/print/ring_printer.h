// Writes rings and their events, for people or as JSON lines.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "client/cli/print/output.h"
#include "client/watcher.h"

namespace biclique::cli {

const char* NameOf(RingEvent::Kind kind);
const char* NameOf(RingEvent::Reason reason);

// Such as "30 x 20, 480 edges (80%) where chance gives 2.1, score 31.5".
std::string Summary(const Ring& ring);

// One line. A ring of a file has no revision, and its rank for an id.
void PrintRing(const Ring& ring, std::optional<uint64_t> revision, bool json, Output& out);

std::unique_ptr<client::Watcher> NewRingWatchPrinter(Output& out, bool json);

}  // namespace biclique::cli
