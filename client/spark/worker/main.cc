// biclique-worker: the search of one Spark task or Hadoop Streaming reducer. See README.md.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <exception>
#include <iostream>
#include <string>

#include "client/spark/worker/change_search.h"
#include "client/spark/worker/share.h"
#include "core/base/status_macros.h"
#include "core/bicliques/kernel.h"

namespace biclique::spark {
namespace {

struct Settings {
  std::string rows = "left";
  uint32_t min_rows = 1;
  uint32_t min_columns = 1;
  bool reach = false;
  bool changes = false;
};

absl::Status Write(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) {
    return absl::OkStatus();
  }
  return absl::DataLossError("cannot write the results: " + std::generic_category().message(errno));
}

// For each column that leads, the number of columns that share a row with it, itself included.
absl::Status WriteReach(const Share& share) {
  Lists rows;
  Lists columns;
  rows.Build(share.matrix(), Side::kLeft);
  columns.Build(share.matrix(), Side::kRight);
  std::vector<uint32_t> seen_from(columns.size(), kNoVertex);
  std::string text;
  for (uint32_t column = 0; column < columns.size(); ++column) {
    if (!share.leads()[column]) continue;
    size_t reach = 0;
    for (const uint32_t row : columns[column]) {
      for (const uint32_t other : rows[row]) {
        reach += std::exchange(seen_from[other], column) != column ? 1 : 0;
      }
    }
    text.append(share.Name(share.matrix().vertices.right()[column]));
    text.append("\t").append(std::to_string(reach)).append("\n");
  }
  return Write(text);
}

absl::Status WriteBicliques(const Share& share, const Settings& settings) {
  const auto name = [&](VertexId vertex) { return share.Name(vertex); };
  std::string text;
  const auto add = [&](std::string_view before, Vertices side) {
    for (const VertexId vertex : side) text.append(std::exchange(before, ",")).append(name(vertex));
  };
  const bool general = settings.rows == "both";
  const Side first = settings.rows == "right" ? Side::kRight : Side::kLeft;
  const auto print = [&](std::span<const Found> run, uint64_t) {
    text.clear();
    for (const Found& found : run) {
      const Group group = found.ToGroup();
      const auto least = [&](Side side) { return name(std::ranges::min(group[side], {}, name)); };
      // The search of a general graph finds each biclique both ways round.
      if (general && least(Side::kRight) < least(Side::kLeft)) continue;
      add(R"({"left":[)", group[first]);
      add(R"(],"right":[)", group[Opposite(first)]);
      text.append("]}\n");
    }
    return Write(text);
  };
  Keys keys;  // Signatures go unused.
  keys.Grow(share.vertices());
  const Execution execution;
  Meter meter(execution);
  const OneAtATime deliver(meter, print);
  const MinSizes min = {settings.min_rows, settings.min_columns};
  Kernel(1).RunShare(share.matrix(), {keys, meter, min, Output::kPassing, deliver}, share.leads());
  return meter.status();
}

absl::Status WriteChanges(const Neighborhood& graph, const Settings& settings) {
  std::string text;
  const auto add = [&](std::string_view before, Vertices side) {
    for (const VertexId vertex : side) {
      text.append(std::exchange(before, ",")).append(1, '"').append(graph.Key(vertex).substr(2));
    }
  };
  const auto key = [&](VertexId vertex) { return graph.Key(vertex); };
  const auto print = [&](Event event, BySide<Vertices> sides) {
    // This turns only the bicliques of a general graph, which have no left and right.
    if (key(std::ranges::min(sides.right(), {}, key)) <
        key(std::ranges::min(sides.left(), {}, key))) {
      std::swap(sides.left(), sides.right());
    }
    text.append(event == Event::kAdded ? R"({"event":"added")" : R"({"event":"removed")");
    add(R"(,"left":[)", sides.left());
    add(R"(],"right":[)", sides.right());
    if (event == Event::kAdded) {
      text.append("]}\n");
    } else {
      text.append(R"(],"reason":")")
          .append(event == Event::kBroken ? "broken" : "subsumed")
          .append("\"}\n");
    }
    constexpr size_t kBufferBytes = size_t{64} << 10;
    return text.size() < kBufferBytes ? absl::OkStatus() : Write(std::exchange(text, {}));
  };
  MinSizes min = {settings.min_rows, settings.min_columns};
  if (settings.rows == "right") std::swap(min.left(), min.right());
  ChangeSearch search(graph, min, settings.rows == "both");
  for (const Anchor& anchor : graph.anchors()) BICLIQUE_TRY(search.Run(anchor, print));
  return Write(text);
}

// The lines of one task stand together. They fill an Input, which `search` then gets.
template <typename Input>
absl::Status RunTasks(absl::FunctionRef<absl::Status(const Input&)> search) {
  Input share;
  const auto finish = [&] {
    share.Finish();
    return search(std::exchange(share, {}));
  };
  std::string task;
  std::string line;
  for (size_t number = 1; std::getline(std::cin, line); ++number) {
    const size_t tab = std::min(line.find('\t'), line.size());
    if (line.compare(0, tab, task) != 0) {
      BICLIQUE_TRY(finish());
      task = line.substr(0, tab);
    }
    const absl::Status status =
        share.AddRow(task, std::string_view(line).substr(std::min(tab + 1, line.size())));
    if (!status.ok()) {
      return absl::InvalidArgumentError("line " + std::to_string(number) + ": " +
                                        std::string(status.message()));
    }
  }
  return std::cin.bad() ? absl::DataLossError("cannot read the input") : finish();
}

absl::Status Run(const Settings& settings) {
  if (settings.changes) {
    return RunTasks<Neighborhood>([&](const auto& graph) { return WriteChanges(graph, settings); });
  }
  return RunTasks<Share>([&](const Share& share) {
    return settings.reach ? WriteReach(share) : WriteBicliques(share, settings);
  });
}

int Main(int argc, char** argv) {
  Settings settings;
  CLI::App app(
      "Reads shares of a graph as lines, and writes their maximal bicliques as JSON lines.");
  app.add_option("--rows", settings.rows, "The side that the rows are; both in a general graph")
      ->check(CLI::IsMember({"left", "right", "both"}));
  app.add_option("--min-rows", settings.min_rows, "The fewest rows of a result")
      ->check(CLI::PositiveNumber);
  app.add_option("--min-columns", settings.min_columns, "The fewest columns of a result")
      ->check(CLI::PositiveNumber);
  app.add_flag("--reach", settings.reach,
               "Write the size of each column's 2-neighbourhood instead");
  app.add_flag("--changes", settings.changes,
               "Read the surroundings of a batch, and write the bicliques that it changes")
      ->excludes("--reach");
  CLI11_PARSE(app, argc, argv);
  std::ios::sync_with_stdio(false);
  const absl::Status status = Run(settings);
  if (!status.ok()) std::cerr << "biclique-worker: " << status.message() << "\n";
  return status.ok() ? 0 : 1;
}

}  // namespace
}  // namespace biclique::spark

int main(int argc, char** argv) {
  try {
    return biclique::spark::Main(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << "biclique-worker: " << error.what() << "; if memory ran out, use more tasks\n";
    return 1;
  }
}
