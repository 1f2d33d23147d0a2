// `biclique apply`.
#include <algorithm>
#include <deque>
#include <thread>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/commands/refusals.h"
#include "client/cli/options/graph_options.h"
#include "client/cli/print/progress.h"
#include "client/cli/source/remote.h"

namespace biclique::cli {
namespace {

// Adds up the confirmed batches of one `apply`, and knows which lines the others came from.
class Ledger {
 public:
  Ledger(const client::GraphInfo& graph, uint64_t first_line)
      : graph_(graph), resume_line_(first_line) {
    totals_.revision = graph.revision;
    totals_.suspended = graph.suspended;
    totals_.effective = graph.effective;
  }

  void Sent(const formats::UpdateBuffer& batch, const formats::UpdateReader& reader) {
    sent_ += batch.size();
    unconfirmed_.push_back({batch.size(), reader.last_line(), reader.next_line(), batch.longest()});
  }

  void Confirmed(const client::BatchResult& result) {
    ++batches_;
    updates_ += unconfirmed_.front().updates;
    resume_line_ = unconfirmed_.front().next_line;
    unconfirmed_.pop_front();
    totals_.revision = result.revision;
    totals_.suspended = result.suspended;
    totals_.effective = result.effective;
    unlisted_ += result.unlisted ? 1 : 0;
    totals_.added += result.added;
    totals_.removed += result.removed;
    totals_.edges_inserted += result.edges_inserted;
    totals_.edges_deleted += result.edges_deleted;
    totals_.loops_dropped += result.loops_dropped;
    totals_.late_dropped += result.late_dropped;
    totals_.edges_expired += result.edges_expired;
  }

  uint64_t sent() const { return sent_; }
  uint64_t updates() const { return updates_; }

  // What the batches' results tell of the groups.
  std::string Groups() const {
    const GraphOptions& options = graph_.options;
    if (options.in_background() || (!options.track.bicliques && !options.track.cliques)) return "";
    if (totals_.suspended) return "listing suspended";
    if (totals_.effective != options.sizes()) return "minimum size " + Shown(totals_.effective);
    if (unlisted_ > 0) return "";
    const auto net = static_cast<int64_t>(totals_.added - totals_.removed);
    return absl::StrCat(graph_.edges > 0 && net >= 0 ? "+" : "", net, " groups");
  }

  void Print(Record record) const {
    record.Number("revision", totals_.revision)
        .Number("batches", batches_)
        .Number("added", totals_.added)
        .Number("removed", totals_.removed)
        .Number("edges_inserted", totals_.edges_inserted)
        .Number("edges_deleted", totals_.edges_deleted)
        .Number("loops_dropped", totals_.loops_dropped)
        .Number("late_dropped", totals_.late_dropped)
        .Number("edges_expired", totals_.edges_expired)
        .Number("unlisted_batches", unlisted_)
        .Effective(totals_.effective)
        .Suspension(totals_.suspended, "")
        .End();
  }

  // `failure`, with how far the file got and how to go on.
  absl::Status Explain(const absl::Status& failure, const std::string& file) const {
    const bool unknown = !unconfirmed_.empty() && client::OutcomeUnknown(failure);
    std::string text(failure.message());
    if (!unconfirmed_.empty() && !unknown) {
      const Span& refused = unconfirmed_.front();
      text = absl::StrCat(Shown(file), ": the batch of lines ", resume_line_, " to ",
                          refused.last_line, " was refused: ", text,
                          Locate(failure, file, refused.longest));
    }
    text += ". ";
    if (batches_ == 0) {
      absl::StrAppend(&text, unknown ? "No batch was confirmed" : "Nothing was applied");
    } else {
      absl::StrAppend(&text, "Applied everything before line ", resume_line_,
                      " (updates: ", updates_, ", batches: ", batches_,
                      ", revision: ", totals_.revision, ")");
    }
    if (unknown) {
      absl::StrAppend(&text, "; batches up to line ", unconfirmed_.back().last_line,
                      " may have been applied, and repeating them gives the same edges");
    }
    if (resume_line_ > 1) absl::StrAppend(&text, "; resume with --from-line ", resume_line_);
    return {failure.code(), text};
  }

 private:
  struct Span {
    size_t updates;
    uint64_t last_line;
    uint64_t next_line;
    formats::LongestName longest;
  };

