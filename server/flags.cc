#include "server/flags.h"

#include <sched.h>

#include <CLI/CLI.hpp>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "core/duration.h"
#include "server/base/logging.h"
#include "server/base/memory.h"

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
  app.footer(
      "Each flag can also come from the environment: --data-dir is BICLIQUED_DATA_DIR.\n\n"
      "Example:\n  bicliqued --data-dir /var/lib/bicliqued --history-size 20GiB");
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
    return count(flag, value, help, most)
        ->type_name("SIZE")
        ->transform(CLI::AsSizeValue(/*kb_is_1000=*/true).description(""));
  };

  const auto duration = [&](const char* flag, Time& value, const char* help, Time least = 0) {
    return app
        .add_option_function<std::string>(
            flag, [&value](const std::string& text) { value = ParseDuration(text).value_or(0); },
            help)
        ->type_name("DURATION")
        ->default_str(FormatDuration(value))
        ->check([least](const std::string& text) {
          return std::string(ParseDuration(text).value_or(-1) >= least
                                 ? ""
                                 : "write a duration such as 20s, 5m or 30d");
        });
  };

  config.threads = UsableCores();
  config.max_memory = UsableBytes() / 5 * 4;
  std::string log_level = "info";
  std::string log_format = "text";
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

  app.add_option("--log-format", log_format, "text or json")
      ->type_name("FORMAT")
      ->check(CLI::IsMember({"text", "json"}).description(""));
  app.add_option("--metrics-listen", config.metrics_listen,
                 "Where to serve /metrics for Prometheus")
      ->type_name("HOST:PORT");
  duration("--keepalive", config.keepalive,
           "Ping a quiet client after this long, and drop it after as long again", kSecond / 10);

  app.option_defaults()->group("Access");
  app.add_option("--tls-cert", config.tls_cert, "The daemon's certificate chain, as PEM")
      ->type_name("FILE");
  app.add_option("--tls-key", config.tls_key, "Its private key")->type_name("FILE");
  app.add_option("--tls-client-ca", config.tls_client_ca,
                 "Admit only clients that this authority has signed")
      ->type_name("FILE");
  app.add_option("--token-file", config.token_file,
                 "Lines ROLE TOKEN; ROLE is read, write or admin")
      ->type_name("FILE");
  app.add_flag("--allow-insecure", config.allow_insecure,
               "Listen beyond loopback without TLS and authentication");
  app.add_flag("--allow-insecure-metrics", config.allow_insecure_metrics,
               "The same for the metrics alone");

  app.option_defaults()->group("Storage");
  app.add_option("--backup-dir", config.backup_dir,
                 "Where backups go (default: backups in the data folder)")
      ->type_name("DIR");
  app.add_option("--restore-from", config.restore_from,
                 "Fill an empty data folder from this backup, and exit")
      ->type_name("DIR");
  app.add_option("--check-backup", config.check_backup, "Read every byte of this backup, and exit")
      ->type_name("DIR")
      ->excludes("--restore-from");
  app.add_flag("--accept-loss", config.accept_loss,
               "Keep the edges left in a damaged data folder, start new histories, and exit")
      ->excludes("--restore-from", "--check-backup");
  size("--history-size", config.history_bytes,
       "Changes kept for watches and --at, per graph, as in 500MiB");
  duration("--history-age", config.history_age,
           "Forget changes, and deleted edges, after this long; 0s is never")
      ->check([](const std::string& text) {
        // Days that were taken for seconds would cost the whole history.
        return std::string(text.find_first_not_of("0123456789.") == std::string::npos
                               ? "give a unit, as in 30d"
                               : "");
      });
  count("--snapshot-every", config.snapshot_every, "Most revisions between two snapshots");
  count("--remembered-ids", config.remembered_ids, "Batch ids kept for retries, per graph");

  app.option_defaults()->group("Replicas");
  CLI::Option* brokers = app.add_option("--log-brokers", config.replication_brokers,
                                        "Be a replica, with its replication topic on this Kafka")
                             ->type_name("HOST:PORT,...");
  app.add_option("--log-topic", config.replication_topic,
                 "The replication topic; created if it is missing")
      ->type_name("NAME");
  app.add_option("--kafka-config", config.kafka_config,
                 "TLS, SASL and other properties of librdkafka")
      ->type_name("FILE")
      ->needs(brokers);
  app.add_flag("--skip-stray-records", config.skip_stray_records,
               "Pass over the records that other programs have written to the topic")
      ->needs(brokers);
  app.add_flag("--leave-log", config.leave_topic,
               "Make a replica's data folder a single daemon's, and exit")
      ->excludes("--restore-from", "--check-backup", "--accept-loss");

  app.option_defaults()->group("Limits");
  count("--max-graphs", config.max_graphs, "Graphs in the daemon");
  count("--max-subscribers", config.max_subscribers, "Open watches");
  count("--max-queries", config.max_queries, "Searches, lists and exports at once");
  size("--max-queued-writes", config.max_queued_bytes, "Batches that wait for one graph's writer");
  size("--max-memory", config.max_memory, "Resident memory past which graphs may not grow");
  duration("--max-future", config.max_future,
           "How far an edge's time may be ahead of the system's");
  count("--max-batch-size", config.max_batch_size, "Updates in one batch");
  count("--max-load-size", config.max_load_size, "Edges in one bulk load");
  size("--max-request-size", config.max_request_bytes, "One request message", uint64_t{1} << 30);
  size("--max-request-memory", config.max_request_memory,
       "All requests that are arriving (default: twice the above, and 64 MiB)")
      ->default_str("");
  count("--max-name-bytes", config.max_name_bytes, "Length of a vertex name", kLongestName);
  count("--max-changes", config.budget.max_changes, "Groups that one batch adds and removes");
  count("--max-members", config.budget.max_members, "Vertices in those groups, summed");
  count("--max-work", config.budget.max_work, "Search steps of one batch, load or alter");
  count("--max-groups", config.budget.max_groups, "Groups that one graph tracks");
  count("--max-search-work", config.budget.max_search_work,
        "Steps spent on the maximum biclique before an answer is given as inexact");

  for (CLI::Option* option : app.get_options()) {
    const std::string name = option->get_single_name();
    if (name == "help" || name == "version") continue;
    option->envname("BICLIQUED_" + absl::AsciiStrToUpper(absl::StrReplaceAll(name, {{"-", "_"}})));
  }

  try {
    app.parse(argc, argv);
    // Recent versions of CLI11 pass over a variable whose value is invalid. This makes it an error.
    for (CLI::Option* option : app.get_options()) {
      const char* value = std::getenv(option->get_envname().c_str());
      if (option->count() == 0 && value != nullptr && *value != '\0') {
        option->add_result(value)->run_callback();
      }
    }
    if (config.replication_brokers.empty() != config.replication_topic.empty()) {
      throw CLI::ValidationError("a replica needs both --log-brokers and --log-topic");
    }
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    std::cerr << "bicliqued: " << error.what() << "; see bicliqued --help\n";
    return 2;
  }
  // A load sizes its table of groups in one piece, which no poll of the memory could stop in time.
  if (app.count("--max-groups") == 0)
    config.budget.max_groups = std::min(config.budget.max_groups, config.max_memory / kGroupBytes);
  StartLogging(log_level, log_format == "json");
  return std::nullopt;
}

}  // namespace biclique::server
