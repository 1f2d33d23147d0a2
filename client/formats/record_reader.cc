#include "client/formats/record_reader.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/formats/containers/forms.h"
#include "client/formats/format.h"
#include "client/formats/json_record.h"
#include "client/formats/layout/table.h"
#include "client/formats/meaning/words.h"
#include "client/names.h"
#include "core/base/status_assign.h"

namespace biclique::formats {
namespace {

// A pipe that is quiet once its text is read.
class RecordSource final : public Source {
 public:
  void Put(std::string_view text) {
    waiting_.append(text);
    if (!text.ends_with('\n')) waiting_ += '\n';
  }

  absl::StatusOr<std::string_view> Next(Deadline) override {
    if (waiting_.empty()) return absl::DeadlineExceededError("");
    std::swap(handed_, waiting_);
    waiting_.clear();
    return std::string_view(handed_);
  }

 private:
  std::string waiting_;
  std::string handed_;
};

bool IsOneJsonValue(std::string_view text) {
  const size_t first = text.find_first_not_of(" \t\r\n");
  return first != std::string_view::npos && (text[first] == '{' || text[first] == '[') &&
         !absl::IsInvalidArgument(ParseJsonRecord(text).status());
}

// A schema registry's serializer puts a zero and the schema's number of four bytes first.
std::string_view WithoutRegistryPrefix(std::string_view record) {
  constexpr size_t kPrefixBytes = 5;
  if (record.size() <= kPrefixBytes || record[0] != '\0') return record;
  const std::string_view rest = record.substr(kPrefixBytes);
  return rest.find('\0') == std::string_view::npos && IsOneJsonValue(rest) ? rest : record;
}

class SampledReader final : public RecordReader {
 public:
  SampledReader(const std::string& name, ReadOptions options, std::unique_ptr<RecordSource> source)
      : source_(*source),
        lines_(std::move(source), name),
        options_(std::move(options)),
        emitter_(lines_, options_, report_) {}

  absl::Status Study(std::span<const std::string> records) {
    if (!options_.encoding.empty()) {
      BICLIQUE_ASSIGN(converter_, ConverterFrom(options_.encoding));
    }
    for (const std::string& record : records) Put(record).IgnoreError();
    Sample sample = TakeSample(lines_, options_);
    const auto json = std::ranges::count_if(sample.lines, IsOneJsonValue);
    const auto rows = std::ranges::count_if(sample.lines, [](const std::string& line) {
      return !IsBlankOrComment(line) && line != "null";
    });
    if (options_.format == "jsonl" || (options_.format.empty() && 2 * json >= rows)) {
      BICLIQUE_ASSIGN(format_, MakeJsonLines(sample, emitter_));
    } else {
      BICLIQUE_ASSIGN(const Table table, DetectTable(sample, emitter_));
      if (table.shape != Table::Shape::kEdges && !table.named_rows) {
        return absl::InvalidArgumentError(
            "the rows look like baskets or a matrix, and records have no row numbers to name them; "
            "start each with its name and add --format adjacency, or add --format edges");
      }
      for (uint64_t line = 1; line < table.first_line && line <= sample.lines.size(); ++line) {
        preamble_.insert(sample.lines[line - 1]);
      }
      format_ = table.shape == Table::Shape::kEdges ? MakeEdgeList(table, emitter_)
                                                    : MakeRows(table, emitter_);
    }
    Discard();
    return absl::OkStatus();
  }

  // Reads the sample, which leaves the counts of skipped rows wrong.
  bool Recognises(std::span<const std::string> records) {
    UpdateBuffer updates;
    return !preamble_.empty() || std::ranges::any_of(records, [&](const std::string& record) {
      return Read(record, updates).ok() && updates.size() > 0;
    });
  }

  absl::Status Read(std::string_view record, UpdateBuffer& out) override {
    emitter_.Begin(SIZE_MAX, out);
    BICLIQUE_TRY(Put(record));
    for (std::string_view line; lines_.Next(line);) {
      if (preamble_.contains(line)) continue;
      emitter_.StartRow();
      if (const absl::Status status = format_->Take(line); !status.ok()) {
        Discard();
        return WithoutPlace(status);
      }
    }
    return absl::OkStatus();
  }

