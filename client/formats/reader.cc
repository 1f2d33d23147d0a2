#include "client/formats/reader.h"

#include <algorithm>
#include <filesystem>
#include <limits>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/formats/containers/open.h"
#include "client/formats/format.h"
#include "client/formats/layout/table.h"
#include "client/formats/sorted_reader.h"
#include "core/base/status_assign.h"

namespace biclique::formats {

namespace {

// Formats with a mark of their own. Any other file is a table.
struct Marked {
  std::string_view name;
  bool (*matches)(const Sample&);
  std::unique_ptr<Format> (*make)(Emitter&);
};

constexpr Marked kMarked[] = {{"mtx", IsMatrixMarket, MakeMatrixMarket},
                              {"pajek", IsPajek, MakePajek},
                              {"dimacs", IsDimacs, MakeDimacs},
                              {"cxt", IsBurmeister, MakeBurmeister}};

std::string CanonicalFormat(const std::string& given) {
  constexpr std::pair<std::string_view, const char*> kAliases[] = {
      {"matrix-market", "mtx"}, {"matrixmarket", "mtx"},     {"net", "pajek"},
      {"burmeister", "cxt"},    {"json", "jsonl"},           {"ndjson", "jsonl"},
      {"fimi", "transactions"}, {"baskets", "transactions"}, {"edgelist", "edges"},
      {"excel", "xlsx"}};
  std::string name = absl::AsciiStrToLower(given);
  for (const auto& [alias, format] : kAliases) {
    if (name == alias) return format;
  }
  return name;
}

class Reader final : public UpdateReader {
 public:
  Reader(std::unique_ptr<LineReader> lines, ReadOptions options, bool converted,
         const std::string& file)
      : lines_(std::move(lines)),
        options_(std::move(options)),
        emitter_(*lines_, options_, report_, file) {
    report_.converted = converted;
    report_.split = options_.split;
  }

  // The phases of detection are the container (OpenLines), the format (here), a table's layout
  // (DetectTable) and the meaning of its columns (ChooseColumns). All judge by one sample, and each
  // adds to the report. The result is a Format, which reads the lines.
  absl::Status Detect() {
    std::string_view line;
    while (lines_->number() < options_.skip_lines && lines_->Next(line)) {
    }
    const Sample sample = TakeSample(*lines_, options_);
    for (const Marked& marked : kMarked) {
      if (options_.format.empty() ? !marked.matches(sample) : options_.format != marked.name)
        continue;
      if (options_.times || !options_.columns.empty() || !options_.where.empty()) {
        return absl::InvalidArgumentError(
            absl::StrCat(lines_->name(), ": the format ", std::string(marked.name),
                         " has no columns or times; drop --columns, --where and the window, or add "
                         "--format edges"));
      }
      report_.format = marked.name;
      format_ = marked.make(emitter_);
      return absl::OkStatus();
    }
    const bool baskets = options_.format == "transactions" && sample.FirstData().starts_with('[');
    if (options_.format.empty() || baskets ? IsJsonLines(sample) : options_.format == "jsonl") {
      BICLIQUE_ASSIGN(format_, MakeJsonLines(sample, emitter_));
      return absl::OkStatus();
    }
    const auto table = DetectTable(sample, emitter_);
    if (!table.ok()) return lines_->status().ok() ? table.status() : lines_->status();
    while (lines_->number() + 1 < table->first_line && lines_->Next(line)) {
      if (HasCommentMark(line) && table->comments.Skips(line))
        emitter_.Count(Emitter::Remark::kComment, lines_->number());
    }
    format_ = table->shape == Table::Shape::kEdges ? MakeEdgeList(*table, emitter_)
                                                   : MakeRows(*table, emitter_);
    return absl::OkStatus();
  }

  absl::Status Read(size_t limit, UpdateBuffer& out) override {
    const Deadline deadline =
        options_.max_wait ? std::chrono::steady_clock::now() + *options_.max_wait : kNever;
    emitter_.Begin(limit, out);
    std::string_view line;
    while (out.size() < limit && !finished_) {
      if (!lines_->Next(line, deadline)) {
        emitter_.ReportCounts(/*last=*/lines_->ended());
        if (!lines_->ended()) break;
        finished_ = true;
        BICLIQUE_TRY(lines_->status());
        return format_->Finish();
      }
      emitter_.StartRow();
      if (absl::Status status = format_->Take(line);
          !status.ok() && lines_->number() >= options_.from_line)
        return status;
    }
    // The doubts that the first batch raises are told before anything is sent.
    if (!std::exchange(begun_, true))
      emitter_.ReportCounts(/*last=*/false, Emitter::Remark::kNullName);
    return absl::OkStatus();
  }