  const client::GraphInfo& graph_;
  uint64_t sent_ = 0;
  std::deque<Span> unconfirmed_;
  client::BatchResult totals_;
  uint64_t batches_ = 0;
  uint64_t unlisted_ = 0;
  uint64_t updates_ = 0;
  uint64_t resume_line_;
};

absl::Status SendBatches(const Arguments& arguments, client::BatchOptions options, uint64_t rate,
                         formats::UpdateReader& reader, client::BatchWriter& writer, Ledger& ledger,
                         Output& out) {
  formats::UpdateBuffer batch;
  auto due = std::chrono::steady_clock::now();
  while (!reader.ended()) {
    if (absl::Status input = reader.Read(arguments.batch_size, batch); !input.ok()) {
      // The failure of an earlier batch comes first.
      BICLIQUE_TRY(writer.Flush());
      return input;
    }
    out.FlushNotes();
    if (batch.size() > 0) {
      if (rate != 0) {
        // What is confirmed shows before the wait, and a pause of the input earns no burst.
        BICLIQUE_TRY(writer.Flush());
        std::this_thread::sleep_until(due);
        due = std::max(due + std::chrono::microseconds(batch.size() * kSecond / rate),
                       std::chrono::steady_clock::now());
      }
      ledger.Sent(batch, reader);
      BICLIQUE_TRY(writer.Write(batch.updates(), options));
      if (options.expected_revision) ++*options.expected_revision;
    }
    if (batch.size() == arguments.batch_size) continue;
    // The input has ended, or is a pipe that has gone quiet.
    BICLIQUE_TRY(writer.Flush());
  }
  return writer.Flush();
}

class ApplyCommand final : public Command {
 public:
  ApplyCommand()
      : Command(Target::kGraph, {"apply", "Apply a file of inserts and deletes in batches",
                                 "  biclique apply reviews edges.tsv --batch-size 1000\n"
                                 "  echo '- alice kettle' | biclique apply reviews -"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    BICLIQUE_ASSIGN(const auto info, remote.client.DescribeGraph(remote.graph, remote.call));

    Ledger ledger(info, std::max<uint64_t>(arguments.read.from_line, 1));
    Progress progress("applying", "updates");
    bool told_suspension = false;
    const auto confirm = [&](const client::BatchResult& result) {
      if (result.suspended && !told_suspension) {
        progress.Announce(
            absl::StrCat("the listing of groups is suspended at revision ", result.revision,
                         ", as they are too many; the edges still go in. `biclique alter ",
                         remote.graph, " --keep 100000` lists the best ones"));
      }
      told_suspension = result.suspended;
      ledger.Confirmed(result);
      progress.Set(ledger.updates());
      progress.SetDetail(ledger.Groups());
    };
    const auto writer = remote.client.NewBatchWriter(remote.graph, confirm, remote.call);

    const std::string file = arguments.file.value_or("-");
    formats::ReadOptions read = arguments.ReadFor(info.options, out);
    read.window = info.options.window;
    read.max_wait = std::max(max_wait_, std::chrono::milliseconds(1));
    read.on_share = [&](double share) {
      if (share > 0 && read.from_line <= 1) {
        progress.SetTotal(static_cast<uint64_t>(static_cast<double>(ledger.sent()) / share));
      }
    };
    BICLIQUE_ASSIGN(const auto reader, formats::OpenReader(file, read));
    const absl::Status status = SendBatches(arguments, {.expected_revision = expected_revision_},
                                            rate_, *reader, *writer, ledger, out);
    progress.End();
    if (!status.ok()) return ledger.Explain(status, file);
    ledger.Print(Record(out, arguments.json));
    NoteListingBehind(info, arguments, out);
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    FileArgument(flags, a);
    BatchFlags(flags, a);
    DurationFlag(flags, "--max-wait",
                 "Send a partial batch after waiting this long for a pipe (default: 200ms)",
                 [this](auto time) { max_wait_ = time; });
    flags.Number("--rate", "At most this many updates a second, to play a file as a live stream",
                 rate_, 1);
    flags.Number("--from-line", "Skip the updates before this line", a.read.from_line, 1);
    flags.Whole("--expect-revision",
                "Fail unless the graph is at this revision and has no other writer", 0, Flags::kAny,
                [this](uint64_t revision) { expected_revision_ = revision; });
  }

  std::chrono::milliseconds max_wait_{200};
  uint64_t rate_ = 0;
  std::optional<uint64_t> expected_revision_;
};

}  // namespace

std::unique_ptr<Command> MakeApply() { return std::make_unique<ApplyCommand>(); }

}  // namespace biclique::cli