  absl::Status WithoutPlace(const absl::Status& status) const {
    const absl::string_view text = status.message();
    const size_t end = text.find(": ", lines_.name().size());
    if (!absl::StartsWith(text, lines_.name()) || end == absl::string_view::npos) return status;
    return {status.code(), text.substr(end + 2)};
  }

  bool settled() const override { return settled_; }
  void set_settled(bool settled) { settled_ = settled; }
  void ReportCounts(bool last) override { emitter_.ReportCounts(last); }

 private:
  absl::Status Put(std::string_view record) {
    record = WithoutRegistryPrefix(record);
    if (converter_ != nullptr) {
      converted_.resize(4 * record.size());
      std::span<char> room = converted_;
      BICLIQUE_TRY(converter_->Step(record, room));
      record = std::string_view(converted_).substr(0, converted_.size() - room.size());
    }
    if (record.find('\0') != std::string_view::npos || !client::IsUtf8(record)) {
      return absl::InvalidArgumentError(
          "it is not UTF-8 text; have the producer write JSON or rows, not Avro or Protobuf, or "
          "name the --encoding");
    }
    const bool plain = record.find('\n') == std::string_view::npos && !record.starts_with('[');
    if (plain || !IsOneJsonValue(record)) {
      source_.Put(record);
      return absl::OkStatus();
    }
    std::string one_line(record);
    std::ranges::replace(one_line, '\n', ' ');
    const std::string_view json = Trim(one_line);
    if (!IsJsonDocument(json)) {
      source_.Put(json);
      return absl::OkStatus();
    }
    auto array = std::make_unique<RecordSource>();
    array->Put(json);
    const std::unique_ptr<Source> values = JsonValuesAsLines(std::move(array));
    for (auto lines = values->Next(kNever); lines.ok(); lines = values->Next(kNever)) {
      source_.Put(*lines);
    }
    return absl::OkStatus();
  }

  void Discard() {
    for (std::string_view line; lines_.Next(line);) {
    }
  }

  RecordSource& source_;
  LineReader lines_;
  ReadOptions options_;
  ReadReport report_;
  Emitter emitter_;
  std::unique_ptr<Codec> converter_;
  std::string converted_;
  std::unique_ptr<Format> format_;
  std::set<std::string, std::less<>> preamble_;  // Headers and titles, wherever they come.
  bool settled_ = false;
};

}  // namespace

absl::Status RecordReader::Check(const ReadOptions& options) {
  BICLIQUE_ASSIGN(const ReadOptions settled, Settle(options));
  if (!settled.encoding.empty()) BICLIQUE_TRY(ConverterFrom(settled.encoding).status());
  if (!settled.format.empty() &&
      !IsIn(" edges csv tsv whitespace konect snap adjacency gmt jsonl ", settled.format)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the format ", settled.format,
                     " needs a whole file; records can be JSON, edges or adjacency lists"));
  }
  if (options.skip_lines == 0 && options.sheet.empty() && options.member.empty() &&
      !options.fill_down) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      "--skip-lines, --fill-down, --sheet and --member are for files; drop them");
}

absl::StatusOr<std::unique_ptr<RecordReader>> RecordReader::Open(
    const std::string& name, std::span<const std::string> sample, const ReadOptions& options) {
  BICLIQUE_TRY(Check(options));
  BICLIQUE_ASSIGN(ReadOptions settled, Settle(options));
  settled.separate_records = true;
  auto reader = std::make_unique<SampledReader>(name, settled, std::make_unique<RecordSource>());
  BICLIQUE_TRY(reader->WithoutPlace(reader->Study(sample)));
  settled.on_note = nullptr;
  SampledReader trial(name, settled, std::make_unique<RecordSource>());
  reader->set_settled(trial.Study(sample).ok() && trial.Recognises(sample));
  return reader;
}

}  // namespace biclique::formats
