#include "server/flags.h"

#include <sched.h>
#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>
#include <cstdint>
#include <iostream>
#include <string>

namespace biclique::server {
namespace {

int UsableCores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof(cores), &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

}  // namespace

std::optional<int> ParseFlags(int argc, char** argv, Config& config) {
  CLI::App app("Holds changing graphs and keeps their dense groups current.", "bicliqued");
  app.set_version_flag("--version", "bicliqued " BICLIQUE_VERSION);
  app.footer("Example:\n  bicliqued --data-dir /var/lib/bicliqued --history-size 20GiB");
  app.option_defaults()->always_capture_default()->multi_option_policy(
      CLI::MultiOptionPolicy::TakeLast);
  app.get_formatter()->column_width(36);

  const auto count = [&](const char* flag, uint64_t& value, const char* help,
                         uint64_t most = Budget::Unlimited().max_work) {
    return app.add_option(flag, value, help)
        ->type_name("N")
        ->check(CLI::Range(uint64_t{1}, most).description(""));
  };
  const auto size = [&](const char* flag, uint64_t& value, const char* help,
                        uint64_t most = Budget::Unlimited().max_work) {
    count(flag, value, help, most)
        ->type_name("SIZE")
        ->transform(CLI::AsSizeValue(/*kb_is_1000=*/true).description(""));
  };

  config.threads = UsableCores();
  std::string log_level = "info";
  app.add_option("--data-dir", config.data_dir, "Where the graphs are stored")->type_name("DIR");
  app.add_option("--listen", config.listen, "Where to serve; port 0 picks a free one")
      ->type_name("HOST:PORT");
  app.add_option("--address-file", config.address_file, "Gets HOST:PORT once the daemon serves")
      ->type_name("FILE");
  app.add_option("--threads", config.threads, "Threads of one search")
      ->type_name("N")
      ->check(CLI::Range(1, 1024).description(""));
  app.add_option("--log-level", log_level, "debug, info, warn or error")
      ->type_name("LEVEL")
      ->check(CLI::IsMember({"debug", "info", "warn", "error"}).description(""));

  app.option_defaults()->group("Storage");
  size("--history-size", config.history_bytes, "Changes kept for watches, per graph, as in 500MiB");
  count("--snapshot-every", config.snapshot_every, "Most revisions between two snapshots");
  count("--remembered-ids", config.remembered_ids, "Batch ids kept for retries, per graph");

  app.option_defaults()->group("Limits");
  count("--max-batch-size", config.max_batch_size, "Updates in one batch");
  count("--max-load-size", config.max_load_size, "Edges in one bulk load");
  size("--max-request-size", config.max_request_bytes, "One request message", uint64_t{1} << 30);
  count("--max-name-bytes", config.max_name_bytes, "Length of a vertex name", kLongestName);
  count("--max-changes", config.budget.max_changes, "Groups that one batch adds and removes");
  count("--max-members", config.budget.max_members, "Vertices in those groups, summed");
  count("--max-work", config.budget.max_work, "Search steps of one batch, load or alter");
  count("--max-groups", config.budget.max_groups, "Groups that one graph tracks");
  count("--max-search-work", config.budget.max_search_work,
        "Steps spent on the maximum biclique before an answer is given as inexact");

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    std::cerr << "bicliqued: " << error.what() << "; see bicliqued --help\n";
    return 2;
  }
  spdlog::set_level(spdlog::level::from_str(log_level));
  return std::nullopt;
}

}  // namespace biclique::server
