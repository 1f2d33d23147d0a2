#include "client/formats/json_record.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "client/formats/meaning/logical_types.h"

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

const Json& Null() {
  static const Json kNull;
  return kNull;
}

// Null if `object` is no object, or has no such member.
const Json& Member(const Json& object, const char* name) {
  const auto found = object.find(name);
  return found == object.end() ? Null() : *found;
}

std::string TextOf(const Json& value) { return value.is_string() ? value.get<std::string>() : ""; }

// The schema of the field `name` of a struct.
const Json& FieldOf(const Json& schema, const char* name) {
  for (const Json& field : Member(schema, "fields")) {
    if (Member(field, "field") == name) return field;
  }
  return Null();
}

// Turns a decimal in Base64 into its digits.
void DecodeDecimal(const Json& field, Json& value) {
  const std::string type = TextOf(Member(field, "name"));
  std::optional<std::string> digits;
  if (type == "org.apache.kafka.connect.data.Decimal") {
    digits = DecimalText(TextOf(value), TextOf(Member(Member(field, "parameters"), "scale")));
  } else if (type == "io.debezium.data.VariableScaleDecimal") {
    digits = DecimalText(TextOf(Member(value, "value")), Member(value, "scale").dump());
  }
  if (digits) value = *digits;
}

// `schema` is Kafka Connect's, or null.
JsonRow RowOf(const Json& value, const Json& schema) {
  JsonRow row;
  row.is_array = value.is_array();
  const Json& fields = Member(schema, "fields");
  if (!fields.is_array() || !value.is_object()) {
    Flatten(value, "", row);
    return row;
  }
  Json decoded = value;
  for (const Json& field : fields) {
    const auto own = decoded.find(TextOf(Member(field, "field")));
    if (own != decoded.end()) DecodeDecimal(field, *own);
  }
  Flatten(decoded, "", row);
  for (const Json& field : fields) {
    const auto own =
        std::ranges::find(row.values, TextOf(Member(field, "field")), &JsonRow::Value::path);
    if (own != row.values.end()) own->time = LogicalTime(TextOf(Member(field, "name")), own->text);
  }
  return row;
}

bool IsEnvelope(const Json& record) {
  const auto is_image = [&](const char* name) {
    return record.contains(name) &&
           (record[name].is_object() || record[name].is_null() || record.contains("source"));
  };
  const Json& op = Member(record, "op");
  const bool has_no_row = (op == "t" || op == "m") && Member(record, "source").is_object();
  return has_no_row || (record.contains("op") && (is_image("before") || is_image("after")));
}

absl::StatusOr<std::vector<JsonRow>> OpenEnvelope(const Json& envelope, const Json& schema) {
  const Json& op = envelope["op"];
  if (op == "m") return std::vector<JsonRow>();  // A message, which changes no table.
  if (op == "t") {
    return absl::FailedPreconditionError(
        "the table was truncated, and the event does not name its rows. Delete the graph's edges "
        "with `biclique export GRAPH | biclique apply GRAPH - --delete`, and go on after this "
        "event");
  }
  if (op != "c" && op != "r" && op != "u" && op != "d") {
    return absl::InvalidArgumentError(absl::StrCat("the operation ", op.dump().substr(0, 40),
                                                   " is not c, r, u or d; fix the producer"));
  }
  const Json& connector = Member(Member(envelope, "source"), "connector");
  std::vector<JsonRow> rows;
  for (const bool old : {true, false}) {
    if (old ? op == "c" || op == "r" : op == "d") continue;
    const char* name = old ? "before" : "after";
    Json image = envelope.value(name, Json());
    if (image.is_string()) image = ParseShallow(image.get<std::string>());  // From MongoDB.
    if (!image.is_object()) {
      return absl::Status(
          old ? absl::StatusCode::kFailedPrecondition : absl::StatusCode::kInvalidArgument,
          absl::StrCat("the change has no \"", name,
                       "\"; have the database log whole rows, as with REPLICA IDENTITY FULL"));
    }
    JsonRow& row = rows.emplace_back(RowOf(image, FieldOf(schema, name)));
    row.may_be_key = connector.is_null() || connector == "postgresql";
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

std::string_view JsonRow::TimeText(std::string_view path) const {
  const Value* value = Find(path);
  return value == nullptr || value->time.empty() ? Text(path) : value->time;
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
  const Json& schema = Member(whole, "schema");
  if (IsEnvelope(record)) return OpenEnvelope(record, schema);
  std::vector<JsonRow> rows;
  rows.push_back(RowOf(record, schema));
  return rows;
}

}  // namespace biclique::formats
