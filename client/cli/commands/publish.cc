// `biclique publish`.
#include "client/cli/commands/command.h"
#include "client/cli/commands/kafka_flags.h"
#include "client/cli/commands/signals.h"
#include "client/cli/connectors/publisher.h"
#include "client/cli/options/watch_flags.h"

namespace biclique::cli {
namespace {

class PublishCommand final : public Command {
 public:
  PublishCommand()
      : Command(Target::kGraph,
                {"publish", "Write what `watch --json` prints to a Kafka topic, exactly once",
                 "  biclique publish reviews --rings --brokers kafka:9092 --topic alerts\n"
                 "  biclique publish reviews --min-left 10 --brokers kafka:9092 --topic groups"}) {
    options_.watch.start = client::FromSnapshot();
  }

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    BICLIQUE_TRY(remote.client.DescribeGraph(remote.graph, remote.call).status());
    BICLIQUE_ASSIGN(options_.watch.filter, FilterOf(arguments, remote));
    BICLIQUE_ASSIGN(options_.cluster, kafka_.Load());
    options_.topic = kafka_.topic;
    if (options_.cursor_topic.empty()) options_.cursor_topic = kafka_.topic + ".cursor";
    if (options_.name.empty()) options_.name = "biclique-" + remote.graph + "-" + kafka_.topic;
    const StopSignals signals;
    BICLIQUE_ASSIGN(const PublisherTotals totals, RunPublisher(remote, options_, signals.token()));
    Record(out, arguments.json)
        .Number("revision", totals.revision)
        .Number("events", totals.events)
        .Number("transactions", totals.transactions)
        .End();
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    kafka_.Declare(flags, "The topic to write; created if it is missing");
    flags.Text("--name", "NAME",
               "Its transactional id, and its cursor's key (default: biclique-GRAPH-TOPIC)",
               options_.name);
    flags.Text("--cursor-topic", "NAME", "Holds the cursor (default: TOPIC.cursor)",
               options_.cursor_topic);
    flags.Whole("--after", "The first run starts after this revision (default: with a snapshot)", 0,
                Flags::kAny,
                [this](uint64_t revision) { options_.watch.start = client::Cursor{revision}; });
    flags.Switch("--now", "The first run starts after the current revision",
                 [this] { options_.watch.start = client::FromNow(); });
    flags.Excludes("--after", "--now");
    flags.Number("--max-record-bytes", "A larger event goes in parts (default: 900000)",
                 options_.max_record_bytes, 1000);
    WatchFlags(flags, a, options_.watch);
  }

  KafkaFlags kafka_;
  PublisherOptions options_;
};

}  // namespace

std::unique_ptr<Command> MakePublish() { return std::make_unique<PublishCommand>(); }

}  // namespace biclique::cli
