// Writes rings and their events, for people or as JSON lines.
#pragma once

#include <optional>
#include <string>

#include "client/cli/print/output.h"
#include "client/watcher.h"

namespace biclique::cli {

const char* NameOf(RingEvent::Kind kind);
const char* NameOf(RingEvent::Reason reason);
// Empty for none.
const char* NameOf(RingEvent::Cause cause);
// One of client::Rings::events.
void PrintRingEvent(const RingEvent& event, bool json, Output& out);

// Such as "30 x 20, 480 edges (80%) where chance gives 2.1, score 31.5".
std::string Summary(const Ring& ring);
// Such as "merged into ring 3".
std::string ReasonOf(const RingEvent& closing);

// One line. A ring of a file has no revision, and its rank for an id. `graph` names the sides.
void PrintRing(const Ring& ring, std::optional<uint64_t> revision,
               const std::optional<RingEvent>& closing, const GraphOptions& graph, bool json,
               Output& out);
// A row for each member.
void PrintRingsCsv(const std::vector<Ring>& rings, const GraphOptions& graph, Output& out);

// A line of `watch --rings`.
void PrintWatchedRing(const RingEvent& event, const client::Cursor& cursor,
                      const GraphOptions& graph, bool json, Output& out);

}  // namespace biclique::cli
