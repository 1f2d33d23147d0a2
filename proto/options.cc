#include "proto/options.h"

#include <google/protobuf/reflection.h>

#include <cmath>
#include <string>
#include <type_traits>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace biclique::api {
namespace {

using Field = google::protobuf::FieldDescriptor;
using Message = v1::GraphOptions;

// Pairs each option with its field.
void ForEachOption(auto& options, auto link) {
  const auto pair = [&](auto& value, int number) {
    link(value, Message::descriptor()->FindFieldByNumber(number));
  };
  pair(options.kind, Message::kKindFieldNumber);
  pair(options.track, Message::kTrackFieldNumber);
  pair(options.min_left, Message::kMinLeftFieldNumber);
  pair(options.min_right, Message::kMinRightFieldNumber);
  pair(options.min_size, Message::kMinSizeFieldNumber);
  pair(options.window, Message::kWindowSecondsFieldNumber);
  pair(options.on_overflow, Message::kOnOverflowFieldNumber);
  pair(options.keep, Message::kKeepFieldNumber);
  pair(options.raise, Message::kRaiseSideFieldNumber);
  pair(options.within, Message::kWithinSecondsFieldNumber);
  pair(options.keep_rings, Message::kKeepRingsFieldNumber);
  pair(options.side_names, Message::kSideNamesFieldNumber);
  pair(options.listing, Message::kListingFieldNumber);
}

// Put and Get, for each type of option.
const google::protobuf::Reflection& Fields() { return *Message::GetReflection(); }

void Put(uint32_t value, const Field* field, Message& out) {
  Fields().SetUInt32(&out, field, value);
}
void Get(uint32_t& value, const Field* field, const Message& in) {
  value = Fields().GetUInt32(in, field);
}
void Put(uint64_t value, const Field* field, Message& out) {
  Fields().SetUInt64(&out, field, value);
}
void Get(uint64_t& value, const Field* field, const Message& in) {
  value = Fields().GetUInt64(in, field);
}
void Put(Time value, const Field* field, Message& out) {
  Fields().SetDouble(&out, field, ToSeconds(value));
}
void Get(Time& value, const Field* field, const Message& in) {
  value = FromSeconds(Fields().GetDouble(in, field));
}

// An enum has its values in the order of the API's, which starts with one for "unset".
template <typename Enum>
constexpr int kFirstNumber = requires { Enum::kUnset; } ? 0 : 1;

template <typename Enum>
  requires std::is_enum_v<Enum>
void Put(Enum value, const Field* field, Message& out) {
  Fields().SetEnumValue(&out, field, static_cast<int>(value) + kFirstNumber<Enum>);
}
template <typename Enum>
  requires std::is_enum_v<Enum>
void Get(Enum& value, const Field* field, const Message& in) {
  const int number = Fields().GetEnumValue(in, field);
  if (number > 0 && number < field->enum_type()->value_count())
    value = static_cast<Enum>(number - kFirstNumber<Enum>);
}

template <typename T>
void Put(const std::optional<T>& value, const Field* field, Message& out) {
  if (value) Put(*value, field, out);
}
template <typename T>
void Get(std::optional<T>& value, const Field* field, const Message& in) {
  if (Fields().HasField(in, field)) Get(value.emplace(), field, in);
}

void Put(const std::vector<Time>& values, const Field* field, Message& out) {
  for (const Time value : values) Fields().AddDouble(&out, field, ToSeconds(value));
}
void Get(std::vector<Time>& values, const Field* field, const Message& in) {
  for (const double value : Fields().GetRepeatedFieldRef<double>(in, field))
    values.push_back(std::isnan(value) ? -1 : FromSeconds(value));
}
void Put(const std::vector<std::string>& values, const Field* field, Message& out) {
  for (const std::string& value : values) Fields().AddString(&out, field, value);
}
void Get(std::vector<std::string>& values, const Field* field, const Message& in) {
  for (int i = 0; i < Fields().FieldSize(in, field); ++i)
    values.push_back(Fields().GetRepeatedString(in, field, i));
}

void Put(const Tracked& track, const Field*, Message& out) {
  for (const IndexInfo& info : kIndexInfos) {
    if (track.*info.tracked) out.add_track(ToProto(info.index));
  }
}
void Get(Tracked& track, const Field*, const Message& in) {
  for (const IndexInfo& info : kIndexInfos) {
    track.*info.tracked = std::count(in.track().begin(), in.track().end(), ToProto(info.index)) > 0;
  }
}

absl::Status UnknownValue(int number, const Field& field) {
  const google::protobuf::EnumDescriptor& type = *field.enum_type();
  const size_t prefix = type.value(0)->name().rfind('_') + 1;
  std::vector<std::string> names;
  for (int i = 1; i < type.value_count(); ++i)
    names.push_back(absl::AsciiStrToLower(type.value(i)->name().substr(prefix)));
  return absl::InvalidArgumentError(absl::StrCat("unknown value ", number, " of `", field.name(),
                                                 "`; use ", absl::StrJoin(names, " or ")));
}

}  // namespace

v1::GraphOptions ToProto(const GraphOptions& options) {
  Message message;
  ForEachOption(options,
                [&](const auto& value, const Field* field) { Put(value, field, message); });
  return message;
}

GraphOptions FromProto(const v1::GraphOptions& message) {
  GraphOptions options;
  ForEachOption(options, [&](auto& value, const Field* field) { Get(value, field, message); });
  return options;
}

absl::Status CheckValues(const v1::GraphOptions& message) {
  if (const double window = message.window_seconds();
      window != 0 && (std::isnan(window) || FromSeconds(window) <= 0)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the window is ", window, " seconds; give a length above zero"));
  }
  std::vector<const Field*> given;
  Fields().ListFields(message, &given);
  for (const Field* field : given) {
    if (field->enum_type() == nullptr) continue;
    for (int i = 0; i < (field->is_repeated() ? Fields().FieldSize(message, field) : 1); ++i) {
      const int number = field->is_repeated() ? Fields().GetRepeatedEnumValue(message, field, i)
                                              : Fields().GetEnumValue(message, field);
      if (number < 1 || number >= field->enum_type()->value_count())
        return UnknownValue(number, *field);
    }
  }
  return absl::OkStatus();
}

v1::EffectiveSizes ToProto(const EffectiveSizes& sizes) {
  v1::EffectiveSizes message;
  message.set_min_left(sizes.min_left);
  message.set_min_right(sizes.min_right);
  message.set_min_size(sizes.min_size);
  return message;
}

EffectiveSizes FromProto(const v1::EffectiveSizes& sizes) {
  return {sizes.min_left(), sizes.min_right(), sizes.min_size()};
}

v1::Index ToProto(Index index) { return static_cast<v1::Index>(static_cast<int>(index) + 1); }

}  // namespace biclique::api
