// `biclique list`.
#include <unistd.h>

#include "client/cli/commands/command.h"
#include "client/cli/print/group_printer.h"
#include "client/cli/print/progress.h"
#include "client/cli/source/graph_source.h"

namespace biclique::cli {
namespace {

class ListCommand final : public Command {
 public:
  ListCommand()
      : Command(Target::kGraphOrFile,
                {"list", "List or count the maximal groups of a graph or a file",
                 "  biclique list reviews --left alice --min-right 3\n"
                 "  biclique list friends --vertex alice --min-size 4\n"
                 "  biclique list --file edges.tsv --count\n"
                 "  biclique list --file baskets.csv --keep 1000"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    BICLIQUE_ASSIGN(const auto source, OpenSource("list", arguments, out));
    GroupPrinter printer(out, arguments.json, arguments.csv);
    Progress progress("searching", "groups", count_ || isatty(STDOUT_FILENO) == 0);
    uint64_t listed = 0;
    const auto print = [&](const client::GroupView& group) {
      printer.Listed(group);
      progress.Set(++listed);
      return out.status();
    };
    const client::GroupCallback visit = print;
    const auto total = source->List(limit_, count_ ? nullptr : &visit);
    progress.End();
    if (total.ok()) printer.Total(count_, *total);
    return total.status();
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    flags.Number("--limit", "Stop after this many", limit_, 1);
    flags.Switch("--count", "Print only how many there are", count_);
    FilterFlags(flags, a);
    ListFlags(flags, a);
    RingFlag(flags, a, "Search only within");
    KeepFlags(flags, a);
    for (const char* name : {"--keep", "--raise"}) flags.Needs(name, "--file");
    flags.Excludes("--keep", "--ring");
    flags.Excludes("--by", "--file");
    CsvFlag(flags, a);
    flags.Excludes("--csv", "--count");
  }

  uint64_t limit_ = 0;
  bool count_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeList() { return std::make_unique<ListCommand>(); }

}  // namespace biclique::cli
