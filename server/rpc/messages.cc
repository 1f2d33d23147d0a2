#include "server/rpc/messages.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/unknown_field_set.h>
#include <zlib.h>

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/base/utf8.h"
#include "server/base/mutex.h"
#include "server/base/status.h"
#include "server/metrics/failures.h"

namespace biclique::server {
namespace {

namespace pb = google::protobuf;

// Describes the first string field in `bytes` that is not UTF-8, as `batch.updates[2].left ("x")`.
// NOLINTNEXTLINE(misc-no-recursion): the depth is that of the schema, which has no cycles.
std::optional<std::string> FindInvalidText(const pb::Descriptor& type, std::string_view bytes) {
  pb::UnknownFieldSet fields;
  if (!fields.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return std::nullopt;
  std::map<int, int> seen;
  for (int i = 0; i < fields.field_count(); ++i) {
    const pb::UnknownField& value = fields.field(i);
    const pb::FieldDescriptor* field = type.FindFieldByNumber(value.number());
    if (field == nullptr || value.type() != pb::UnknownField::TYPE_LENGTH_DELIMITED) continue;
    const std::string_view content = value.length_delimited();
    const int index = seen[value.number()]++;
    const auto name = [&] {
      return std::string(field->name()) + (field->is_repeated() ? fmt::format("[{}]", index) : "");
    };
    if (field->type() == pb::FieldDescriptor::TYPE_MESSAGE) {
      if (auto inner = FindInvalidText(*field->message_type(), content)) {
        return name() + "." + *inner;
      }
    } else if (field->type() == pb::FieldDescriptor::TYPE_STRING && !IsValidUtf8(content)) {
      return fmt::format("{} ({})", name(), Quote(content));
    }
  }
  return std::nullopt;
}

// No request can start as gzip or zlib data does: the first byte would be the tag of an impossible
// wire type, or of a number in field 15, which no request may have.
bool IsCompressed(std::string_view bytes) {
  return bytes.starts_with("\x1f\x8b") || bytes.starts_with('\x78');
}

// Returns the expanded size, or one above `most_bytes`. Keeps the bytes if `out` is not null.
std::optional<uint64_t> Inflate(std::string_view bytes, uint64_t most_bytes, std::string* out) {
  constexpr int kGzipOrZlib = MAX_WBITS + 32;
  z_stream stream = {};
  if (inflateInit2(&stream, kGzipOrZlib) != Z_OK) return std::nullopt;
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
  stream.avail_in = static_cast<uInt>(bytes.size());
  std::array<char, size_t{32} << 10> piece;
  int result = Z_OK;
  while (result == Z_OK && stream.total_out <= most_bytes) {
    stream.next_out = reinterpret_cast<Bytef*>(piece.data());
    stream.avail_out = piece.size();
    result = inflate(&stream, Z_NO_FLUSH);
    if (out != nullptr) out->append(piece.data(), piece.size() - stream.avail_out);
  }
  const uint64_t size = stream.total_out;
  inflateEnd(&stream);
  return result == Z_STREAM_END || size > most_bytes ? std::optional(size) : std::nullopt;
}

absl::Status ParsePlain(std::string_view bytes, pb::Message& message) {
  if (message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return absl::OkStatus();
  if (const auto field = FindInvalidText(*message.GetDescriptor(), bytes)) {
    return Error(Code::kInvalidArgument, "{} is not valid UTF-8; convert the text to UTF-8",
                 *field);
  }
  return Error(Code::kInvalidArgument, "the request is not a valid {}", message.GetTypeName());
}

}  // namespace

absl::Status Parse(const grpc::ByteBuffer& buffer, uint64_t most_bytes, pb::Message& message) {
  grpc::Slice slice;
  if (!buffer.TrySingleSlice(&slice).ok() && !buffer.DumpToSingleSlice(&slice).ok()) {
    return absl::InvalidArgumentError("the request has no readable message");
  }
  const std::string_view bytes(reinterpret_cast<const char*>(slice.begin()), slice.size());
  if (!IsCompressed(bytes)) return ParsePlain(bytes, message);

  const std::optional<uint64_t> size = Inflate(bytes, most_bytes, nullptr);
  if (!size) return ParsePlain(bytes, message);
  if (*size > most_bytes) {
    return Error(Code::kResourceExhausted,
                 "the request expands to more than {} bytes; use smaller batches, or raise "
                 "--max-request-size",
                 most_bytes);
  }
  // gRPC does not count these bytes, so large ones are expanded one at a time.
  static Mutex large;
  std::unique_lock turn(large, std::defer_lock);
  if (*size > size_t{1} << 20) turn.lock();
  std::string expanded;
  expanded.reserve(*size);
  Inflate(bytes, most_bytes, &expanded);
  return ParsePlain(expanded, message);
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
