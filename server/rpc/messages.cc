#include "server/rpc/messages.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/stubs/common.h>
#include <google/protobuf/unknown_field_set.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "server/base/status.h"
#include "server/base/text.h"
#include "server/metrics/failures.h"

namespace biclique::server {
namespace {

namespace pb = google::protobuf;

// Describes the first string field in `bytes` that is not UTF-8, as `batch.updates[2].left ("x")`.
// NOLINTNEXTLINE(misc-no-recursion): the depth is that of the schema, which has no cycles.
std::optional<std::string> FindInvalidText(const pb::Descriptor& type, const std::string& bytes) {
  pb::UnknownFieldSet fields;
  if (!fields.ParseFromString(bytes)) return std::nullopt;
  std::map<int, int> seen;
  for (int i = 0; i < fields.field_count(); ++i) {
    const pb::UnknownField& value = fields.field(i);
    const pb::FieldDescriptor* field = type.FindFieldByNumber(value.number());
    if (field == nullptr || value.type() != pb::UnknownField::TYPE_LENGTH_DELIMITED) continue;
    const std::string& content = value.length_delimited();
    const int index = seen[value.number()]++;
    const auto name = [&] {
      return field->is_repeated() ? fmt::format("{}[{}]", field->name(), index) : field->name();
    };
    if (field->type() == pb::FieldDescriptor::TYPE_MESSAGE) {
      if (auto inner = FindInvalidText(*field->message_type(), content)) {
        return name() + "." + *inner;
      }
    } else if (field->type() == pb::FieldDescriptor::TYPE_STRING &&
               !pb::internal::IsStructurallyValidUTF8(content)) {
      return fmt::format("{} ({})", name(), Quote(content));
    }
  }
  return std::nullopt;
}

}  // namespace

absl::Status Parse(const grpc::ByteBuffer& buffer, pb::Message& message) {
  grpc::Slice slice;
  if (!buffer.TrySingleSlice(&slice).ok() && !buffer.DumpToSingleSlice(&slice).ok()) {
    return absl::InvalidArgumentError("the request has no readable message");
  }
  if (message.ParseFromArray(slice.begin(), static_cast<int>(slice.size())))
    return absl::OkStatus();
  if (const auto field = FindInvalidText(*message.GetDescriptor(), {slice.begin(), slice.end()})) {
    return Error(Code::kInvalidArgument, "{} is not valid UTF-8; convert the text to UTF-8",
                 *field);
  }
  return Error(Code::kInvalidArgument, "the request is not a valid {}", message.GetTypeName());
}

grpc::ByteBuffer ToBuffer(const pb::Message& message) {
  const grpc::Slice slice(message.SerializeAsString());
  return {&slice, 1};
}

grpc::ByteBuffer ToBuffer(const Frame& frame) {
  using Owner = std::shared_ptr<const std::string>;
  std::vector<grpc::Slice> slices;
  slices.reserve(frame.pieces.size());
  for (const Frame::Piece& piece : frame.pieces) {
    slices.emplace_back(
        const_cast<char*>(piece.bytes.data()), piece.bytes.size(),
        [](void* owner) { delete static_cast<Owner*>(owner); }, new Owner(piece.owner));
  }
  return {slices.data(), slices.size()};
}

grpc::Status ToGrpc(const absl::Status& status) {
  if (!status.ok()) ++FailedCalls()[static_cast<size_t>(status.code())];
  return {static_cast<grpc::StatusCode>(status.code()), MessageOf(status)};
}

}  // namespace biclique::server
