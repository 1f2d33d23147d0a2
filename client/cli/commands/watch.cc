// `biclique watch`.
#include "absl/strings/str_format.h"
#include "client/cli/commands/command.h"
#include "client/cli/options/watch_flags.h"
#include "client/cli/print/watch_printer.h"
#include "client/cli/source/remote.h"

namespace biclique::cli {
namespace {

class WatchCommand final : public Command {
 public:
  WatchCommand()
      : Command(Target::kGraph, {"watch", "Print the groups that each revision adds and removes",
                                 "  biclique watch reviews --min-left 5 --min-right 5\n"
                                 "  biclique watch reviews --snapshot --json\n"
                                 "  biclique watch baskets --every 1s --by right --omit left\n"
                                 "  biclique watch reviews --any-left-file suspects.txt\n"
                                 "  biclique watch reviews --after 10 --until 20 --counts\n"
                                 "  biclique watch reviews --snapshot --maximum\n"
                                 "  biclique watch reviews --rings --min-score 20"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    BICLIQUE_ASSIGN(watch_.filter, FilterOf(arguments, remote));
    if (after_) {
      watch_.snapshot_if_needed = std::holds_alternative<client::FromSnapshot>(watch_.start);
      client::Cursor cursor = {*after_, history_id_, ring_sequence_, replica_};
      // The daemon looks only at the size that --keep raises.
      if (size_ > 0) cursor.effective = {size_, size_, size_};
      watch_.start = cursor;
    }
    auto printer = arguments.csv ? NewCsvWatchPrinter(out)
                                 : NewWatchPrinter(out, arguments.json, watch_.level);
    if (watch_.level == client::WatchLevel::kRings && !arguments.json) {
      BICLIQUE_ASSIGN(const auto info, remote.client.DescribeGraph(remote.graph, remote.call));
      printer = NewWatchPrinter(out, /*json=*/false, watch_.level, info.options);
    }
    NoteHigherSizes(remote);
    if (watch_.until && std::holds_alternative<client::FromSnapshot>(watch_.start)) {
      const auto info = remote.client.DescribeGraph(remote.graph, remote.call);
      if (info.ok() && info->revision > *watch_.until) {
        out.Note(absl::StrFormat(
            "revision %d has passed, so the snapshot is of the latest one; for the past, use "
            "`biclique list %s --at %d`",
            *watch_.until, remote.graph, *watch_.until));
      }
      if (!info.ok()) return info.status();
    }
    return remote.client.Watch(remote.graph, watch_, *printer, remote.call);
  }

 private:
  void NoteHigherSizes(const Remote& remote) const {
    const client::GroupFilter& asked = watch_.filter;
    if (asked.min_left + asked.min_right + asked.min_size == 0) return;
    const auto info = remote.client.DescribeGraph(remote.graph, remote.call);
    if (!info.ok() || info->options.kept() == 0) return;
    const uint32_t size = info->options.RaisedOf({asked.min_left, asked.min_right, asked.min_size});
    if (size > 0 && size < info->options.RaisedOf(info->effective))
      Say("--keep leaves the groups of at least " + Shown(info->effective));
  }

  void Declare(Flags flags, Arguments& a) override {
    flags.Whole("--after", "Start after this revision (default: the last one listed)", 0,
                Flags::kAny, [this](uint64_t revision) { after_ = revision; });
    flags.Text("--history-id", "ID",
               "The history that --after refers to; another fails, or with --snapshot takes one",
               history_id_);
    flags.Switch(
        "--snapshot",
        "Start with all current groups or, with --after, take them when the changes cannot go on",
        [this] { watch_.start = client::FromSnapshot(); });
    flags.Needs("--history-id", "--after");
    WatchFlags(flags, a, watch_);
    flags.Number("--after-size",
                 "The effective size of your copy at --after, if the graph has --keep", size_, 1);
    for (const char* name : {"--every", "--after"}) flags.Needs("--after-size", name);
    flags.Number("--after-sequence", "Skip the ring events up to this one", ring_sequence_);
    flags.Text("--replica", "ID", "The replica that those came from; another takes a snapshot",
               replica_);
    for (const char* name : {"--rings", "--after"}) flags.Needs("--after-sequence", name);
    flags.Needs("--replica", "--after");
    CsvFlag(flags, a);
    for (const char* name : {"--counts", "--maximum", "--rings"}) flags.Excludes("--csv", name);
  }

  client::WatchOptions watch_;
  std::optional<uint64_t> after_;
  std::string history_id_;
  std::string replica_;
  uint64_t ring_sequence_ = 0;
  uint32_t size_ = 0;
};

}  // namespace

std::unique_ptr<Command> MakeWatch() { return std::make_unique<WatchCommand>(); }

}  // namespace biclique::cli
