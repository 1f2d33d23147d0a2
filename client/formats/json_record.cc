#include "client/formats/json_record.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"

namespace biclique::formats {

namespace {

using Json = nlohmann::ordered_json;

// The depth is bounded because values are walked, freed and copied by recursion.
Json ParseShallow(std::string_view text) {
  constexpr int kMostDepth = 16;
  return Json::parse(
      text, [](int depth, Json::parse_event_t, Json&) { return depth <= kMostDepth; },
      /*allow_exceptions=*/false);
}

// NOLINTNEXTLINE(misc-no-recursion): ParseShallow bounds the depth.
void Flatten(const Json& value, const std::string& prefix, JsonRow& row) {
  size_t number = 0;
  for (auto field = value.begin(); field != value.end(); ++field) {
    std::string path = prefix + (value.is_array() ? absl::StrCat(++number) : field.key());
    if (field->is_structured()) {
      Flatten(*field, path + ".", row);
      continue;
    }
    // Data frames write whole numbers as 7.0 where a value is missing.
    const double real = field->is_number_float() ? field->get<double>() : 0.5;
    const bool whole = real == std::floor(real) && std::abs(real) < 1e15;
    std::string text = field->is_string() ? field->get<std::string>()
                       : field->is_null() ? ""
                       : whole            ? absl::StrCat(static_cast<int64_t>(real))
                                          : field->dump();
    row.values.push_back({std::move(path), std::move(text),
                          field->is_string() || field->is_number_integer() || whole,
                          !prefix.empty()});
  }
}

JsonRow RowOf(const Json& value) {
  JsonRow row;
  row.is_array = value.is_array();
  Flatten(value, "", row);
  return row;
}

bool IsEnvelope(const Json& record) {
  const auto is_image = [&](const char* name) {
    return record.contains(name) &&
           (record[name].is_object() || record[name].is_null() || record.contains("source"));
  };
  return record.contains("op") && (is_image("before") || is_image("after"));
}

absl::StatusOr<std::vector<JsonRow>> OpenEnvelope(const Json& envelope) {
  const Json& op = envelope["op"];
  if (op != "c" && op != "r" && op != "u" && op != "d") {
    return absl::InvalidArgumentError(absl::StrCat(
        "the operation ", op.dump().substr(0, 40),
        " is not c, r, u or d; after a truncation, drop the graph and go on with --from-line"));
  }
  std::vector<JsonRow> rows;
  for (const bool old : {true, false}) {
    if (old ? op == "c" || op == "r" : op == "d") continue;
    const char* name = old ? "before" : "after";
    Json image = envelope.value(name, Json());
    if (image.is_string()) image = ParseShallow(image.get<std::string>());  // From MongoDB.
    if (!image.is_object()) {
      return absl::InvalidArgumentError(
          absl::StrCat("the change has no \"", name,
                       "\"; have the database log whole rows, as with REPLICA IDENTITY FULL"));
    }
    JsonRow& row = rows.emplace_back(RowOf(image));
    row.operation = old ? Operation::kDelete : Operation::kInsert;
    const Json& source = envelope.contains("source") && envelope["source"].contains("ts_ms")
                             ? envelope["source"]
                             : envelope;
    if (source.contains("ts_ms")) row.time = source["ts_ms"].dump();
  }
  return rows;
}

}  // namespace

const JsonRow::Value* JsonRow::Find(std::string_view path) const {
  const auto found = std::ranges::find(values, path, &Value::path);
  return found == values.end() ? nullptr : &*found;
}

std::string_view JsonRow::Text(std::string_view path) const {
  const Value* value = Find(path);
  return value == nullptr ? std::string_view() : value->text;
}

absl::StatusOr<std::vector<JsonRow>> ParseJsonRecord(std::string_view line) {
  const Json whole = ParseShallow(line);
  const bool wrapped =
      whole.contains("payload") && (whole.contains("schema") || IsEnvelope(whole["payload"]));
  const Json& record = wrapped ? whole["payload"] : whole;
  if (record.is_null()) return std::vector<JsonRow>();
  if (!record.is_structured())
    return absl::InvalidArgumentError(
        R"(expected UTF-8 JSON such as {"left":"ann","right":"tea"}, whole on one line)");
  if (IsEnvelope(record)) return OpenEnvelope(record);
  std::vector<JsonRow> rows;
  rows.push_back(RowOf(record));
  return rows;
}

}  // namespace biclique::formats
