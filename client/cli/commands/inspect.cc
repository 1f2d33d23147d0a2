// `biclique inspect`.
#include <algorithm>
#include <filesystem>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_join.h"
#include "client/cli/commands/command.h"
#include "client/cli/print/progress.h"

namespace biclique::cli {
namespace {

constexpr size_t kInspected = 5;  // Of the first edges, and of each side's busiest names.
constexpr size_t kReadAtOnce = 4096;

// What the updates of a file amount to.
struct Census {
  void Add(const EdgeUpdate& update) {
    if (first.size() < kInspected) first.Add(update, 0);
    ++(update.operation == Operation::kInsert ? inserts : deletes);
    ++rows.left()[absl::string_view(update.left.data(), update.left.size())];
    ++(general ? rows.left()
               : rows.right())[absl::string_view(update.right.data(), update.right.size())];
  }

  std::vector<std::pair<std::string_view, uint64_t>> Busiest(Side side) const {
    std::vector<std::pair<std::string_view, uint64_t>> best(rows[side].begin(), rows[side].end());
    const size_t shown = std::min(kInspected, best.size());
    std::ranges::partial_sort(best, best.begin() + static_cast<ptrdiff_t>(shown),
                              [](const auto& a, const auto& b) {
                                return std::tie(b.second, a.first) < std::tie(a.second, b.first);
                              });
    best.resize(shown);
    return best;
  }

  bool general = false;
  formats::UpdateBuffer first = {};
  uint64_t inserts = 0;
  uint64_t deletes = 0;
  BySide<absl::flat_hash_map<std::string, uint64_t>> rows = {};
};

// The report for a graph with times, if it reads the same edges and finds real times.
std::optional<formats::ReadReport> ReportWithTimes(const std::string& file,
                                                   formats::ReadOptions read,
                                                   const formats::ReadReport& plain) {
  if (std::error_code unknown; !std::filesystem::is_regular_file(file, unknown))
    return std::nullopt;
  read.times = true;
  read.on_note = nullptr;
  const auto reader = formats::OpenReader(file, read);
  formats::UpdateBuffer run;
  if (!reader.ok() || !(*reader)->Read(kInspected, run).ok() || run.size() == 0 ||
      run.updates()[0].time <= 100'000'000 * kSecond)
    return std::nullopt;
  while (!(*reader)->ended()) {
    if (!(*reader)->Read(kReadAtOnce, run).ok()) return std::nullopt;
  }
  const formats::ReadReport& timed = (*reader)->report();
  const bool same =
      timed.format == plain.format && timed.left == plain.left && timed.right == plain.right;
  return same ? std::optional(timed) : std::nullopt;
}

void PrintReport(const formats::ReadReport& report, Record& record) {
  const auto text = [&](const char* key, const std::string& value) {
    if (!value.empty()) record.String(key, value);
  };
  text("format", report.format);
  text("separator", report.separator);
  if (report.header_line != 0) record.Number("header_line", report.header_line);
  text("left_column", report.left);
  text("right_column", report.right);
  text("split", report.split);
  text("op_column", absl::StrJoin(report.operations, ","));
  text("time_column", report.time);
  text("time_format", report.time_format);
}

void PrintJson(const Census& census, Record& record) {
  for (const Side side : kSides) {
    const std::string word = side == Side::kLeft ? "left" : "right";
    std::vector<std::string_view> first;
    for (const EdgeUpdate& update : census.first.updates())
      first.push_back(side == Side::kLeft ? update.left : update.right);
    std::vector<std::string_view> names;
    std::vector<uint64_t> counts;
    for (const auto& [name, count] : census.Busiest(side)) {
      names.push_back(name);
      counts.push_back(count);
    }
    record.Strings("first_" + word, first)
        .Strings("busiest_" + word, names)
        .Numbers("busiest_" + word + "_updates", counts);
  }
}

void PrintText(const Census& census, const formats::ReadReport& report,
               const std::vector<std::string>& flags, Output& out) {
  out.Text("\nThe first updates:\n");
  for (const EdgeUpdate& update : census.first.updates()) {
    out.Text(update.operation == Operation::kInsert ? "  + " : "  - ")
        .Name(update.left)
        .Text("  ")
        .Name(update.right);
    out.Text(update.time == kNoTime ? "" : "  " + ShownTime(update.time)).Text("\n");
  }
  for (const Side side : kSides) {
    if (census.rows[side].empty()) continue;
    out.Text(census.general        ? "The busiest names:"
             : side == Side::kLeft ? "The busiest left names:"
                                   : "The busiest right names:");
    for (const auto& [name, count] : census.Busiest(side))
      out.Text("  ").Name(name).Text(" (").Number(count).Text(")");
    out.Text("\n");
  }
  out.Text(report.doubts.empty() ? "\nThere are no doubts.\n" : "\nDoubts:\n");
  for (const std::string& doubt : report.doubts) out.Text("  ").Text(Printable(doubt)).Text("\n");
  out.Text("\nThese flags, beside any others that you gave, pin this reading:\n ");
  for (const std::string& word : flags) out.Text(" ").Text(Printable(formats::ForShell(word)));
  out.Text("\n");
}

class InspectCommand final : public Command {
 public:
  InspectCommand()
      : Command(Target::kProcess,
                {"inspect", "Show how a file would be read, and any doubts about it",
                 "  biclique inspect ratings.csv\n"
                 "  biclique inspect members.csv --split ';' --json"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const std::string file = arguments.file.value_or("-");
    std::vector<std::string> notes;
    formats::ReadOptions read = arguments.ReadFor(arguments.options, out);
    read.times = times_ || read.names_times();
    read.on_note = [&](const std::string& note) { notes.push_back(note); };
    BICLIQUE_ASSIGN(const auto reader, formats::OpenReader(file, read));
    Census census = {.general = read.kind == Kind::kGeneral};
    absl::Status status;
    Progress progress("reading", "updates");
    for (formats::UpdateBuffer run; status.ok() && !reader->ended();) {
      status = reader->Read(kReadAtOnce, run);
      for (const EdgeUpdate& update : run.updates()) census.Add(update);
      progress.Set(census.inserts + census.deletes);
    }
    progress.End();

    // What was read before a bad line is shown too.
    formats::ReadReport report = reader->report();
    if (!status.ok()) report.doubts.emplace_back("an error stopped the reading");
    for (const std::string& note : notes) {
      if (std::ranges::none_of(report.doubts,
                               [&](const std::string& doubt) { return note.ends_with(doubt); }))
        out.Note(note);
    }
    Record record(out, arguments.json);
    const formats::ReadReport timed =
        read.times ? report : ReportWithTimes(file, read, report).value_or(report);
    const std::vector<std::string> flags = (read.columns.empty() ? timed : report).Flags();
    PrintReport(timed, record);
    record.Number("inserts", census.inserts)
        .Number("deletes", census.deletes)
        .Number("left_names", census.rows.left().size());
    if (!census.general) record.Number("right_names", census.rows.right().size());
    if (arguments.json) {
      PrintJson(census, record);
      record.Strings("doubts", report.doubts).Strings("flags", flags);
    }
    record.End();
    if (!arguments.json) PrintText(census, report, flags, out);
    return status;
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    FileArgument(flags, a);
    KindFlag(flags, a);
    flags.Switch("--times", "Read the times too, as a graph with a window does", times_);
  }

  bool times_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeInspect() { return std::make_unique<InspectCommand>(); }

}  // namespace biclique::cli
