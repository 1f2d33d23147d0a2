#include "client/formats/emitter.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/formats/text/fields.h"
#include "client/names.h"
#include "core/base/scratch.h"
#include "core/base/status_macros.h"

namespace biclique::formats {

namespace {

bool IsHigh(char c) { return static_cast<signed char>(c) < 0; }

// Non-empty printable ASCII, which needs no further check.
bool IsPlain(std::string_view name) {
  bool plain = !name.empty();
  for (const char c : name) plain &= static_cast<signed char>(c) >= ' ';
  return plain;
}

// Western words have few accents in a row. Other scripts, in their own code pages, have only such
// bytes.
bool LooksWestern(std::string_view name) {
  return std::ranges::search_n(name, 4, true, {}, IsHigh).empty() &&
         (name.size() < 2 || !std::ranges::all_of(name, IsHigh));
}

}  // namespace

void Emitter::Begin(size_t limit, UpdateBuffer& out) {
  out.Clear();
  out_ = &out;
  limit_ = limit;
  while (holds_more() && out.size() < limit) out.Add(held_.updates()[passed_on_++], row_);
  if (holds_more()) return;
  held_.Clear();
  passed_on_ = 0;
}

absl::Status Emitter::Add(EdgeUpdate update) {
  if (!IsPlain(update.left)) BICLIQUE_TRY(CheckName(update.left, "left", left_));
  if (!IsPlain(update.right)) BICLIQUE_TRY(CheckName(update.right, "right", right_));
  return AddChecked(update);
}

absl::Status Emitter::AddChecked(const EdgeUpdate& update) {
  if (row_ < options_.from_line) return absl::OkStatus();
  if (update.operation == Operation::kDelete) {
    if (options_.inserts_only)
      return Error("a load cannot delete an edge; use `biclique apply` for a file of updates");
  } else if (options_.times && update.time == kNoTime) {
    return Error(
        "the insert has no time, which a window or --within needs; add a column of times, and name "
        "it with "
        "--columns LEFT,RIGHT,TIME, or add --skip-incomplete");
  }
  Watch(update);
  (out_->size() < limit_ ? *out_ : held_).Add(update, row_);
  return absl::OkStatus();
}

bool Emitter::AddPlainRow(std::string_view left, std::string_view row, char separator) {
  if (row_ < options_.from_line || options_.times || options_.operation != Operation::kInsert)
    return false;
  // Blanks, quotes, commas, signs and comment marks all sort before the point.
  uint32_t* ends = AtLeast(ends_, row.size() + 1);
  size_t names = 0;
  // Bytes, so that the compiler makes vectors of them.
  uint8_t plain = 1;
  uint8_t digits = 1;
  for (const char c : row) {
    plain &= static_cast<uint8_t>(c == separator) |
             static_cast<uint8_t>(static_cast<signed char>(c) >= '.');
    digits &= static_cast<uint8_t>(c == separator) |
              static_cast<uint8_t>(static_cast<uint8_t>(c - '0') < 10);
  }
  if (plain == 0 || row.starts_with(separator)) return false;
  for (size_t at = 0; at < row.size(); ++at) {
    ends[names] = static_cast<uint32_t>(at);
    names += row[at] == separator ? 1 : 0;
  }
  if (!row.ends_with(separator)) ends[names++] = static_cast<uint32_t>(row.size());
  uint32_t empty = 0;
  for (size_t i = 1; i < names; ++i) empty += ends[i] == ends[i - 1] + 1 ? 1 : 0;
  const size_t first = left.empty() ? 1 : 0;
  if (empty > 0 || names <= first || out_->size() + names - first > limit_) return false;
  row = out_->Keep(row);
  left = first == 0 ? out_->Keep(left) : row.substr(0, ends[0]);
  const std::span<const EdgeUpdate> added = out_->AddStar(left, names - first, row_, [&](size_t i) {
    const size_t begin = first + i == 0 ? 0 : ends[first + i - 1] + 1;
    return std::string_view(row.data() + begin, ends[first + i] - begin);
  });
  // One whole number tells a watch as much as many.
  for (const EdgeUpdate& update : digits != 0 ? added.first(1) : added) Watch(update);
  return true;
}

void Emitter::Watch(const EdgeUpdate& update) {
  for (const Side side : kSides) {
    const std::string_view name = side == Side::kLeft ? update.left : update.right;
    if (!watches_[side].Minds(name)) continue;
    if (const std::string doubt = watches_[side].Judge(name); !doubt.empty())
      Doubt(absl::StrCat("line ", row_, ": ", doubt));
  }
  if (IsAbsent(update.left) || IsAbsent(update.right)) Count(Remark::kNullName);
  if (options_.window == 0 || update.time == kNoTime || told_late_) return;
  clock_ = std::max(clock_, update.time);
  if (update.operation == Operation::kDelete || update.time > clock_ - options_.window) return;
  told_late_ = true;
  Doubt(absl::StrCat(
      "line ", row_,
      " is more than the window older than an earlier one. Such rows are late, and the graph "
      "drops them; --sort-by-time applies a file in the order of its times"));
}

bool Emitter::FromWindows(std::string_view text, std::string& converted) {
  if (windows_ == nullptr) {
    auto converter = ConverterFrom("WINDOWS-1252");
    if (!converter.ok()) return false;
    windows_ = *std::move(converter);
  }
  converted.resize(3 * text.size());
  std::span<char> room = converted;
  if (!windows_->Step(text, room).ok()) return false;
  converted.resize(converted.size() - room.size());
  return true;
}

std::string Emitter::Decoded(std::string_view text) {
  std::string converted;
  return !client::IsUtf8(text) && FromWindows(text, converted) ? converted : std::string(text);
}

absl::Status Emitter::CheckName(std::string_view& name, const char* side, std::string& converted) {
  if (name.find('\0') != std::string_view::npos) {
    return Error("found a NUL byte; the file must be text, with its encoding named by --encoding");
  }
  if (const size_t cr = name.find('\r');
      cr != std::string_view::npos && name.substr(cr, 2) != "\r\n") {
    return Error("found a carriage return inside the line; end all lines in the same way");
  }
  if (name.empty())
    return Error(absl::StrCat(
        "the ", side, " name is empty; fix the line, or add --skip-incomplete to skip such rows"));
  const absl::Status valid = client::CheckVertexName(name, side);
  if (std::ranges::none_of(name, IsHigh))
    return valid.ok() ? valid : Error(std::string(valid.message()));

  const Encoding found = valid.ok() ? Encoding::kUtf8 : Encoding::kWindows;
  if (!valid.ok()) {
    if (encoding_ == Encoding::kUtf8 || !LooksWestern(name) || !FromWindows(name, converted)) {
      return Error(absl::StrCat(valid.message(), ", or name the file's encoding with --encoding"));
    }
    if (encoding_ == Encoding::kUnknown) {
      Note(absl::StrCat(
          "line ", row_,
          " is not UTF-8, so read the file as Windows-1252; --encoding names another"));
    }
    name = converted;
  } else if (encoding_ == Encoding::kWindows) {
    return Error(
        "this line is UTF-8 and an earlier one is not; mend that one, or name the file's encoding "
        "with --encoding");
  }
  encoding_ = found;
  return absl::OkStatus();
}

absl::Status Emitter::Halt(std::string_view problem) const {
  const absl::Status error = Error(std::string(problem));
  return options_.separate_records ? absl::FailedPreconditionError(error.message()) : error;
}

void Emitter::Note(const std::string& note) const {
  if (options_.on_note) options_.on_note(absl::StrCat(lines_.name(), ": ", note));
}

void Emitter::Doubt(const std::string& doubt) const {
  report_.doubts.push_back(doubt);
  Note(doubt);
}

void Emitter::Count(Remark remark, uint64_t line) {
  if (line == 0) line = row_;
  if (line < options_.from_line) return;
  Counted& counted = counts_[static_cast<size_t>(remark)];
  if (counted.rows++ == 0) counted.first_line = line;
}

void Emitter::ReportCounts(bool last, Remark from) {
  // In the order of Remark.
  constexpr std::pair<const char*, const char*> kWords[] = {
      {"skipped", "as comments; --no-comments reads names that start with # or %"},
      {"skipped", "as repeats of the header"},
      {"skipped", "by --where"},
      {"skipped", "for a missing value"},
      {"skipped", "as records with no change"},
      {"read", "with a word such as NA or NULL as a name; --skip-incomplete skips them"},
      {"read", "as inserts, though an update's former edge then stays"}};
  for (auto i = static_cast<size_t>(from); i < counts_.size(); ++i) {
    Counted& counted = counts_[i];
    if (counted.rows <= (last ? 1 : 2) * counted.reported) continue;
    counted.reported = counted.rows;
    const std::string text = absl::StrCat(
        kWords[i].first, " line ", counted.first_line,
        counted.rows == 1 ? " (1 row) " : absl::StrCat(" and others (", counted.rows, " rows) "),
        kWords[i].second);
    if (i >= static_cast<size_t>(Remark::kNullName)) report_.doubts.push_back(text);
    Note(text);
  }
}

void Emitter::ExpectKind(Kind kind, const char* file_is) const {
  if (kind == options_.kind) return;
  Note(
      absl::StrCat("it is ", file_is,
                   kind == Kind::kGeneral
                       ? ", and was read into a bipartite graph; for its cliques use --kind general"
                       : ", and was read into a general graph, where equal names on its two sides "
                         "are one vertex"));
}

}  // namespace biclique::formats
