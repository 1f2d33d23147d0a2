// A batch on its way through the replication topic.
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#include "server/writing/batch.h"

namespace biclique::server {
namespace {

constexpr uint32_t kPackedDelete = 1;
constexpr uint32_t kPackedTime = 2;

}  // namespace

v1::Batch Batch::Head() const {
  v1::Batch head;
  head.set_id(id_);
  if (expected_revision_) head.set_expected_revision(*expected_revision_);
  head.mutable_positions()->Add(positions_.begin(), positions_.end());
  head.mutable_ignores()->Add(ignores_.begin(), ignores_.end());
  return head;
}

std::string Batch::Pack(size_t& next, size_t bytes) const {
  std::string packed;
  {
    google::protobuf::io::StringOutputStream stream(&packed);
    google::protobuf::io::CodedOutputStream out(&stream);
    for (; next < updates_.size() && static_cast<size_t>(out.ByteCount()) < bytes; ++next) {
      const EdgeUpdate& update = updates_[next];
      out.WriteVarint32((update.operation == Operation::kDelete ? kPackedDelete : 0) |
                        (update.time != kNoTime ? kPackedTime : 0));
      for (const std::string_view name : {update.left, update.right}) {
        out.WriteVarint32(name.size());
        out.WriteRaw(name.data(), static_cast<int>(name.size()));
      }
      if (update.time != kNoTime) out.WriteLittleEndian64(update.time);
    }
  }
  return packed;
}

std::shared_ptr<Batch> Batch::Unchecked(const v1::Batch& head, bool load, uint64_t fingerprint) {
  auto batch = std::make_shared<Batch>();
  batch->is_load_ = load;
  batch->id_ = head.id();
  batch->ignores_.assign(head.ignores().begin(), head.ignores().end());
  if (head.has_expected_revision()) batch->expected_revision_ = head.expected_revision();
  batch->positions_.assign(head.positions().begin(), head.positions().end());
  batch->fingerprint_ = fingerprint;
  batch->bytes_ += head.ByteSizeLong();
  return batch;
}

absl::Status Batch::AddPacked(std::string_view packed) {
  const std::vector<char>& kept = names_.emplace_back(packed.begin(), packed.end());
  google::protobuf::io::CodedInputStream in(reinterpret_cast<const uint8_t*>(kept.data()),
                                            static_cast<int>(kept.size()));
  const auto read_name = [&](std::string_view& name) {
    int size = 0;
    if (!in.ReadVarintSizeAsInt(&size) || size == 0 || !in.Skip(size)) return false;
    name = {kept.data() + in.CurrentPosition() - size, static_cast<size_t>(size)};
    return true;
  };
  bytes_ += kept.size();
  while (static_cast<size_t>(in.CurrentPosition()) < kept.size()) {
    EdgeUpdate update = {};
    uint32_t flags = 0;
    auto time = static_cast<uint64_t>(kNoTime);
    if (!in.ReadVarint32(&flags) || flags > (kPackedDelete | kPackedTime) ||
        !read_name(update.left) || !read_name(update.right) ||
        ((flags & kPackedTime) != 0 && !in.ReadLittleEndian64(&time))) {
      return absl::DataLossError("its updates are damaged");
    }
    update.operation = (flags & kPackedDelete) != 0 ? Operation::kDelete : Operation::kInsert;
    update.time = static_cast<Time>(time);
    inserts_ |= update.operation == Operation::kInsert;
    updates_.push_back(update);
    bytes_ += sizeof(EdgeUpdate);
  }
  return absl::OkStatus();
}

}  // namespace biclique::server
