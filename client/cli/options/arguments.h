// The values of the flags that several commands share.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/print/output.h"
#include "client/formats/reader.h"
#include "client/types.h"
#include "core/base/status_assign.h"
#include "core/options.h"
#include "core/queries.h"

namespace biclique::cli {

// The lines of a file, or of standard input for "-", that are not empty.
absl::StatusOr<std::vector<std::string>> ReadNames(const std::optional<std::string>& file,
                                                   std::vector<size_t>* line_numbers = nullptr);

struct Arguments {
  client::ClientOptions connection;
  bool json = false;
  bool csv = false;
  std::optional<std::chrono::milliseconds> timeout;
  std::optional<std::string> graph;
  std::optional<client::When> at;
  std::optional<std::string> file;
  formats::ReadOptions read;
  GraphOptions options;
  // Query() completes it with the minimum sizes of `options`, with `vertices`, and from the files.
  GroupQuery query;
  std::vector<std::string> vertices;
  VertexNames any_files;
  VertexNames without_files;
  GroupShape shape;
  // Limits searches to the ring with this id or, in a file, this rank. Zero means none.
  uint64_t ring = 0;
  std::optional<std::string> ignore_file;  // Has the names that a search for rings leaves out.
  uint64_t batch_size = 100;
  int threads = 1;

  absl::StatusOr<GroupQuery> Query() const;
  // Those of --left and --vertex.
  std::vector<std::string> LeftNames() const {
    std::vector<std::string> names = query.left;
    names.insert(names.end(), vertices.begin(), vertices.end());
    return names;
  }

  // `read`, for a graph with these options. The reader's notes go to `out`.
  formats::ReadOptions ReadFor(const GraphOptions& target, Output& out) const {
    formats::ReadOptions result = read;
    result.kind = target.kind;
    result.times = target.has_times();
    result.on_note = [&out](const std::string& note) { out.Note(note); };
    return result;
  }

  // Whether `vertices` can select the groups of a graph of this kind.
  absl::Status CheckVerticesFit(Kind kind) const {
    if (vertices.empty() || kind == Kind::kGeneral) return absl::OkStatus();
    return absl::InvalidArgumentError(
        "--vertex is for general graphs; a bipartite graph takes --left and --right");
  }
};

// For a search in this process. The timeout runs from this call.
Execution ExecutionOf(const Arguments& arguments);

}  // namespace biclique::cli