  bool ended() const override { return finished_ && !emitter_.holds_more(); }
  uint64_t last_line() const override { return lines_->number(); }
  uint64_t next_line() const override {
    return std::max(emitter_.holds_more() ? emitter_.row() : lines_->number() + 1,
                    options_.from_line);
  }
  const ReadReport& report() const override { return report_; }

 private:
  const std::unique_ptr<LineReader> lines_;
  const ReadOptions options_;
  ReadReport report_;
  Emitter emitter_;
  std::unique_ptr<Format> format_;
  bool begun_ = false;
  bool finished_ = false;
};

}  // namespace

absl::StatusOr<ReadOptions> Settle(const ReadOptions& options) {
  ReadOptions settled = options;
  settled.format = CanonicalFormat(options.format);
  const std::vector<std::string> known = absl::StrSplit(kFormatNames, absl::ByAnyChar(", "));
  if (settled.format == "or" ||
      (!settled.format.empty() && std::ranges::count(known, settled.format) == 0)) {
    return absl::InvalidArgumentError(
        absl::StrCat("unknown format \"", options.format, "\"; --format takes ", kFormatNames));
  }
  if (options.columns.size() == 1 || options.columns.size() > 3) {
    return absl::InvalidArgumentError("--columns takes two columns, or three: LEFT,RIGHT[,TIME]");
  }
  if (!options.left_column.empty() || !options.right_columns.empty() ||
      !options.time_column.empty()) {
    if (options.left_column.empty() || options.right_columns.empty() || !options.columns.empty()) {
      return absl::InvalidArgumentError(
          "give --left-column with --right-columns, and perhaps --time-column, in place of "
          "--columns");
    }
    settled.columns = {options.left_column, options.right_columns[0]};
    if (!options.time_column.empty()) settled.columns.push_back(options.time_column);
  }
  BICLIQUE_TRY(EdgeRules::From(options).status());
  BICLIQUE_TRY(TimeReader::Make(options.time_format, "").status());
  return settled;
}

absl::StatusOr<std::unique_ptr<UpdateReader>> OpenReader(const std::string& path,
                                                         const ReadOptions& options) {
  BICLIQUE_ASSIGN(ReadOptions settled, Settle(options));
  if (options.sort_by_time) {
    settled.times = true;
    settled.window = 0;
    settled.from_line = 0;
    settled.max_wait.reset();
  }
  const auto given = std::pair(settled.format, settled.separator);
  BICLIQUE_ASSIGN(auto lines, OpenLines(path, settled));
  const bool converted = given != std::pair(settled.format, settled.separator);
  std::error_code unknown;
  const bool is_file = path != "-" && std::filesystem::is_regular_file(path, unknown);
  auto reader = std::make_unique<Reader>(std::move(lines), std::move(settled), converted,
                                         is_file ? path : "");
  BICLIQUE_TRY(reader->Detect());
  if (options.sort_by_time) return SortByTime(std::move(reader), options.from_line);
  return reader;
}

absl::StatusOr<UpdateBuffer> ReadAll(const std::string& path, const ReadOptions& options) {
  BICLIQUE_ASSIGN(auto reader, OpenReader(path, options));
  UpdateBuffer all;
  // Room that stays unused is never touched. The cap is for files with very long rows.
  constexpr uintmax_t kShortRowBytes = 6;
  constexpr uintmax_t kMostReserved = 4'000'000;
  std::error_code unknown;
  const uintmax_t bytes = path == "-" ? 0 : std::filesystem::file_size(path, unknown);
  if (!unknown) all.Reserve(std::min(bytes / kShortRowBytes, kMostReserved));
  BICLIQUE_TRY(reader->Read(std::numeric_limits<size_t>::max(), all));
  return all;
}

}  // namespace biclique::formats
