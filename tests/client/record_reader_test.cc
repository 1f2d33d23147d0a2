// Separate records, as a topic gives them.
#include "client/formats/record_reader.h"

#include <gmock/gmock.h>

namespace biclique::formats {
namespace {

// The updates of these records, which are their own sample; or the first error.
std::string ReadRecords(const std::vector<std::string>& records, const ReadOptions& options = {}) {
  const auto reader = RecordReader::Open("topic", records, options);
  if (!reader.ok()) return std::string(reader.status().message());
  std::string text;
  UpdateBuffer updates;
  for (const std::string& record : records) {
    const absl::Status status = (*reader)->Read(record, updates);
    if (!status.ok()) return std::string(status.message());
    for (const EdgeUpdate& update : updates.updates()) {
      text.append(update.left).append(">").append(update.right).append(" ");
    }
  }
  return text;
}

TEST(RecordReader, TakesJsonInAnyWrapping) {
  EXPECT_EQ(ReadRecords({R"({"user": "a", "item": "x"})", "{\n\"user\": \"b\",\n\"item\": 1\n}\n",
                         R"([{"user": "c", "item": "]"}, {"user": "d", "item": "y"}])", "[]"}),
            "a>x b>1 c>] d>y ");
  EXPECT_EQ(ReadRecords({R"(["a", "x"])", "[\n\"b\",\n\"y\"]", R"([["c", "z"], ["d", "z"]])"}),
            "a>x b>y c>z d>z ");
}

TEST(RecordReader, JudgesRowsAsInAFile) {
  EXPECT_EQ(ReadRecords({"1,0"}), "1>0 ");
  EXPECT_EQ(ReadRecords({"ann,tea,5", "bob,jam,4"}), "ann>tea bob>jam ");
  const std::vector<std::string> unclear = {"milk,bread,eggs", "milk,bread", "bread,eggs,jam"};
  EXPECT_THAT(ReadRecords(unclear), testing::HasSubstr("may be baskets"));
  EXPECT_EQ(ReadRecords(unclear, {.format = "edges"}), "milk>bread milk>bread bread>eggs ");
  EXPECT_EQ(ReadRecords({"b1 tea jam", "b2 tea"}, {.format = "adjacency"}),
            "b1>tea b1>jam b2>tea ");
}

TEST(RecordReader, RefusesRowsThatOnlyTheirNumberWouldName) {
  EXPECT_THAT(ReadRecords({"item1,item2,item3", "tea,jam,milk"}),
              testing::HasSubstr("no row numbers"));
}

}  // namespace
}  // namespace biclique::formats
