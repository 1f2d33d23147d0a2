#include "client/formats/edge_list.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/formats/fields.h"
#include "client/formats/json_lines.h"
#include "client/names.h"

namespace biclique::formats {
namespace {

constexpr const char* kSides[] = {"left", "right"};

// Non-empty printable ASCII, which needs no further check.
bool IsPlain(std::string_view name) {
  bool plain = !name.empty();
  for (const char c : name) plain &= static_cast<signed char>(c) >= ' ';
  return plain;
}

std::string_view WithoutCr(std::string_view line) {
  return line.ends_with('\r') ? line.substr(0, line.size() - 1) : line;
}

class EdgeList final : public UpdateReader {
 public:
  EdgeList(std::unique_ptr<LineReader> lines, ReadOptions options)
      : lines_(std::move(lines)), options_(std::move(options)), want_header_(options_.header) {}

  absl::Status Configure() {
    const std::string& format = options_.format;
    if (format == "whitespace" || format == "tsv" || format == "csv") {
      splitter_.emplace(format == "tsv" ? '\t' : format == "csv" ? ',' : kBlanks);
    } else if (!format.empty()) {
      return absl::InvalidArgumentError(
          absl::StrCat("unknown format \"", format, "\"; --format takes whitespace, tsv or csv"));
    }
    if (options_.columns.empty()) return absl::OkStatus();
    if (options_.columns.size() != 2) {
      return absl::InvalidArgumentError("--columns takes two columns: LEFT,RIGHT");
    }
    for (size_t side = 0; side < 2; ++side) {
      int32_t number = 0;
      named_[side] = !absl::SimpleAtoi(options_.columns[side], &number);
      want_header_ |= named_[side];
      if (named_[side]) continue;
      if (number < 1) return absl::InvalidArgumentError("--columns counts columns from 1");
      column_[side] = static_cast<size_t>(number) - 1;
    }
    return absl::OkStatus();
  }

  absl::Status Read(size_t limit, UpdateBuffer& out) override {
    out.Clear();
    std::string_view line;
    while (out.size() < limit && lines_->Next(line)) {
      if (TakePlainRow(line, out)) continue;
      size_t first = 0;
      while (first < line.size() && (line[first] == ' ' || line[first] == '\t')) ++first;
      if (WithoutCr(line).size() == first || line[first] == '#' || line[first] == '%') continue;
      row_line_ = lines_->number();
      const char lead = line[first];
      if (!splitter_ && (json_ || line.substr(first).starts_with("{\""))) {
        json_ = true;
        if (auto status = TakeJson(line, out); !status.ok()) return status;
        continue;
      }
      if (!splitter_) splitter_.emplace(DetectSeparator(WithoutCr(line)));
      absl::Status status = SplitRow(line);
      if (status.ok() && std::exchange(want_header_, false)) {
        status = TakeHeader();
      } else if (status.ok() && row_line_ >= options_.from_line) {
        status = TakeUpdate(lead, out);
      }
      if (!status.ok()) return status;
    }
    return lines_->status();
  }

  uint64_t next_line() const override { return std::max(lines_->number() + 1, options_.from_line); }

 private:
  absl::Status Error(const std::string& problem) const {
    return lines_->ErrorAt(row_line_, problem);
  }

  absl::Status TakeJson(std::string_view line, UpdateBuffer& out) const {
    if (row_line_ < options_.from_line) return absl::OkStatus();
    std::string left;
    std::string right;
    const absl::Status status = ParseJsonEdge(line, left, right);
    if (!status.ok()) return Error(std::string(status.message()));
    out.Add({left, right, options_.operation}, row_line_);
    return status;
  }

  // A short cut for the commonest row: two names of printable ASCII and one separator.
  bool TakePlainRow(std::string_view line, UpdateBuffer& out) const {
    if (!splitter_ || want_header_ || column_[0] != 0 || column_[1] != 1 ||
        lines_->number() < options_.from_line ||
        (options_.inserts_only && options_.operation == Operation::kDelete)) {
      return false;
    }
    // Blanks, quotes, commas, signs and comment marks all sort before the point.
    const auto end_of_name = [line](size_t at) {
      while (at < line.size() && static_cast<signed char>(line[at]) >= '.') ++at;
      return at;
    };
    const size_t middle = end_of_name(0);
    if (middle == 0 || middle + 1 >= line.size() || line[middle] != splitter_->separator() ||
        end_of_name(middle + 1) != line.size()) {
      return false;
    }
    out.Add({line.substr(0, middle), line.substr(middle + 1), options_.operation},
            lines_->number());
    return true;
  }

