// JSON Lines: an object or an array for each update.
#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/formats/format.h"
#include "client/formats/json_record.h"
#include "client/formats/meaning/bare_keys.h"
#include "client/formats/meaning/cells.h"
#include "client/formats/meaning/edge_rules.h"
#include "client/formats/meaning/ends.h"
#include "client/formats/meaning/operations.h"
#include "core/base/status_assign.h"

namespace biclique::formats {

namespace {

// The first row that has all the fields that most rows have.
void PutUsualRowFirst(std::vector<JsonRow>& rows) {
  std::map<std::string, size_t> counts;
  for (const JsonRow& row : rows) {
    for (const JsonRow::Value& value : row.values) ++counts[value.path];
  }
  std::erase_if(counts, [&](const auto& one) { return 2 * one.second <= rows.size(); });
  const auto usual = std::ranges::find_if(rows, [&](const JsonRow& row) {
    return std::ranges::all_of(counts,
                               [&](const auto& one) { return row.Find(one.first) != nullptr; });
  });
  if (usual != rows.end()) std::rotate(rows.begin(), usual, usual + 1);
}

class JsonLines final : public Format {
 public:
  JsonLines(EdgeRules rules, Emitter& out)
      : Format(out),
        options_(out.options()),
        rules_(std::move(rules)),
        keys_(options_.columns),
        attributes_(options_.right_columns) {}

  // A bad line is reported when it is read.
  absl::Status Study(const Sample& sample) {
    first_line_ = sample.first_number;
    for (const std::string& line : sample.lines) {
      for (JsonRow& row : ParseJsonRecord(line).value_or(std::vector<JsonRow>()))
        sample_.push_back(std::move(row));
    }
    if (sample_.empty()) return absl::OkStatus();
    if (options_.separate_records) PutUsualRowFirst(sample_);
    if (const absl::Status status = Choose(); !status.ok())
      return out_.lines().ErrorAt(sample.first_number, std::string(status.message()));
    if (!rules_.times) return absl::OkStatus();
    TimeReader& times = *rules_.times;
    const auto observe = [&](std::string_view line) {
      for (const JsonRow& row : Parse(line).value_or(std::vector<JsonRow>()))
        times.Observe(TimeOf(row));
      return times.needs_order();
    };
    if (times.needs_order()) ScanAhead(sample.first_number, out_, observe);
    if (keys_.size() > 2) out_.report().time_format = times.format();
    return absl::OkStatus();
  }

  absl::Status Take(std::string_view line) override {
    if (Skips(line, {})) return absl::OkStatus();
    auto rows = Parse(line);
    if (!rows.ok()) return Placed(rows.status());
    if (rows->empty()) return out_.Skip(Emitter::Remark::kNoChange);
    if (sample_.empty()) {
      sample_ = *rows;
      first_line_ = 0;
      if (const absl::Status status = Choose(); !status.ok())
        return out_.Error(std::string(status.message()));
      rows = sample_;
    }
    absl::Status status;
    for (size_t i = 0; i < rows->size() && status.ok(); ++i) {
      if (i + 1 == rows->size() || !KeepsEdge((*rows)[i], (*rows)[i + 1]))
        status = TakeRow((*rows)[i]);
    }
    if (std::exchange(time_is_its_own_, false)) {
      keys_.pop_back();
      rules_.times.reset();
    }
    return status;
  }

 private:
  std::vector<JsonRow> Unnested(std::vector<JsonRow> records) const {
    std::vector<JsonRow> rows;
    for (JsonRow& record : records) std::move(record).Unnest(read_, rows);
    return rows;
  }

  absl::StatusOr<std::vector<JsonRow>> Parse(std::string_view line) const {
    BICLIQUE_ASSIGN(std::vector<JsonRow> records, ParseJsonRecord(line));
    return Unnested(std::move(records));
  }

  absl::Status Placed(const absl::Status& fault) const {
    const std::string problem(fault.message());
    return absl::IsFailedPrecondition(fault) ? out_.Halt(problem) : out_.Error(problem);
  }

  // Whether these are the halves of an update that changes only other columns. Debezium's are
  // always given, as they were released.
  bool KeepsEdge(const JsonRow& before, const JsonRow& after) const {
    const auto same = [&](const std::string& key) {
      return before.Find(key) != nullptr && before.Text(key) == after.Text(key);
    };
    return !before.prefix.empty() && before.operation == Operation::kDelete &&
           after.operation == Operation::kInsert && rules_.conditions.empty() && same(keys_[0]) &&
           same(keys_[1]) && std::ranges::all_of(attributes_, same);
  }

