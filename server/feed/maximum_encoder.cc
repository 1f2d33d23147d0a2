#include "server/feed/maximum_encoder.h"

#include <google/protobuf/io/coded_stream.h>

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "server/feed/wire.h"

namespace biclique::server {
namespace {

using google::protobuf::io::CodedOutputStream;
using Names = std::span<const std::string>;

constexpr size_t kPieceBytes = size_t{1} << 20;

// One v1::Groups message with all or some of one biclique. No name repeats, so the members are
// simply 0, 1, 2...; and the size is known beforehand, so the bytes are written once, in place.
class Piece {
 public:
  // Takes what fits from the front of both sides.
  Piece(Names& left, Names& right, const GroupId& id) {
    left_ = Take(left);
    right_ = Take(right);
    v1::Groups rest;
    rest.set_family(v1::GROUP_FAMILY_BICLIQUES);
    rest.add_left_sizes(static_cast<uint32_t>(left_.size()));
    rest.add_right_sizes(static_cast<uint32_t>(right_.size()));
    rest.set_ids(id.data(), id.size());
    rest.set_last_continues(!left.empty() || !right.empty());
    rest.SerializeToString(&head_);
    wire::AppendHeader(v1::Groups::kMembersFieldNumber, member_bytes_, head_);
  }

  size_t size() const { return head_.size() + member_bytes_ + name_bytes_; }

  void AppendAs(int field, std::string& out) const {
    wire::AppendHeader(field, size(), out);
    out.append(head_);
    const size_t start = out.size();
    out.resize(start + member_bytes_ + name_bytes_);
    auto* next = reinterpret_cast<uint8_t*>(out.data() + start);
    for (uint32_t i = 0; i < members_; ++i) next = CodedOutputStream::WriteVarint32ToArray(i, next);
    for (const Names side : {left_, right_}) {
      for (const std::string& name : side) {
        *next++ = v1::Groups::kNamesFieldNumber << 3 | 2;
        next = CodedOutputStream::WriteVarint64ToArray(name.size(), next);
        next += name.copy(reinterpret_cast<char*>(next), name.size());
      }
    }
  }

 private:
  Names Take(Names& side) {
    size_t count = 0;
    for (; count < side.size() && name_bytes_ + member_bytes_ < kPieceBytes; ++count) {
      name_bytes_ += wire::BytesSize(side[count].size());
      member_bytes_ += wire::VarintSize(members_++);
    }
    return std::exchange(side, side.subspan(count)).first(count);
  }

  Names left_;
  Names right_;
  uint32_t members_ = 0;
  size_t member_bytes_ = 0;
  size_t name_bytes_ = 0;
  std::string head_;  // The short fields, and the start of `members`.
};

std::vector<Piece> Cut(const Largest& largest) {
  std::vector<Piece> pieces;
  for (const NamedBiclique& biclique : largest.bicliques) {
    Names left = biclique.left;
    Names right = biclique.right;
    while (!left.empty() || !right.empty()) pieces.emplace_back(left, right, biclique.id);
  }
  return pieces;
}

}  // namespace

v1::MaximumSummary Summarize(const Largest& maximum) {
  v1::MaximumSummary summary;
  if (!maximum.bicliques.empty()) summary.set_edges(maximum.bicliques.front().edges());
  summary.set_exact(maximum.exact);
  summary.set_upper_bound(maximum.upper_bound);
  return summary;
}

SharedBytes EncodeMaximumEvents(const Largest& maximum, uint64_t revision, bool standalone) {
  v1::WatchEvent::Maximum event;
  *event.mutable_summary() = Summarize(maximum);
  event.set_standalone(standalone);
  const std::string head = event.SerializeAsString();

  std::string out;
  const auto begin_event = [&](size_t groups_bytes) {
    const size_t size = head.size() + groups_bytes;
    wire::AppendHeader(v1::WatchResponse::kEventsFieldNumber,
                       wire::NumberSize(revision) + wire::BytesSize(size), out);
    wire::AppendNumber(v1::WatchEvent::kRevisionFieldNumber, revision, out);
    wire::AppendHeader(v1::WatchEvent::kMaximumFieldNumber, size, out);
    out.append(head);
  };
  const std::vector<Piece> pieces = Cut(maximum);
  if (pieces.empty()) begin_event(0);
  for (const Piece& piece : pieces) {
    begin_event(wire::BytesSize(piece.size()));
    piece.AppendAs(v1::WatchEvent::Maximum::kGroupsFieldNumber, out);
  }
  return std::make_shared<const std::string>(std::move(out));
}

void EncodeMaximumResponses(const Largest& largest, uint64_t revision,
                            absl::FunctionRef<void(std::string)> output) {
  v1::GetMaximumResponse response;
  response.set_revision(revision);
  response.set_exact(largest.exact);
  response.set_upper_bound(largest.upper_bound);
  const std::string head = response.SerializeAsString();

  const std::vector<Piece> pieces = Cut(largest);
  if (pieces.empty()) output(head);
  for (const Piece& piece : pieces) {
    std::string message = head;
    piece.AppendAs(v1::GetMaximumResponse::kGroupsFieldNumber, message);
    output(std::move(message));
  }
}

}  // namespace biclique::server
