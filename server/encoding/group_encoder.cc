#include "server/encoding/group_encoder.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <iterator>
#include <new>
#include <utility>

#include "proto/shapes.h"
#include "server/config.h"
#include "server/encoding/wire.h"

namespace biclique::server {
namespace {

constexpr size_t kTargetBytes = size_t{1} << 20;
// Bounds the positions too: with three bytes or more to a name, they fit a three-byte varint.
constexpr size_t kLimitBytes = 2 * kTargetBytes;
constexpr size_t kMaxCodeBytes = 3;

static_assert(std::endian::native == std::endian::little, "a code is stored with one memcpy");

}  // namespace

void GroupEncoder::Begin(Run run) {
  run_ = std::move(run);
  if (run_.vertices > code_count_) {
    code_count_ = run_.vertices + run_.vertices / 2;
    codes_.reset(static_cast<uint32_t*>(std::calloc(code_count_, sizeof(uint32_t))));
    if (codes_ == nullptr) throw std::bad_alloc();
  }
}

void GroupEncoder::Add(Vertices left, Vertices right, const GroupId& id, v1::Fate fate) {
  AddRow({left, right}, {id, fate, {left.size(), right.size()}});
}

void GroupEncoder::AddChanged(BySide<Vertices> before, BySide<Vertices> after, const GroupId& key) {
  Row row = {key, v1::FATE_CHANGED, {after.left().size(), after.right().size()}};
  const Side other = Opposite(*run_.shape.by);
  if (api::HasDeparted(run_.shape)) {
    marks_.Reserve(run_.vertices);
    const auto append = [&](Vertices members, Vertices but) {
      marks_.Add(but);
      std::ranges::remove_copy_if(members, std::back_inserter(moved_),
                                  [&](VertexId one) { return marks_.Has(one); });
      marks_.Clear(but);
    };
    moved_.clear();
    append(after[other], before[other]);
    row.departed = before[other].size() + moved_.size() - after[other].size();
    if (row.departed > 0) append(before[other], after[other]);
    after[other] = moved_;
  }
  AddRow(after, row);
}

void GroupEncoder::AddRow(BySide<Vertices> members, const Row& row) {
  if (run_.shape.omit) members[*run_.shape.omit] = {};
  if (!TryAddWhole(members.left(), members.right()))
    return AddInPieces(members.left(), members.right(), row);
  CloseGroup(members.left().size(), members.right().size(), row);
  if (bytes() >= kTargetBytes) Flush(/*last_continues=*/false);
}

void GroupEncoder::End() {
  if (!ids_.empty()) Flush(/*last_continues=*/false);
}

uint32_t GroupEncoder::Intern(VertexId vertex) {
  const auto position = static_cast<uint32_t>(named_.size());
  named_.push_back(vertex);
  const uint32_t digits = (position & 0x7f) | (position << 1 & 0x7f00) | (position << 2 & 0x7f0000);
  const uint32_t marks = position < 1 << 7 ? 0x1000000 : position < 1 << 14 ? 0x2000080 : 0x3008080;
  return codes_.get()[vertex] = digits | marks;
}

void GroupEncoder::AppendMembers(Vertices vertices) {
  const size_t room = member_bytes_ + kMaxCodeBytes * vertices.size() + sizeof(uint32_t);
  if (room > members_.size()) members_.resize(2 * room);
  const uint32_t* const codes = codes_.get();
  char* out = members_.data() + member_bytes_;
  for (const VertexId vertex : vertices) {
    uint32_t code = codes[vertex];
    if (code == 0) [[unlikely]] {
      code = Intern(vertex);
    }
    std::memcpy(out, &code, sizeof(code));
    out += code >> 24;
  }
  member_bytes_ = out - members_.data();
}

void GroupEncoder::CloseGroup(size_t left, size_t right, const Row& row) {
  AppendVarint(left, left_sizes_);
  AppendVarint(right, right_sizes_);
  ids_.append(reinterpret_cast<const char*>(row.id.data()), api::IdBytes(run_.shape));
  if (run_.envelope == Envelope::kWatch || run_.envelope == Envelope::kDiff)
    fates_.push_back(static_cast<char>(row.fate));
  if (run_.shape.plain()) return;
  if (api::HasTotals(run_.shape, Side::kLeft)) AppendVarint(row.totals.left(), left_totals_);
  if (api::HasTotals(run_.shape, Side::kRight)) AppendVarint(row.totals.right(), right_totals_);
  if (api::HasDeparted(run_.shape)) AppendVarint(row.departed, departed_);
}

bool GroupEncoder::TryAddWhole(Vertices left, Vertices right) {
  if (kMaxCodeBytes * (left.size() + right.size()) > kTargetBytes) return false;
  const size_t named = named_.size();
  const size_t member_bytes = member_bytes_;
  AppendMembers(left);
  AppendMembers(right);
  const size_t unwritten = named_.size() - written_;
  if (bytes() + unwritten * wire::BytesSize(kLongestName) <= kLimitBytes) return true;

  WriteNamesUpTo(named);
  const size_t name_bytes = names_.size();
  WriteNamesUpTo(named_.size());
  if (bytes() <= kLimitBytes) return true;
  ForgetNamesFrom(named);
  names_.resize(name_bytes);
  member_bytes_ = member_bytes;
  return false;
}

void GroupEncoder::AddInPieces(Vertices left, Vertices right, const Row& row) {
  End();
  const auto take = [this](Vertices& side) {
    size_t taken = 0;
    for (; taken < side.size() && bytes() < kTargetBytes; ++taken) {
      AppendMembers(side.subspan(taken, 1));
      WriteNamesUpTo(named_.size());
    }
    side = side.subspan(taken);
    return taken;
  };
  while (!left.empty() || !right.empty()) {
    const size_t left_taken = take(left);
    const size_t right_taken = take(right);
    CloseGroup(left_taken, right_taken, row);
    Flush(/*last_continues=*/!left.empty() || !right.empty());
  }
}

void GroupEncoder::WriteNamesUpTo(size_t position) {
  fetched_.resize(position - written_);
  for (std::string_view& name : fetched_) name = run_.name(named_[written_++]);
  size_t size = names_.size();
  for (const std::string_view name : fetched_) size += wire::BytesSize(name.size());
  const size_t start = names_.size();
  names_.resize(size);
  char* out = names_.data() + start;
  for (const std::string_view name : fetched_)
    out = wire::WriteBytes(v1::Groups::kNamesFieldNumber, name, out);
}

void GroupEncoder::ForgetNamesFrom(size_t position) {
  for (size_t i = position; i < named_.size(); ++i) codes_.get()[named_[i]] = 0;
  named_.resize(position);
  written_ = position;
}

size_t GroupEncoder::bytes() const {
  return names_.size() + member_bytes_ + left_sizes_.size() + right_sizes_.size() + ids_.size() +
         fates_.size() + left_totals_.size() + right_totals_.size() + departed_.size();
}

void GroupEncoder::Flush(bool last_continues) {
  using v1::Groups;
  WriteNamesUpTo(named_.size());
  const std::pair<int, std::string_view> columns[] = {
      {Groups::kMembersFieldNumber, {members_.data(), member_bytes_}},
      {Groups::kLeftSizesFieldNumber, left_sizes_},
      {Groups::kRightSizesFieldNumber, right_sizes_},
      {Groups::kIdsFieldNumber, ids_},
      {Groups::kFatesFieldNumber, fates_}};
  std::string last;  // The fields that most messages lack.
  if (last_continues) wire::AppendNumber(Groups::kLastContinuesFieldNumber, 1, last);
  if (const auto& [by, omit] = run_.shape; by || omit) {
    if (by) wire::AppendNumber(Groups::kByFieldNumber, api::ToProto(by), last);
    if (omit) wire::AppendNumber(Groups::kOmitFieldNumber, api::ToProto(omit), last);
    wire::AppendBytes(Groups::kLeftTotalsFieldNumber, left_totals_, last);
    wire::AppendBytes(Groups::kRightTotalsFieldNumber, right_totals_, last);
    wire::AppendBytes(Groups::kDepartedFieldNumber, departed_, last);
  }
  size_t size = wire::NumberSize(run_.family) + names_.size() + last.size();
  for (const auto& [field, column] : columns) size += wire::BytesSize(column.size());

  if (run_.envelope == Envelope::kWatch) {
    wire::BeginEvent(run_.revision, v1::WatchEvent::kGroupsFieldNumber, size, output_);
  } else if (run_.envelope != Envelope::kNone) {
    output_.reserve(wire::NumberSize(run_.revision) + wire::BytesSize(size));
    wire::AppendNumber(v1::ListGroupsResponse::kRevisionFieldNumber, run_.revision, output_);
    wire::AppendHeader(v1::ListGroupsResponse::kGroupsFieldNumber, size, output_);
  }
  wire::AppendNumber(Groups::kFamilyFieldNumber, run_.family, output_);
  output_.append(names_);
  for (const auto& [field, column] : columns) wire::AppendBytes(field, column, output_);
  output_.append(last);

  ForgetNamesFrom(0);
  member_bytes_ = 0;
  for (std::string* column : {&names_, &left_sizes_, &right_sizes_, &ids_, &fates_, &left_totals_,
                              &right_totals_, &departed_}) {
    column->clear();
  }
  if (!last_continues || run_.envelope != Envelope::kWatch) run_.output(std::exchange(output_, {}));
}

}  // namespace biclique::server