  Field Sampled(const std::string& path) const {
    Field field = {.name = path, .flag = path};
    field.leads = path == "1" || path == "2";
    for (const JsonRow& row : sample_) {
      if (const JsonRow::Value* value = row.Find(path)) field.values.push_back(value->text);
    }
    return field;
  }

  // Null unless the field may hold operations. One may first come long after the sample.
  OperationColumn* OperationAt(const JsonRow::Value& value) {
    constexpr size_t kMostFields = 10'000;
    const bool chosen = value.path == options_.op_column;
    if (value.nested && !chosen && (!value.in_list.empty() || !MayHoldOperations(value.path)))
      return nullptr;
    auto found = operations_.find(value.path);
    if (found == operations_.end()) {
      std::optional<OperationColumn> column =
          OperationColumn::Of(Sampled(value.path), chosen, options_);
      if (!column && operations_.size() > kMostFields) return nullptr;
      found = operations_.emplace(value.path, std::move(column)).first;
    }
    std::optional<OperationColumn>& column = found->second;
    return column ? &*column : nullptr;
  }

  absl::Status Choose() {
    for (std::string& key : keys_) key = PathOf(key);
    for (std::string& key : attributes_) key = PathOf(key);
    if (keys_.empty()) FindWrappedRecords();
    read_ = keys_;
    read_.insert(read_.end(), attributes_.begin(), attributes_.end());
    for (const Condition& condition : rules_.conditions) read_.push_back(condition.column());
    read_.push_back(options_.op_column);
    sample_ = Unnested(std::move(sample_));
    if (sample_.empty()) return absl::OkStatus();
    const JsonRow& first = sample_[0];
    std::vector<Field> fields;
    for (const JsonRow::Value& value : first.values) {
      if (value.nested || IsName(value.path)) continue;
      const OperationColumn* column =
          first.operation || (first.values.size() < 3 && !Letters(value.path).ends_with("deleted"))
              ? nullptr
              : OperationAt(value);
      if (column != nullptr) BICLIQUE_TRY(column->Check());
      if (column != nullptr && column->holds_operations())
        out_.report().operations.push_back(value.path);
      if (column != nullptr && (column->holds_operations() || NamesOperation(value.path))) continue;
      fields.push_back(Sampled(value.path));
      fields.back().name.erase(0, first.prefix.size());
    }
    if (keys_.empty()) BICLIQUE_TRY(ChooseKeys(first, fields));
    std::vector<std::string> wanted;
    wanted.reserve(rules_.conditions.size() + 1);
    for (const Condition& condition : rules_.conditions) wanted.push_back(condition.column());
    if (options_.names_op_column()) wanted.push_back(options_.op_column);
    for (const std::string& path : wanted) {
      if (Sampled(path).values.empty())
        out_.Note(absl::StrCat("none of the first records has \"", path, "\""));
    }
    // The time of the change comes before any that the row has.
    for (const JsonRow::Value& value : first.values) {
      if (keys_.size() == 2 && !first.prefix.empty() && !absl::StrContains(value.path, '.') &&
          NamesTime(value.path))
        keys_.push_back(value.path);
    }
    for (const Field& field : fields) {
      if (keys_.size() == 2 && !IsName(first.prefix + field.name) &&
          (first.is_array || NamesTime(field.name)))
        keys_.push_back(first.prefix + field.name);
    }
    Describe();
    return options_.times && (keys_.size() > 2 || first.operation) ? ObserveTimes()
                                                                   : absl::OkStatus();
  }

  // The fields of the objects in an array of the first record, or with "" its own.
  std::vector<Field> FieldsIn(const std::string& list) const {
    std::vector<Field> fields;
    for (const JsonRow::Value& value : sample_[0].values) {
      if (list.empty() ? !value.nested : value.path.starts_with(list + ".1."))
        fields.push_back(
            {.name = value.path.substr(list.empty() ? 0 : list.size() + 3), .flag = value.in_list});
    }
    return fields;
  }

