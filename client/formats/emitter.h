// Where a format puts its updates, errors and notes.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "client/formats/meaning/name_watch.h"
#include "client/formats/reader.h"
#include "client/formats/text/filters.h"
#include "client/formats/text/line_reader.h"

namespace biclique::formats {

// Checks and converts names, and cuts the updates into batches.
class Emitter {
 public:
  // What is counted aloud.
  enum class Remark : uint8_t {
    kComment,
    kRepeatedHeader,
    kFiltered,
    kIncomplete,
    kNoChange,
    kNullName,
    kBareUpdate
  };

  // The references must outlive it. `file` is the input, if that can be read again.
  Emitter(LineReader& lines, const ReadOptions& options, ReadReport& report, std::string file = "")
      : lines_(lines), options_(options), report_(report), file_(std::move(file)) {}

  LineReader& lines() const { return lines_; }
  const ReadOptions& options() const { return options_; }
  ReadReport& report() const { return report_; }
  const std::string& file() const { return file_; }
  // Whether the input may be a stream that feeds a graph, with no end to wait for.
  bool is_live() const { return options_.separate_records || (options_.max_wait && file_.empty()); }

  // Empties `out`, and makes it the target of the next `limit` updates. Any beyond those are held
  // for the next call.
  void Begin(size_t limit, UpdateBuffer& out);
  bool holds_more() const { return passed_on_ < held_.size(); }

  // The row, which may have more lines, starts at the line just read.
  void StartRow() { row_ = lines_.number(); }
  uint64_t row() const { return row_; }

  // Of names as they are in the file.
  absl::Status Add(std::string_view left, std::string_view right) {
    return Add({left, right, options_.operation});
  }
  absl::Status Add(EdgeUpdate update);
  // Of names that are known to be non-empty UTF-8.
  absl::Status AddChecked(const EdgeUpdate& update);
  // A short cut for a row of plain names with one `separator` between them. Each is a right name
  // for `left`, or if that is empty, for the first one. False, having done nothing, for any other
  // row.
  bool AddPlainRow(std::string_view left, std::string_view row, char separator);
  // `text` as UTF-8, if the file's encoding explains it.
  std::string Decoded(std::string_view text);

  absl::Status Error(const std::string& problem) const { return lines_.ErrorAt(row_, problem); }
  // For a change that must not be passed over, since that would leave wrong edges.
  absl::Status Halt(std::string_view problem) const;
  void Note(const std::string& note) const;
  // A note that the reading may be wrong.
  void Doubt(const std::string& doubt) const;
  // Of the row, or of an earlier `line`.
  void Count(Remark remark, uint64_t line = 0);
  absl::Status Skip(Remark remark) {
    Count(remark);
    return absl::OkStatus();
  }
  // Notes the counts that are new. Before the `last` time, only those that have doubled.
  // Those of remarks before `from` wait.
  void ReportCounts(bool last, Remark from = Remark::kComment);
  // Tells the user if the graph is not of the kind that the file has.
  void ExpectKind(Kind kind, const char* file_is) const;

 private:
  struct Counted {
    uint64_t rows = 0;
    uint64_t first_line = 0;
    uint64_t reported = 0;
  };
  enum class Encoding : uint8_t { kUnknown, kUtf8, kWindows };

  // May point `name` at `converted`.
  absl::Status CheckName(std::string_view& name, const char* side, std::string& converted);
  bool FromWindows(std::string_view text, std::string& converted);
  void Watch(const EdgeUpdate& update);

  LineReader& lines_;
  const ReadOptions& options_;
  ReadReport& report_;
  const std::string file_;
  BySide<NameWatch> watches_;
  Time clock_ = kNoTime;
  bool told_late_ = false;
  UpdateBuffer* out_ = nullptr;
  size_t limit_ = 0;
  UpdateBuffer held_;
  size_t passed_on_ = 0;
  uint64_t row_ = 0;
  std::array<Counted, static_cast<size_t>(Remark::kBareUpdate) + 1> counts_;
  Encoding encoding_ = Encoding::kUnknown;
  std::unique_ptr<Codec> windows_;
  std::vector<uint32_t> ends_;  // Of the names in a plain row.
  std::string left_;
  std::string right_;
};

}  // namespace biclique::formats
