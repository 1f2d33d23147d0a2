// The commands of `biclique`, and the parsed command line that they run on.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/generator.h"
#include "client/cli/output.h"
#include "client/formats/reader.h"
#include "client/types.h"
#include "core/frozen_graph.h"
#include "core/options.h"

namespace biclique::cli {

// Each command reads the fields that it has flags for.
struct Arguments {
  client::ClientOptions connection;
  bool json = false;
  bool csv = false;
  std::optional<std::chrono::milliseconds> timeout;
  std::optional<std::string> graph;
  std::string backup_name;
  std::optional<std::string> file;
  formats::ReadOptions read;
  GraphOptions options;
  // Query() completes it with the minimum sizes of `options`, and with `vertices`.
  GroupQuery query;
  std::vector<std::string> vertices;
  bool count = false;

  uint32_t top = 1;
  bool wait = false;
  // Zero where the flag is absent.
  CoreBounds core = {0, 0};

  struct {
    std::string id;
    uint32_t missing = 0;
    uint32_t near = 10;
    uint32_t members = 30;
    bool svg = false;
  } show;

  uint64_t batch_size = 100;
  std::chrono::milliseconds max_wait{200};
  std::chrono::milliseconds max_future = std::chrono::hours(24);
  std::optional<uint64_t> expected_revision;

  std::optional<uint64_t> after;
  std::optional<uint64_t> until;
  std::string history_id;
  bool snapshot = false;
  bool maximum_only = false;

  std::optional<std::string> base;
  bool current_cores = false;
  int threads = 1;
  Budget budget;
  GeneratorOptions generator;

  GroupQuery Query() const {
    GroupQuery result = query;
    result.min_left = options.min_left;
    result.min_right = options.min_right;
    result.min_size = options.min_size;
    result.left.insert(result.left.end(), vertices.begin(), vertices.end());
    return result;
  }

  // `read`, for a graph with these options. The reader's notes go to `out`.
  formats::ReadOptions ReadFor(const GraphOptions& target, Output& out) const {
    formats::ReadOptions result = read;
    result.kind = target.kind;
    result.times = target.window > 0;
    result.on_note = [&out](const std::string& note) { out.Note(note); };
    return result;
  }

  // Whether `vertices` can select the groups of a graph of this kind.
  absl::Status CheckVerticesFit(Kind kind) const {
    if (vertices.empty() || kind == Kind::kGeneral) return absl::OkStatus();
    return absl::InvalidArgumentError(
        "--vertex is for general graphs; a bipartite graph takes --left and --right");
  }

  // The vertex whose core numbers are asked for, if there is one.
  std::optional<std::pair<Side, std::string>> Vertex() const {
    if (!query.left.empty()) return std::pair(Side::kLeft, query.left[0]);
    if (!query.right.empty()) return std::pair(Side::kRight, query.right[0]);
    return std::nullopt;
  }
};

// A command writes its results to `out`. Its error is the one message on standard error.
using Command = absl::Status (*)(const Arguments& arguments, Output& out);

// With no server.
absl::Status RunListFile(const Arguments& arguments, Output& out);
absl::Status RunMaximumFile(const Arguments& arguments, Output& out);
absl::Status RunCoreFile(const Arguments& arguments, Output& out);
absl::Status RunReplay(const Arguments& arguments, Output& out);
absl::Status RunGenerate(const Arguments& arguments, Output& out);

// Graphs.
absl::Status RunCreate(const Arguments& arguments, Output& out);
absl::Status RunGraphs(const Arguments& arguments, Output& out);
absl::Status RunDescribe(const Arguments& arguments, Output& out);
absl::Status RunAlter(const Arguments& arguments, Output& out);
absl::Status RunDrop(const Arguments& arguments, Output& out);

// Writes.
absl::Status RunLoad(const Arguments& arguments, Output& out);
absl::Status RunApply(const Arguments& arguments, Output& out);

// Reads.
absl::Status RunWatch(const Arguments& arguments, Output& out);
absl::Status RunList(const Arguments& arguments, Output& out);
absl::Status RunMaximum(const Arguments& arguments, Output& out);
absl::Status RunCore(const Arguments& arguments, Output& out);
absl::Status RunShow(const Arguments& arguments, Output& out);
absl::Status RunStats(const Arguments& arguments, Output& out);
absl::Status RunVerify(const Arguments& arguments, Output& out);

// For operators.
absl::Status RunExport(const Arguments& arguments, Output& out);
absl::Status RunBackup(const Arguments& arguments, Output& out);
absl::Status RunHealth(const Arguments& arguments, Output& out);

}  // namespace biclique::cli
