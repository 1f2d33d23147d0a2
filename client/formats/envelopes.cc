// The envelopes in which databases report their changes.
#include "client/formats/envelopes.h"

#include <algorithm>
#include <span>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "client/formats/text/vocabulary.h"

namespace biclique::formats {

namespace {

using Json = OrderedJson;

// What each counts since 1970.
constexpr std::pair<std::string_view, absl::Duration> kTimeTypes[] = {
    {"io.debezium.time.Date", absl::Hours(24)},
    {"org.apache.kafka.connect.data.Date", absl::Hours(24)},
    {"io.debezium.time.Timestamp", absl::Milliseconds(1)},
    {"org.apache.kafka.connect.data.Timestamp", absl::Milliseconds(1)},
    {"io.debezium.time.MicroTimestamp", absl::Microseconds(1)},
    {"io.debezium.time.NanoTimestamp", absl::Nanoseconds(1)}};

// PostgreSQL's most declared digits. Longer numbers would take quadratic time.
constexpr int kMostDigits = 1000;

void Negate(std::string& bytes) {
  unsigned carry = 1;
  for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte, carry >>= 8) {
    carry += static_cast<uint8_t>(~*byte);
    *byte = static_cast<char>(carry);
  }
}

// Returns the remainder.
char DivideByTen(std::string& bytes) {
  unsigned rest = 0;
  for (char& byte : bytes) {
    rest = (rest << 8) + static_cast<uint8_t>(byte);
    byte = static_cast<char>(rest / 10);
    rest %= 10;
  }
  return static_cast<char>('0' + rest);
}

// `number` in ISO 8601, if `type` is a date or a timestamp. Else empty.
std::string LogicalTime(std::string_view type, const std::string& number) {
  for (const auto& [name, unit] : kTimeTypes) {
    if (int64_t count = 0; name == type && absl::SimpleAtoi(number, &count)) {
      return absl::FormatTime("%Y-%m-%dT%H:%M:%E6SZ", absl::UnixEpoch() + count * unit,
                              absl::UTCTimeZone());
    }
  }
  return "";
}

// The digits of a two's complement number in Base64, with the point `scale` places from their end
// and no zeros after it. Nothing if either text is not that.
std::optional<std::string> DecimalText(const std::string& base64, const std::string& scale) {
  std::string bytes;
  int places = 0;
  if (base64.size() > kMostDigits || !absl::Base64Unescape(base64, &bytes) || bytes.empty() ||
      !absl::SimpleAtoi(scale, &places) || places > kMostDigits || places < -kMostDigits) {
    return std::nullopt;
  }
  const bool negative = static_cast<int8_t>(bytes[0]) < 0;
  if (negative) Negate(bytes);
  const auto is_zero = [&] { return bytes.find_first_not_of('\0') == std::string::npos; };
  if (is_zero()) return "0";
  std::string reversed(std::max(-places, 0), '0');
  for (int place = 0; place <= places || !is_zero(); ++place) {
    if (place > 0 && place == places && !reversed.empty()) reversed += '.';
    const char digit = DivideByTen(bytes);
    if (digit != '0' || place >= places || !reversed.empty()) reversed += digit;
  }
  if (negative) reversed += '-';
  return std::string(reversed.rbegin(), reversed.rend());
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

absl::Status Truncated() {
  return absl::FailedPreconditionError(
      "the table was truncated, and the event does not name its rows. Delete the graph's edges "
      "with `biclique export GRAPH | biclique apply GRAPH - --delete`, and go on after this "
      "event");
}

bool IsDebezium(const Json& record) {
  const auto is_image = [&](const char* name) {
    return record.contains(name) &&
           (record[name].is_object() || record[name].is_null() || record.contains("source"));
  };
  const Json& op = Member(record, "op");
  const bool has_no_row = (op == "t" || op == "m") && Member(record, "source").is_object();
  return has_no_row || (record.contains("op") && (is_image("before") || is_image("after")));
}

absl::StatusOr<std::vector<JsonRow>> OpenDebezium(const Json& envelope, const Json& schema) {
  const Json& op = envelope["op"];
  if (op == "m") return std::vector<JsonRow>();  // A message, which changes no table.
  if (op == "t") return Truncated();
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

// An envelope that has the row, or an array of rows, beside the former values of what an update
// changed.
struct Convention {
  const char* operation;
  const char* row;
  const char* former;
};
// That of Maxwell and Canal, and that of GoldenGate.
constexpr Convention kConventions[] = {{"type", "data", "old"}, {"op_type", "after", "before"}};

JsonRow RowIn(const Json& envelope, const Convention& convention, const Json& image,
              Operation operation) {
  JsonRow row;
  row.operation = operation;
  row.prefix = absl::StrCat(convention.row, ".");
  for (const auto& field : envelope.items()) {
    if (field.key() != convention.row) Flatten(Json{{field.key(), field.value()}}, "", row);
  }
  for (JsonRow::Value& value : row.values) value.nested = true;
  const size_t own = row.values.size();
  Flatten(image, row.prefix, row);
  for (JsonRow::Value& value : std::span(row.values).subspan(own)) {
    const auto field = image.find(value.path.substr(row.prefix.size()));
    value.nested = field == image.end() || field->is_structured();
  }
  return row;
}

// Nothing unless `envelope` follows the convention.
std::optional<absl::StatusOr<std::vector<JsonRow>>> OpenByConvention(const Json& envelope,
                                                                     const Convention& convention) {
  if (!envelope.contains("table") && !envelope.contains("database")) return std::nullopt;
  const std::string word = absl::AsciiStrToLower(TextOf(Member(envelope, convention.operation)));
  std::vector<JsonRow> rows;
  if (word == "truncate" || (word == "t" && envelope.contains("op_type"))) return Truncated();
  if (Member(envelope, "isDdl") == true || IsIn(" bootstrap-start bootstrap-complete ", word) ||
      (envelope.contains("sql") && (word.starts_with("table-") || word.starts_with("database-")))) {
    return rows;
  }
  const bool deletes = IsIn(" delete d ", word);
  const bool updates = IsIn(" update u ", word);
  const Json& former = Member(envelope, convention.former);
  const Json& given = Member(envelope, convention.row);
  const Json& images = deletes && given.is_null() ? former : given;
  // Without its former values, an update is read as any other record that says so.
  if (!images.is_structured() || !(deletes || (updates && former.is_structured()) ||
                                   IsIn(" insert i bootstrap-insert init ", word)))
    return std::nullopt;
  for (size_t i = 0; i < (images.is_array() ? images.size() : 1); ++i) {
    const Json& image = images.is_array() ? images[i] : images;
    if (!image.is_object()) return std::nullopt;
    const Json& changed = !former.is_array() ? former : i < former.size() ? former[i] : Null();
    Json before = image;
    if (updates && changed.is_object()) {
      before.update(changed);
      rows.push_back(RowIn(envelope, convention, before, Operation::kDelete));
      // GoldenGate may leave out of the new row what is unchanged.
      before.update(image);
    }
    rows.push_back(
        RowIn(envelope, convention, before, deletes ? Operation::kDelete : Operation::kInsert));
  }
  return rows;
}

}  // namespace

absl::StatusOr<std::vector<JsonRow>> ParseJsonRecord(std::string_view line) {
  const Json whole = ParseShallow(line);
  const bool wrapped =
      whole.contains("payload") && (whole.contains("schema") || IsDebezium(whole["payload"]));
  const Json& record = wrapped ? whole["payload"] : whole;
  if (record.is_null()) return std::vector<JsonRow>();
  if (!record.is_structured())
    return absl::InvalidArgumentError(
        R"(expected UTF-8 JSON such as {"left":"ann","right":"tea"}, whole on one line)");
  const Json& schema = Member(whole, "schema");
  if (IsDebezium(record)) return OpenDebezium(record, schema);
  for (const Convention& convention : kConventions) {
    if (auto rows = OpenByConvention(record, convention)) return *std::move(rows);
  }
  std::vector<JsonRow> rows;
  rows.push_back(RowOf(record, schema));
  return rows;
}

}  // namespace biclique::formats