  // An answer from an API has its records in an array, beside a few remarks. Any other array of
  // objects gives readings to offer.
  void FindWrappedRecords() {
    constexpr size_t kFewestWrapped = 12;
    constexpr size_t kMostOffered = 3;
    const JsonRow& first = sample_[0];
    const std::vector<Field> own = FieldsIn("");
    if (first.operation || FindEnds(own)) return;
    std::map<std::string_view, size_t> sizes;
    for (const JsonRow::Value& value : first.values) ++sizes[value.in_list];
    std::multimap<size_t, std::string, std::greater<>> offers;
    for (const std::string& list :
         std::span(first.lists).first(std::min<size_t>(first.lists.size(), 50))) {
      std::vector<Field> fields = FieldsIn(list);
      if (fields.empty() && own.size() > 1 && sample_.size() >= 4)
        offers.emplace(sizes[list], own[0].name + "," + list);
      if (fields.empty()) continue;
      const std::optional<Ends> named = FindEnds(fields);
      if (!named) std::ranges::stable_partition(fields, IsKnown, &Field::name);
      const auto [left, right] = named.value_or(Ends{0, 1});
      const size_t size = sizes[fields[left].flag];
      if (named && sample_.size() == 1 && !out_.is_live() &&
          (size >= kFewestWrapped || own.size() < 2)) {
        keys_ = {fields[left].flag, fields[right].flag};
        return NoteKeys();
      }
      if (sample_.size() > 1 && !own.empty() && !named)
        offers.emplace(size, own[0].name + "," + fields[0].flag);
      if (fields.size() > 1 && !NamesMeasure(fields[right].name))
        offers.emplace(size, fields[left].flag + "," + fields[right].flag);
    }
    for (const auto& [size, columns] : offers) {
      if (context_.readings.size() < kMostOffered)
        context_.readings.push_back("--columns " + ForShell(columns));
    }
  }

  void NoteKeys() const {
    out_.Note(absl::StrCat("read \"", keys_[0], "\" as left and \"", keys_[1],
                           "\" as right; --columns picks others"));
  }

  // A column of the row in an envelope may go by its own name, or as that of the first row of
  // several.
  std::string PathOf(const std::string& key) const {
    const JsonRow& first = sample_[0];
    if (first.prefix.empty() || first.Find(key) != nullptr) return key;
    if (key.starts_with(first.prefix + "1."))
      return first.prefix + key.substr(first.prefix.size() + 2);
    return key.starts_with(first.prefix) ? key : first.prefix + key;
  }

  bool IsName(const std::string& path) const {
    return std::ranges::count(keys_, path) > 0 || std::ranges::count(attributes_, path) > 0;
  }

  void Describe() {
    ReadReport& report = out_.report();
    report.left = keys_[0];
    report.has_attributes = !attributes_.empty();
    report.right = report.has_attributes ? absl::StrJoin(options_.right_columns, ",") : keys_[1];
    if (options_.times && keys_.size() > 2) report.time = keys_[2];
    right_is_list_ =
        std::ranges::any_of(sample_, [&](const JsonRow& row) { return row.IsList(keys_[1]); });
    const std::string list = keys_[1].substr(0, keys_[1].rfind('.') + 1);
    for (const JsonRow::Value& value : sample_[0].values) {
      if (list.empty() || !value.in_list.starts_with(list) || IsName(value.in_list) ||
          !options_.op_column.empty() || !NamesOperation(value.in_list.substr(list.size())))
        continue;
      out_.Doubt("if " + Quoted(value.in_list) + " tells inserts from deletes, add --op-column " +
                 ForShell(value.in_list));
      break;
    }
    DoubtNames(Sampled(keys_[0]), Sampled(keys_[1]), out_);
  }

