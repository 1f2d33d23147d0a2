// The commands of `biclique`, and the parsed command line that they run on.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "client/cli/generator.h"
#include "client/cli/output.h"
#include "client/formats/reader.h"
#include "core/frozen_graph.h"
#include "core/options.h"

namespace biclique::cli {

// Each command reads the fields that it has flags for.
struct Arguments {
  std::string server;
  bool json = false;
  std::optional<std::chrono::milliseconds> timeout;
  std::optional<std::chrono::milliseconds> retry_for;

  std::optional<std::string> graph;
  std::optional<std::string> file;
  formats::ReadOptions read;
  GraphOptions options;
  // Its minimum sizes are those of `options`; see Query().
  GroupQuery query;
  bool count = false;

  uint64_t batch_size = 100;
  std::optional<uint64_t> expected_revision;

  std::optional<uint64_t> after;
  std::optional<uint64_t> until;
  std::string history_id;
  bool snapshot = false;

  std::optional<std::string> base;
  int threads = 1;
  Budget budget;
  GeneratorOptions generator;

  GroupQuery Query() const {
    GroupQuery result = query;
    result.min_left = options.min_left;
    result.min_right = options.min_right;
    result.min_size = options.min_size;
    return result;
  }
};

// A command writes its results to `out`. Its error is the one message on standard error.
using Command = absl::Status (*)(const Arguments& arguments, Output& out);

// With no server.
absl::Status RunListFile(const Arguments& arguments, Output& out);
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
absl::Status RunStats(const Arguments& arguments, Output& out);
absl::Status RunVerify(const Arguments& arguments, Output& out);

}  // namespace biclique::cli
