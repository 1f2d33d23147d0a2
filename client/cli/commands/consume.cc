// `biclique consume`.
#include "client/cli/commands/command.h"
#include "client/cli/commands/kafka_flags.h"
#include "client/cli/commands/signals.h"
#include "client/cli/connectors/intake.h"

namespace biclique::cli {
namespace {

class ConsumeCommand final : public Command {
 public:
  ConsumeCommand()
      : Command(Target::kGraph,
                {"consume", "Apply the records of a Kafka topic, each exactly once",
                 "  biclique consume reviews --brokers kafka:9092 --topic reviews\n"
                 "  biclique consume reviews --brokers kafka:9092 --topic shop.public.reviews \\\n"
                 "      --columns user_id,item_id --dead-letter-topic bad-reviews"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    BICLIQUE_ASSIGN(const auto info, remote.client.DescribeGraph(remote.graph, remote.call));
    BICLIQUE_ASSIGN(options_.cluster, kafka_.Load());
    options_.topic = kafka_.topic;
    if (options_.group.empty()) options_.group = "biclique-" + remote.graph;
    options_.read = arguments.ReadFor(info.options, out);
    options_.read.on_note = Say;
    options_.batch_size = arguments.batch_size;
    const StopSignals signals;
    BICLIQUE_ASSIGN(const IntakeTotals totals, RunIntake(remote, options_, signals.token()));
    Record(out, arguments.json)
        .Number("revision", std::max(info.revision, totals.revision))
        .Number("records", totals.records)
        .Number("batches", totals.batches)
        .Number("edges_inserted", totals.edges_inserted)
        .Number("edges_deleted", totals.edges_deleted)
        .Number("dead_letters", totals.dead_letters)
        .End();
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    kafka_.Declare(flags, "The topic to read");
    flags.Text("--group", "NAME", "The consumer group that shows the lag (default: biclique-GRAPH)",
               options_.group);
    using Start = IntakeOptions::Start;
    flags.Choice<Start>(
        "--start", "WHERE",
        "Where the first run starts: earliest (default), latest, or committed by the group",
        options_.start,
        {{"earliest", Start::kEarliest},
         {"latest", Start::kLatest},
         {"committed", Start::kCommitted}});
    flags.Text("--dead-letter-topic", "NAME", "Gets the bad records, which otherwise stop it",
               options_.dead_letter_topic);
    flags.Switch("--until-end", "Stop where the topic ended at the start", options_.until_end);
    flags.Switch("--accept-gaps",
                 "Go on where compaction has removed records that were not yet read",
                 options_.accept_gaps);
    DurationFlag(flags, "--max-wait", "Send a partial batch after this long (default: 200ms)",
                 [this](auto time) { options_.max_wait = time; });
    BatchFlags(flags, a);
    FormatFlags(flags, a);
  }

  KafkaFlags kafka_;
  IntakeOptions options_;
};

}  // namespace

std::unique_ptr<Command> MakeConsume() { return std::make_unique<ConsumeCommand>(); }

}  // namespace biclique::cli