  absl::Status ChooseKeys(const JsonRow& first, std::span<const Field> fields) {
    constexpr size_t kMostOffered = 24;
    if (fields.size() == 1 && first.lists.size() == 1 && context_.readings.empty()) {
      keys_ = {first.prefix + fields[0].name, first.lists[0]};
      out_.Note(absl::StrCat("read \"", keys_[0], "\" as left and each name in \"", keys_[1],
                             "\" as right"));
      return absl::OkStatus();
    }
    // A nested object is likelier to hold an end than the fields beside it are.
    const bool nests =
        first.prefix.empty() && std::ranges::any_of(first.values, &JsonRow::Value::nested);
    std::optional<Ends> usual = FindEnds(fields);
    if (!usual) usual = UsualEnds(fields, !first.is_array);
    const auto is_filler = [&](size_t i) {
      return IsIn(" id type event kind directed multigraph ", Letters(fields[i].name));
    };
    std::vector<Field> offered(fields.begin(), fields.end());
    if (!usual || (nests && std::ranges::any_of(*usual, is_filler))) {
      usual.reset();
      for (const JsonRow::Value& value : first.values) {
        const std::string& path = value.general_path();
        if (value.nested && offered.size() < kMostOffered &&
            std::ranges::count(offered, path, &Field::flag) == 0)
          offered.push_back(Sampled(path));
      }
    }
    const auto scan = [&](RowVisitor visit) {
      std::vector<std::string_view> values(offered.size());
      const auto show = [&](const JsonRow& row) {
        for (size_t i = 0; i < offered.size(); ++i) values[i] = row.Text(offered[i].flag);
        return visit(values);
      };
      return first_line_ > 0 && ScanAhead(first_line_ - 1, out_, [&](std::string_view line) {
               return std::ranges::all_of(Parse(line).value_or(std::vector<JsonRow>()), show);
             });
    };
    BICLIQUE_ASSIGN(const Ends ends, JudgeEnds(offered, usual, context_, scan, out_));
    keys_ = {offered[ends[0]].flag, offered[ends[1]].flag};
    if (keys_[0] != "left" && keys_[1] != "2") NoteKeys();
    if (sample_.size() < 4 && !context_.readings.empty())
      out_.Doubt("the records may be those in an array; try " +
                 absl::StrJoin(context_.readings, " or "));
    return absl::OkStatus();
  }

  absl::Status ObserveTimes() {
    const bool own = keys_.size() > 2;
    BICLIQUE_ASSIGN(TimeReader times, own ? TimeReader::Make(options_.time_format,
                                                             sample_[0].is_array ? "" : keys_[2])
                                          : TimeReader::Make("ms", ""));
    std::vector<std::string> values;
    values.reserve(sample_.size());
    for (const JsonRow& row : sample_) values.emplace_back(TimeOf(row));
    times.Study(values, options_.separate_records);
    rules_.times = std::move(times);
    return absl::OkStatus();
  }

  std::string_view TimeOf(const JsonRow& row) const {
    return keys_.size() > 2 && (keys_[2] != "ts_ms" || row.time.empty()) ? row.TimeText(keys_[2])
                                                                         : row.time;
  }

  absl::Status TakeRow(const JsonRow& row) {
    if (!options_.whole_rows) {
      const absl::Status whole = bare_keys_.Check(row, keys_[0], keys_[1], sample_);
      if (!whole.ok()) return Placed(whole);
    }
    std::optional<Operation> operation = row.operation;
    for (const JsonRow::Value& value : row.values) {
      if (options_.times && !rules_.times && NamesTime(value.path)) {
        keys_.push_back(value.path);
        time_is_its_own_ =
            options_.separate_records && 2 * Sampled(value.path).values.size() <= sample_.size();
        BICLIQUE_TRY(ObserveTimes());
      }
      if (IsName(value.path)) continue;
      const std::string own =
          row.operation && !value.nested ? Letters(value.path.substr(row.prefix.size())) : "";
      if (row.operation && !IsIn(" deleted isdeleted deletedat ", own)) continue;
      if (OperationColumn* column = OperationAt(value))
        BICLIQUE_TRY(column->Read(value.text, operation, out_));
    }
    tested_.clear();
    for (const Condition& condition : rules_.conditions)
      tested_.push_back(row.Text(condition.column()));
    EdgeRules::Values values = {row.Text(keys_[0]),
                                row.Text(keys_[1]),
                                TimeOf(row),
                                tested_,
                                operation.value_or(options_.operation),
                                /*decoded=*/true};
    values.whole = row.operation || (row.IsList(keys_[1]) && !row.Text(keys_[0]).empty());
    std::vector<EdgeRules::Cell> lefts;
    if (row.IsList(keys_[0])) {
      BICLIQUE_TRY(Gather(row, keys_[0], {}, lefts));
    } else {
      BICLIQUE_TRY(CheckName(row, keys_[0], operation));
    }
    std::vector<EdgeRules::Cell> rights;
    for (size_t i = 0; i < attributes_.size(); ++i)
      BICLIQUE_TRY(Gather(row, attributes_[i], options_.right_columns[i], rights));
    const bool several = row.IsList(keys_[1]) || ((right_is_list_ || !options_.split.empty()) &&
                                                  row.Find(keys_[1]) != nullptr);
    if (attributes_.empty())
      BICLIQUE_TRY(several ? Gather(row, keys_[1], {}, rights)
                           : CheckName(row, keys_[1], operation));
    if (several || !attributes_.empty()) values.cells = rights;
    if (!row.IsList(keys_[0])) return rules_.Apply(values, out_);
    for (const EdgeRules::Cell& left : lefts) {
      values.left = left.text;
      BICLIQUE_TRY(rules_.Apply(values, out_));
    }
    return absl::OkStatus();
  }

