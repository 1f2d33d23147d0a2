// A graph to query, in a daemon or in a file.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "client/cli/options/arguments.h"
#include "client/client.h"

namespace biclique::cli {

// An answer, and the revision that it is about. One about a file has none.
template <typename T>
struct Answer {
  T value;
  std::optional<uint64_t> revision = {};
};

// The vertices, minimum sizes and ring of the command line narrow each search for groups.
class GraphSource {
 public:
  virtual ~GraphSource() = default;

  virtual absl::StatusOr<Answer<GraphOptions>> Options() const = 0;
  // Only counts if `visit` is null. The groups of a file have no ids.
  virtual absl::StatusOr<GroupCount> List(uint64_t limit,
                                          const client::GroupCallback* visit) const = 0;
  virtual absl::StatusOr<Answer<Largest>> FindLargest(uint32_t top, bool wait,
                                                      SearchProgress on_progress) const = 0;
  // With --timeout, the search for a smaller whole cover goes on until then.
  virtual absl::StatusOr<Answer<CoverTotal>> FindCover(CoverQuery query,
                                                       CoverVisitor visit) const = 0;
  virtual absl::StatusOr<RuleTotal> FindRules(const RuleQuery& query, RuleVisitor visit) const = 0;
  // The rings of a file have their ranks for ids.
  virtual absl::StatusOr<Answer<client::Rings>> FindRings(const client::RingQuery& query) const = 0;
  // Returns the size of each side. Only counts if `visit` is null.
  virtual absl::StatusOr<Answer<BySide<uint64_t>>> Core(
      CoreBounds bounds, const client::VertexCallback* visit) const = 0;
  virtual absl::StatusOr<Answer<std::vector<CoreBounds>>> CoreNumbers(
      Side side, const std::string& name) const = 0;
  // Visits at least the edges at the filter's vertices, and returns their number.
  virtual absl::StatusOr<Answer<uint64_t>> Edges(const client::EdgeFilter& filter,
                                                 client::EdgeCallback visit) const = 0;
  // Has the later calls answer as at this revision. False if it is not kept, as a file has none.
  virtual absl::StatusOr<bool> MoveTo(uint64_t /*revision*/) { return false; }
};

// `arguments` must outlive the source.
absl::StatusOr<std::unique_ptr<GraphSource>> DaemonSource(const Arguments& arguments, Output& out);
// Reads the file, and shows the reader's notes.
absl::StatusOr<std::unique_ptr<GraphSource>> FileSource(const Arguments& arguments, Output& out);

// Whether DescribeGraph has failed only because the daemon does not keep that revision.
inline bool LacksRevision(const absl::Status& status) {
  return absl::IsOutOfRange(status) || absl::IsUnimplemented(status);
}

// Moves `source` to the last revision of a closed ring, and notes which edges that gives.
absl::Status MoveToClosedRing(const client::Rings& closed, const Arguments& arguments,
                              GraphSource& source, Output& out);

// Whichever the arguments of `command` name.
inline absl::StatusOr<std::unique_ptr<GraphSource>> OpenSource(const std::string& command,
                                                               const Arguments& arguments,
                                                               Output& out) {
  if (arguments.file) return FileSource(arguments, out);
  if (arguments.graph) return DaemonSource(arguments, out);
  const VertexNames& without = arguments.query.without;
  const bool lists = arguments.query.any || !without.left().empty() || !without.right().empty();
  return absl::InvalidArgumentError(command + " needs a GRAPH or --file FILE" +
                                    (lists ? "; put the GRAPH before any list of names" : ""));
}

}  // namespace biclique::cli