  // A quoted field of a CSV file may go on over the following lines.
  absl::Status SplitRow(std::string_view line) {
    using Result = FieldSplitter::Result;
    Result result = splitter_->Split(WithoutCr(line));
    if (result == Result::kOpenQuote) joined_ = line;
    while (result == Result::kOpenQuote) {
      if (joined_.size() > LineReader::kMaxLineBytes || !lines_->Next(line)) {
        return lines_->status().ok() ? Error("a quote is never closed") : lines_->status();
      }
      joined_.append("\n").append(line);
      if (std::count(line.begin(), line.end(), '"') % 2 == 1) {
        result = splitter_->Split(WithoutCr(joined_));
      }
    }
    if (result == Result::kOk) return absl::OkStatus();
    return Error("text follows a closing quote; inside quotes, write a quote as \"\"");
  }

  absl::Status TakeHeader() {
    const auto& fields = splitter_->fields();
    header_size_ = fields.size();
    for (size_t side = 0; side < 2; ++side) {
      if (!named_[side]) continue;
      const auto found = std::find(fields.begin(), fields.end(), options_.columns[side]);
      if (found == fields.end()) {
        return Error(absl::StrCat("the header has no column \"", options_.columns[side],
                                  "\"; give --columns a name from this line, or a number"));
      }
      column_[side] = static_cast<size_t>(found - fields.begin());
    }
    return absl::OkStatus();
  }

  // `lead` is the row's first character, which tells a sign from a quoted name.
  absl::Status TakeUpdate(char lead, UpdateBuffer& out) {
    const auto& fields = splitter_->fields();
    const bool has_sign = (lead == '+' || lead == '-') && fields[0].size() == 1;
    Operation operation = options_.operation;
    if (has_sign) operation = lead == '+' ? Operation::kInsert : Operation::kDelete;
    if (operation == Operation::kDelete && options_.inserts_only) {
      return Error("a load cannot delete an edge; use `biclique apply` for a file of updates");
    }
    std::array<std::string_view, 2> names;
    for (size_t side = 0; side < 2; ++side) {
      // A header may have a column for the sign. Numbers always count from after it.
      const bool shift = has_sign && (!named_[side] || fields.size() > header_size_);
      const size_t column = column_[side] + (shift ? 1 : 0);
      if (column >= fields.size()) return MissingField(side, column);
      names[side] = fields[column];
      if (IsPlain(names[side])) continue;
      if (auto status = CheckName(names[side], kSides[side]); !status.ok()) return status;
    }
    out.Add({names[0], names[1], operation}, row_line_);
    return absl::OkStatus();
  }

  absl::Status MissingField(size_t side, size_t column) const {
    const char separator = splitter_->separator();
    return Error(absl::StrCat("expected at least ", column + 1, " fields separated by ",
                              separator == '\t'  ? "tabs"
                              : separator == ',' ? "commas"
                                                 : "spaces",
                              " but found ", splitter_->fields().size(), ", so the ", kSides[side],
                              " name is missing; fix the line, or set --format or --columns"));
  }

  absl::Status CheckName(std::string_view name, const char* side) const {
    if (name.find('\0') != std::string_view::npos) {
      return Error("found a NUL byte; the file must be uncompressed UTF-8 text");
    }
    if (const size_t cr = name.find('\r');
        cr != std::string_view::npos && name.substr(cr, 2) != "\r\n") {
      return Error("found a carriage return inside the line; lines must end in LF or CRLF");
    }
    const absl::Status status = client::CheckVertexName(name, side);
    return status.ok() ? status : Error(std::string(status.message()));
  }

  std::unique_ptr<LineReader> lines_;
  ReadOptions options_;
  bool want_header_;
  bool json_ = false;
  std::optional<FieldSplitter> splitter_;
  std::array<size_t, 2> column_ = {0, 1};
  std::array<bool, 2> named_ = {false, false};
  size_t header_size_ = 0;
  uint64_t row_line_ = 0;
  std::string joined_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<UpdateReader>> OpenEdgeList(std::unique_ptr<LineReader> lines,
                                                           const ReadOptions& options) {
  auto reader = std::make_unique<EdgeList>(std::move(lines), options);
  if (auto status = reader->Configure(); !status.ok()) return status;
  return reader;
}

}  // namespace biclique::formats
