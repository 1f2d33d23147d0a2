// JSON Lines: an object or an array for each update.
#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "client/formats/format.h"
#include "client/formats/layout/columns.h"
#include "client/formats/text/times.h"
#include "core/base/status_macros.h"

namespace biclique::formats {

namespace {

using Json = nlohmann::ordered_json;

// Flat objects need no depth, and the parser's values are freed and copied by recursion.
Json Parse(std::string_view line) {
  return Json::parse(
      line, [](int depth, Json::parse_event_t, Json&) { return depth <= 1; },
      /*allow_exceptions=*/false);
}

class JsonLines final : public Format {
 public:
  explicit JsonLines(Emitter& out) : Format(out), keys_(out.options().columns) {}

  absl::Status Take(std::string_view line) override {
    if (IsBlankOrComment(line)) return absl::OkStatus();
    const Json row = Parse(line);
    if (!row.is_structured())
      return out_.Error(
          R"(expected UTF-8 JSON such as {"left":"ann","right":"tea"}, whole on one line)");
    if (keys_.empty()) BICLIQUE_TRY(ChooseKeys(row));
    std::array<std::string, 2> names;
    for (size_t side = 0; side < 2; ++side) {
      const Json* name = Field(row, keys_[side]);
      if (name != nullptr && (name->is_string() || name->is_number_integer()))
        names[side] = name->is_string() ? name->get<std::string>() : name->dump();
      if (names[side].empty()) {
        return out_.Error(absl::StrCat("\"", keys_[side],
                                       "\" is missing, empty, or neither a string nor a whole "
                                       "number; fix the line, or set --columns"));
      }
    }
    EdgeUpdate update = {names[0], names[1], out_.options().operation};
    BICLIQUE_TRY(TakeOperation(row, update.operation));
    if (out_.options().times) BICLIQUE_TRY(TakeTime(row, update.time));
    return out_.AddChecked(update);
  }

 private:
  // The elements of an array go by number, from 1.
  static const Json* Field(const Json& row, const std::string& key) {
    if (row.is_object()) return row.contains(key) ? &row[key] : nullptr;
    const uint64_t number = ParseCount(key).value_or(0);
    return number >= 1 && number <= row.size() ? &row[number - 1] : nullptr;
  }

  absl::Status ChooseKeys(const Json& row) {
    if (row.is_array()) {
      keys_ = {"1", "2", "3"};
      return absl::OkStatus();
    }
    std::vector<std::string> keys;
    for (const auto& field : row.items()) {
      if (!NamesTime(field.key()) && !NamesOperation(field.key())) keys.push_back(field.key());
    }
    if (keys.size() < 2)
      return out_.Error(R"(expected two names, as in {"left":"ann","right":"tea"})");
    const std::array<size_t, 2> pair = FindEnds(keys).value_or(std::array<size_t, 2>{0, 1});
    keys_ = {keys[pair[0]], keys[pair[1]]};
    if (keys_[0] != "left")
      out_.Note(absl::StrCat("read \"", keys_[0], "\" as left and \"", keys_[1],
                             "\" as right; --columns picks others"));
    return absl::OkStatus();
  }

  absl::Status TakeOperation(const Json& row, Operation& operation) const {
    const Json* field = row.contains("op") ? &row["op"] : Field(row, "operation");
    if (field == nullptr) return absl::OkStatus();
    const bool inserts = *field == "+" || *field == "insert";
    if (!inserts && *field != "-" && *field != "delete")
      return out_.Error(R"(the operation must be "+", "-", "insert" or "delete")");
    operation = inserts ? Operation::kInsert : Operation::kDelete;
    return absl::OkStatus();
  }

  absl::Status TakeTime(const Json& row, Time& time) {
    for (const auto& field : row.items()) {
      if (keys_.size() == 2 && NamesTime(field.key())) keys_.push_back(field.key());
    }
    const Json* field = keys_.size() > 2 ? Field(row, keys_[2]) : nullptr;
    if (field == nullptr || field->is_null()) return absl::OkStatus();
    const auto parsed = ParseTime(field->is_string() ? field->get<std::string>() : field->dump());
    if (!parsed.ok()) return out_.Error(std::string(parsed.status().message()));
    time = *parsed;
    return absl::OkStatus();
  }

  std::vector<std::string> keys_;
};

}  // namespace

bool IsJsonLines(const Sample& sample) {
  const std::string_view line = sample.FirstData();
  return line == "{" || line == "[" || line.starts_with("{\"") ||
         ((line.starts_with('{') || line.starts_with('[')) && Parse(line).is_structured());
}

std::unique_ptr<Format> MakeJsonLines(Emitter& out) { return std::make_unique<JsonLines>(out); }

}  // namespace biclique::formats
