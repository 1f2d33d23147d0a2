// What the calls of Client take and return.
#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "core/options.h"
#include "core/queries.h"
#include "core/results.h"
#include "core/ring.h"
#include "core/types.h"

namespace biclique::client {

// Paths of PEM files.
struct TlsOptions {
  // The authorities that may sign the daemon's certificate. Empty means the system's.
  std::string ca_file = {};
  // The client's own certificate and key, for mutual TLS.
  std::string cert_file = {};
  std::string key_file = {};
  // The name to expect in the daemon's certificate, if it is not the address's host.
  std::string server_name = {};
};

struct ClientOptions {
  // HOST:PORT, or those of several replicas with commas between them. Empty means $BICLIQUE_SERVER,
  // or else 127.0.0.1:7411.
  std::string address = {};
  // How long a call waits for a daemon that has gone away.
  std::chrono::milliseconds retry_for = std::chrono::seconds(60);
  // Turns TLS on, as does $BICLIQUE_TLS=1 or any of $BICLIQUE_TLS_CA, $BICLIQUE_TLS_CERT,
  // $BICLIQUE_TLS_KEY and $BICLIQUE_TLS_SERVER_NAME, which stand in for its empty fields.
  std::optional<TlsOptions> tls = {};
  // The bearer token, or a file that holds it. Both empty means $BICLIQUE_TOKEN, or else
  // $BICLIQUE_TOKEN_FILE, or else none.
  std::string token = {};
  std::string token_file = {};
  // Lets the token go to another machine without TLS, as does $BICLIQUE_ALLOW_INSECURE=1.
  bool allow_insecure = false;
  // How long the first call waits for a daemon that does not listen yet.
  std::chrono::milliseconds wait_for_start = {};
};

// A past revision, by its number or by a time.
struct When {
  uint64_t revision = 0;
  // If not empty, it means the last revision at or before this ISO 8601 date or time instead: by
  // the graph's clock if it has times, and otherwise by the time of the commit.
  std::string time = {};
};

// The two ends of a diff. `to` may be the earlier one, and unset means the latest revision.
struct Span {
  When from;
  std::optional<When> to = {};
};

struct CallOptions {
  // Past it, the call ends with DEADLINE_EXCEEDED. It covers all retries.
  std::optional<std::chrono::system_clock::time_point> deadline = {};
  // Ends the call with CANCELLED, from any thread.
  std::stop_token stop = {};
  // Has DescribeGraph, ExportEdges, or a query for groups, the maximum, a cover, rules, cores or
  // one ring answer as it would have then. OUT_OF_RANGE if that is no longer kept. Other reads
  // refuse it.
  std::optional<When> at = {};
};

struct GraphInfo {
  std::string name;
  GraphOptions options;
  uint64_t revision = 0;
  // Identifies this line of revisions. A graph that is created again gets a new one.
  std::string history_id;
  uint64_t edges = 0;
  // The groups do not fit the daemon's budget, and are not listed; and why.
  bool suspended = false;
  std::string suspension_reason = {};
  // The minimum sizes at which they are listed: those of the options, unless `keep` has raised one.
  EffectiveSizes effective = {};
  Time committed_at = kNoTime;  // Of that revision, if it is known.
};

// A position is a writer's note of how far it has got in its source. All three are UTF-8.
struct PositionUpdate {
  std::string name;
  std::string value;  // Empty deletes the position.
  // If set, the batch fails with ABORTED unless the position has this value, or if empty has none.
  std::optional<std::string> expected = {};
};

struct Positions {
  uint64_t revision = 0;
  std::map<std::string, std::string> values;  // By name.
};

// Takes a vertex out of the search for rings or, with `remove`, takes it in again.
struct IgnoreUpdate {
  std::string name;
  std::optional<Side> side = {};  // Unset means both.
  bool remove = false;
};

struct BatchOptions {
  // A batch with the id of a recent one is not applied again. Empty takes a random id, which covers
  // the client's own retries; choose one to cover a restart of your program too.
  std::string id = {};
  // If set, the batch is applied only to this revision, and else fails with ABORTED.
  std::optional<uint64_t> expected_revision = {};
  // Stored in the same atomic write as the updates.
  std::vector<PositionUpdate> positions = {};
  std::vector<IgnoreUpdate> ignores = {};
};

struct BatchResult {
  uint64_t revision = 0;
  // The net change, in maximal groups.
  uint64_t added = 0;
  uint64_t removed = 0;
  // Edges that really appeared and disappeared.
  uint64_t edges_inserted = 0;
  uint64_t edges_deleted = 0;
  // An earlier attempt had applied the batch, and this is its result.
  bool duplicate = false;
  // Updates that a general graph dropped because both names are equal.
  uint64_t loops_dropped = 0;
  // With a window: inserts that arrived expired, and those of `edges_deleted` whose time ran out.
  uint64_t late_dropped = 0;
  uint64_t edges_expired = 0;
  // The listing is suspended after this revision.
  bool suspended = false;
  // The change was too large to list, the size rose, or the listing is suspended: `added` and
  // `removed` are zero.
  bool unlisted = false;
  // As in GraphInfo, after this revision. All zero from a daemon of release 1.1 or earlier.
  EffectiveSizes effective = {};
};

// Selects the groups that meet every condition.
struct GroupFilter {
  // Unset: a watch gets every tracked family; a list gets cliques if tracked, else bicliques.
  std::optional<Family> family = {};
  // A size below the graph's own means the graph's own.
  uint32_t min_left = 0;
  uint32_t min_right = 0;
  uint32_t min_size = 0;
  // Vertices that a group must all contain. In a general graph the side makes no difference.
  std::vector<std::string> left = {};
  std::vector<std::string> right = {};
  // If not zero, searches only within the open ring with this id. Not for watches.
  uint64_t ring = 0;
  // If set, a group must contain at least one of these. Each list takes a million names.
  std::optional<VertexNames> any = {};
  // A group must contain none of these.
  VertexNames without = {};
  GroupShape shape = {};
};

struct ListSummary {
  uint64_t revision = 0;
  uint64_t count = 0;
  bool truncated = false;  // There are more groups than the limit.
  // Set if the graph has a `keep`. No smaller groups were looked for.
  std::optional<EffectiveSizes> effective = {};
};

struct DiffSummary {
  uint64_t from = 0;
  uint64_t revision = 0;  // The one that the change leads to. The last two are of that one.
  uint64_t added = 0;
  uint64_t removed = 0;
  EffectiveSizes effective = {};
  Time committed_at = kNoTime;
  uint64_t changed = 0;  // With GroupShape::by. They are in neither of the other counts.
};

// The default asks for the graph's own maximum, which comes from memory. Any other is a search.
struct MaximumQuery {
  // Zero means the graph's own. They may be below the graph's own.
  uint32_t min_left = 0;
  uint32_t min_right = 0;
  // How many maximal bicliques, at most 1000.
  uint32_t top = 1;
  // Vertices that each must all contain.
  std::vector<std::string> left = {};
  std::vector<std::string> right = {};
  // Waits for the exact answer, or until shortly before the call's deadline.
  bool wait_for_exact = false;
  // As in GroupFilter.
  uint64_t ring = 0;
  SearchProgress on_progress = {};
};

struct RingQuery {
  uint32_t top = 20;
  RingFilter filter = {};
  // Answers once the rings take in every batch that was acknowledged before the call.
  bool wait = false;
  // If not zero, only the ring with this id.
  uint64_t id = 0;
  // Also if that ring has closed, for as long as the history has the event.
  bool include_closed = false;
  // Also those of its events that the history has.
  bool include_events = false;
};

struct Rings {
  std::vector<Ring> rings;  // Best first.
  // The state that they describe, and the last batch that the search for new ones has taken in.
  uint64_t revision = 0;
  uint64_t searched_revision = 0;
  // That is every batch that was acknowledged before the call.
  bool current = false;
  // Set if the one ring has closed: that event, without the ring.
  std::optional<RingEvent> closing = {};
  // Oldest first, and without members. CallOptions::at opens one by its `revision`.
  std::vector<RingEvent> events = {};
};

struct Maximum : Largest {
  uint64_t revision = 0;
};

struct MaximumSummary {
  uint64_t edges = 0;
  bool exact = true;
  uint64_t upper_bound = 0;
};

struct CoreSummary {
  uint64_t revision = 0;
  uint64_t left_count = 0;
  uint64_t right_count = 0;
};

struct CoreNumbers {
  uint64_t revision = 0;
  // By rising α. The vertex is in the (α,β)-core iff one of them has at least that α and that β.
  std::vector<CoreBounds> cores;
};

struct GraphStats {
  uint64_t revision = 0;
  uint64_t edges = 0;
  uint64_t left_vertices = 0;  // All vertices of a general graph.
  uint64_t right_vertices = 0;
  std::optional<uint64_t> bicliques;  // Unset if not tracked, or suspended.
  std::optional<uint64_t> cliques;    // The same.
  // δ, the highest k whose (k,k)-core is not empty. Unset if the cores are not tracked.
  std::optional<uint32_t> degeneracy;
  std::optional<MaximumSummary> maximum;  // Unset if not tracked.
  uint64_t adjacency_bytes = 0;
  uint64_t name_bytes = 0;
  uint64_t signature_bytes = 0;
  uint64_t core_bytes = 0;
  uint64_t time_bytes = 0;
  // The highest time that a graph with a window has seen.
  Time clock = kNoTime;
  // The lowest revision that a watch can start after.
  uint64_t oldest_cursor = 0;
  uint64_t history_bytes = 0;
  // As in GraphInfo.
  bool suspended = false;
  std::string suspension_reason = {};
  // The open rings, unset if not tracked, and the revisions that their search has not taken in.
  std::optional<uint64_t> rings = {};
  uint64_t rings_lag = 0;
  // As in BatchResult.
  EffectiveSizes effective = {};
  // The revisions that a listing in the background has not taken in. The numbers of groups, the
  // suspension and the effective sizes are those of the revision that it has reached.
  uint64_t listing_lag = 0;
  // The earliest revision that CallOptions::at and a diff accept.
  uint64_t oldest_revision = 0;
  // The part of `history_bytes` that the edges and the ring events take.
  uint64_t edge_history_bytes = 0;
};

// With any names, selects the edges at any of these vertices.
struct EdgeFilter {
  std::vector<std::string> left = {};
  std::vector<std::string> right = {};
};

struct ExportSummary {
  uint64_t revision = 0;
  uint64_t edges = 0;
};

struct BackupInfo {
  std::string path;  // On the daemon's machine.
  uint64_t bytes = 0;
};

struct Verdict {
  struct Check {
    std::string index;  // Such as "bicliques".
    bool equal = false;
    std::string detail;
  };
  uint64_t revision = 0;
  bool equal = false;
  std::vector<Check> checks;
  // Of the stored edges, history and snapshot. Unset from a daemon of release 1.0.
  std::optional<Check> storage = {};
};

struct RuleSummary : RuleTotal {
  uint64_t revision = 0;
};

struct CoverSummary : CoverTotal {
  uint64_t revision = 0;
};

}  // namespace biclique::client