  // Appends the values at `key` that are not empty.
  absl::Status Gather(const JsonRow& row, const std::string& key, std::string_view column,
                      std::vector<EdgeRules::Cell>& cells) const {
    const size_t before = cells.size();
    for (const JsonRow::Value& value : row.values) {
      if ((value.path != key && value.in_list != key) || value.text.empty()) continue;
      if (!value.is_name && column.empty()) return NoName(row, value.path);
      cells.push_back({value.text, column, /*whole=*/value.path != key});
    }
    return cells.size() == before && FieldInside(row, key) != nullptr ? NoName(row, key)
                                                                      : absl::OkStatus();
  }

  // A field of the object at `key`, or of the objects in the array there.
  static const JsonRow::Value* FieldInside(const JsonRow& row, const std::string& key) {
    const auto found =
        std::ranges::find_if(row.values, [prefix = key + "."](const JsonRow::Value& value) {
          return value.general_path().starts_with(prefix);
        });
    return found == row.values.end() ? nullptr : &*found;
  }

  absl::Status CheckName(const JsonRow& row, const std::string& key,
                         std::optional<Operation> operation) const {
    const JsonRow::Value* name = row.Find(key);
    if (name != nullptr && !name->text.empty())
      return name->is_name ? absl::OkStatus() : NoName(row, key);
    // The rules say what becomes of a row that lacks a name.
    const bool ruled =
        row.operation == Operation::kDelete
            ? options_.skip_incomplete && name != nullptr
            : options_.skip_incomplete || options_.fill_down || operation == Operation::kDelete;
    return ruled ? absl::OkStatus() : NoName(row, key);
  }

  absl::Status NoName(const JsonRow& row, const std::string& key) const {
    if (const JsonRow::Value* inside = FieldInside(row, key)) {
      return out_.Error(
          absl::StrCat("\"", key, "\" holds an object; give --columns one of its fields, such as ",
                       inside->general_path()));
    }
    return out_.Error(absl::StrCat(
        "\"", key, "\" is missing, empty, or neither a string nor a whole number; ",
        row.operation == Operation::kDelete
            ? "have the database log whole rows, as with REPLICA IDENTITY FULL, or set --columns"
            : "fix the line, or set --columns or --skip-incomplete"));
  }

  const ReadOptions& options_;
  EdgeRules rules_;
  std::vector<std::string> keys_;  // Left, right and perhaps time.
  std::vector<std::string> attributes_;
  std::vector<std::string> read_;  // The paths that the options give.
  Context context_;
  uint64_t first_line_ = 0;  // Zero if the sample had no record.
  bool right_is_list_ = false;
  bool time_is_its_own_ = false;  // The last key holds for one record alone.
  std::vector<JsonRow> sample_;
  BareKeys bare_keys_;
  std::map<std::string, std::optional<OperationColumn>> operations_;
  std::vector<std::string_view> tested_;
};

}  // namespace

bool IsJsonLines(const Sample& sample) {
  const std::string_view line = sample.FirstData();
  return line == "{" || line == "[" || line == "null" || line.starts_with("{\"") ||
         ((line.starts_with('{') || line.starts_with('[')) && ParseJsonRecord(line).ok());
}

absl::StatusOr<std::unique_ptr<Format>> MakeJsonLines(const Sample& sample, Emitter& out) {
  if (AreJsonBaskets(sample, out)) return MakeJsonBaskets(out);
  out.report().format = "jsonl";
  BICLIQUE_ASSIGN(EdgeRules rules, EdgeRules::From(out.options()));
  auto format = std::make_unique<JsonLines>(std::move(rules), out);
  BICLIQUE_TRY(format->Study(sample));
  return format;
}

}  // namespace biclique::formats
