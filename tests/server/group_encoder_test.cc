#include "server/encoding/group_encoder.h"

#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "server/encoding/decoded_part.h"
#include "tests/server/transcript.h"

namespace biclique::server {
namespace {

Part PartOf(const std::string& events) {
  return Part::Of(std::make_shared<const std::string>(events));
}

struct Shape {
  size_t name_bytes;
  uint32_t vertices;
  std::vector<uint32_t> group_sizes;
};

class GroupEncoderTest : public testing::TestWithParam<Shape> {};

TEST_P(GroupEncoderTest, ProtobufAndTheFilterDecoderReadWhatWasAdded) {
  const Shape& shape = GetParam();
  std::vector<std::string> names(shape.vertices);
  for (size_t i = 0; i < names.size(); ++i) {
    names[i] = std::to_string(i) + std::string(shape.name_bytes, 'x');
  }
  std::vector<VertexId> vertices(shape.vertices);
  std::iota(vertices.begin(), vertices.end(), 0);

  std::vector<std::string> parts;
  GroupEncoder encoder;
  encoder.Begin({GroupEncoder::Envelope::kWatch, 300, v1::GROUP_FAMILY_BICLIQUES, names.size(),
                 [&](VertexId vertex) -> std::string_view { return names[vertex]; },
                 [&](std::string part) { parts.push_back(std::move(part)); }});
  std::mt19937 random(1);
  std::vector<oracle::Group> expected;
  for (const uint32_t size : shape.group_sizes) {
    const Vertices members = Vertices(vertices).subspan(random() % (names.size() - size + 1), size);
    const size_t cut = 1 + random() % (size - 1);
    encoder.Add(members.first(cut), members.subspan(cut), {static_cast<uint8_t>(expected.size())},
                v1::FATE_BROKEN);
    oracle::Group& group = expected.emplace_back();
    for (size_t i = 0; i < size; ++i)
      (i < cut ? group.left : group.right).insert(names[members[i]]);
  }
  encoder.End();

  test::GroupReader reader;
  std::vector<oracle::Group> decoded;
  DecodedPart decoder;
  for (const std::string& part : parts) {
    v1::WatchResponse response;
    ASSERT_TRUE(response.ParseFromString(part));
    for (const v1::WatchEvent& event : response.events()) {
      EXPECT_EQ(event.revision(), 300);
      EXPECT_LT(event.ByteSizeLong(), (2 << 20) + 1024);
      reader.Read(event.groups());
    }
    ASSERT_TRUE(decoder.Open(PartOf(part)).ok() && decoder.ReadGroups().ok());
    for (const GroupTable::Entry& entry : decoder.table().groups) {
      oracle::Group& group = decoded.emplace_back();
      for (const VertexId vertex : entry.left) group.left.emplace(decoder.table().names[vertex]);
      for (const VertexId vertex : entry.right) group.right.emplace(decoder.table().names[vertex]);
    }
  }
  EXPECT_TRUE(decoded == expected);
  const std::vector<test::ReadGroup> read = reader.Take();
  ASSERT_EQ(read.size(), expected.size());
  for (size_t i = 0; i < read.size(); ++i) {
    EXPECT_TRUE(read[i].group == expected[i]) << i;
    EXPECT_EQ(read[i].id[0], static_cast<char>(i));
    EXPECT_EQ(read[i].fate, v1::FATE_BROKEN);
  }
}

INSTANTIATE_TEST_SUITE_P(
    Shapes, GroupEncoderTest,
    testing::Values(Shape{0, 20, {2, 7, 20}},
                    // Positions of one, two and three bytes.
                    Shape{0, 17'000, {127, 129, 17'000, 5}},
                    // Several parts, and a group that is found too large only by its names.
                    Shape{1000, 6000, {600, 600, 600, 3, 5000, 3}},
                    // A group that is too large by its members alone.
                    Shape{0, 360'000, {4, 360'000, 4}}));

TEST(DecodedPartTest, RefusesMembersThatPointPastTheNames) {
  v1::WatchResponse response;
  v1::Groups& groups = *response.add_events()->mutable_groups();
  groups.add_names("a");
  groups.add_members(0);
  groups.add_members(1);
  groups.add_left_sizes(1);
  groups.add_right_sizes(1);
  groups.add_fates(v1::FATE_ADDED);
  groups.set_ids(std::string(16, 'i'));
  DecodedPart part;
  EXPECT_TRUE(absl::IsDataLoss(part.Open(PartOf(response.SerializeAsString()))));
  groups.add_names("b");
  EXPECT_TRUE(part.Open(PartOf(response.SerializeAsString())).ok());
}

}  // namespace
}  // namespace biclique::server
