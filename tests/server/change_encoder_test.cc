#include "server/encoding/change_encoder.h"

#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "proto/packed_groups.h"
#include "server/encoding/decoded_part.h"
#include "tests/support/oracle.h"

namespace biclique::server {
namespace {

struct ChangeShape {
  size_t name_bytes;
  std::vector<uint32_t> side_sizes;
};

class ChangeEncoderTest : public testing::TestWithParam<ChangeShape> {};

TEST_P(ChangeEncoderTest, StoredPartsGiveTheWholeGroupsAndTheirPieces) {
  const uint32_t half = std::ranges::max(GetParam().side_sizes) + 50;
  const Secret secret = {1, 2, 3};
  Labels labels(secret);
  for (VertexId vertex = 0; vertex < 2 * half; ++vertex) {
    labels.Set(vertex, vertex < half ? Side::kLeft : Side::kRight,
               std::to_string(vertex % half) + std::string(GetParam().name_bytes, 'x'));
  }
  std::mt19937 random(1);
  std::vector<std::vector<VertexId>> memory;
  Change change;
  std::map<GroupId, std::pair<oracle::Group, v1::Fate>> expected;
  const auto add = [&](Vertices left, Vertices right, v1::Fate fate) {
    const Group group = {left.data(), right.data(), static_cast<uint32_t>(left.size()),
                         static_cast<uint32_t>(right.size()),
                         SumOfKeys(labels.keys(), left) + SumOfKeys(labels.keys(), right)};
    (fate == v1::FATE_ADDED ? change.bicliques.added : change.bicliques.subsumed).push_back(group);
    auto& [named, its_fate] = expected[labels.Id(group)];
    its_fate = fate;
    for (const VertexId vertex : left) named.left.emplace(labels.Name(vertex));
    for (const VertexId vertex : right) named.right.emplace(labels.Name(vertex));
  };
  for (const uint32_t size : GetParam().side_sizes) {
    for (const VertexId base : {0U, half}) {
      std::vector<VertexId>& side = memory.emplace_back(size);
      std::iota(side.begin(), side.end(), base + (random() % (half - size)));
    }
    const Vertices left = memory[memory.size() - 2];
    add(left, memory.back(), v1::FATE_ADDED);
    add(left.subspan(1), memory.back(), v1::FATE_SUBSUMED);
    add(left, Vertices(memory.back()).subspan(2), v1::FATE_SUBSUMED);
  }
  ListingStep step = {300};
  ChangeEncoder().Encode(change, labels, step);

  decltype(expected) decoded;
  for (const Part& part : step.parts) {
    if (part.packed()) {
      EXPECT_LT(part.events->size(), size_t{3} << 20);
      GroupIds ids(secret, /*undirected=*/false);
      EXPECT_TRUE(*RestoreIds(part.stored, 300, ids).value().events == *part.events);
    }
    DecodedPart decoder;
    ASSERT_EQ(decoder.Open(part), absl::OkStatus());
    ASSERT_EQ(decoder.ReadGroups(), absl::OkStatus());
    for (const GroupTable::Entry& entry : decoder.table().groups) {
      auto& [group, fate] = decoded[entry.id];
      fate = entry.fate;
      for (const VertexId vertex : entry.left) group.left.emplace(decoder.table().names[vertex]);
      for (const VertexId vertex : entry.right) group.right.emplace(decoder.table().names[vertex]);
    }
  }
  EXPECT_TRUE(decoded == expected);
}

INSTANTIATE_TEST_SUITE_P(Shapes, ChangeEncoderTest,
                         testing::Values(ChangeShape{0, {3, 7, 20, 17}},
                                         // Too many names for one part, and for any.
                                         ChangeShape{0, {3, 33'000, 5}},
                                         ChangeShape{1000, {300, 301, 302, 3, 900, 4}}));

TEST(UnpackerTest, RefusesStepsAndMembersThatPointOutside) {
  const auto reads = [](std::vector<uint32_t> steps, const std::string& members) {
    v1::PackedGroups packed;
    packed.set_names("\1a\1b");
    packed.set_members(members);
    packed.mutable_steps()->Add(steps.begin(), steps.end());
    Unpacker unpacker;
    unpacker.Begin(packed);
    v1::Fate fate{};
    for (Unpacker::Members left, right; unpacker.Next(fate, left, right);) {
    }
    return unpacker.ended_well();
  };
  const std::string both("\0\0\1\0", 4);
  EXPECT_TRUE(reads({1, 0, 1, 0, 1, 6, 1, 0}, both));
  EXPECT_FALSE(reads({1, 0, 1, 0, 1, 6, 2, 0}, both));
  EXPECT_FALSE(reads({1, 1, 1, 0, 1}, both));
  EXPECT_FALSE(reads({1, 0, 2, 0, 1}, both));
  EXPECT_FALSE(reads({1, 0, 1, 0, 0}, both));
  EXPECT_TRUE(reads({4, 0, 1, 0, 1}, both));
  EXPECT_FALSE(reads({0, 0, 1, 0, 1}, both));
  EXPECT_FALSE(reads({1, 0, 1, 0, 1, 9, 1, 0}, both));
  EXPECT_FALSE(reads({1, 0, 1}, both));
  EXPECT_FALSE(reads({1, 0, 1, 0, 1}, std::string("\0\0\2\0", 4)));
}

}  // namespace
}  // namespace biclique::server
