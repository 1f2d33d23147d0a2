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

// Reads on after an error, which shows as `!`, or as `STOP` if no reader may pass over it.
std::string ReadEach(const std::vector<std::string>& sample, const std::vector<std::string>& later,
                     const ReadOptions& options = {}) {
  const auto reader = RecordReader::Open("topic", sample, options);
  if (!reader.ok()) return std::string(reader.status().message());
  std::string text;
  UpdateBuffer updates;
  for (const auto* records : {&sample, &later}) {
    for (const std::string& record : *records) {
      const absl::Status status = (*reader)->Read(record, updates);
      if (!status.ok()) {
        text += absl::IsFailedPrecondition(status) ? "STOP " : "! ";
        continue;
      }
      for (const EdgeUpdate& update : updates.updates()) {
        if (update.operation == Operation::kDelete) text += '-';
        text.append(update.left).append(">").append(update.right);
        text += options.times ? "@" + std::to_string(update.time / 1'000'000) + " " : " ";
      }
    }
  }
  return text;
}

std::string With(const std::string& more) { return R"({"user":"a","item":"x",)" + more + "}"; }

TEST(RecordReader, AnUnknownOperationSpoilsNoOtherRecord) {
  const std::string insert = With(R"("op":"insert")");
  const std::string remove = With(R"("op":"delete")");
  const std::string slip = With(R"("op":"inserrt")");
  EXPECT_EQ(ReadEach({insert}, {slip, remove, slip, insert}), "a>x ! -a>x ! a>x ");
  EXPECT_EQ(ReadEach({slip, insert, remove}, {remove}), "! a>x -a>x -a>x ");
  EXPECT_EQ(ReadEach({"user,item,op", "a,x,add", "a,x,ad", "a,x,del"}, {"a,x,dl", "a,x,del"}),
            "a>x ! -a>x ! -a>x ");
  const std::string view = With(R"("action":"view")");
  EXPECT_EQ(ReadEach({view}, {With(R"("action":"delete")"), view}), "a>x ! a>x ");
}

TEST(RecordReader, AStrangeTimeSpoilsNoOtherRecord) {
  const std::string good = With(R"("time":1700000000000)");
  const std::string zero = With(R"("time":0)");
  const std::string seconds = With(R"("time":1700000001)");
  const ReadOptions timed = {.times = true};
  EXPECT_EQ(ReadEach({zero}, {good}, timed), "a>x@0 a>x@1700000000 ");
  EXPECT_EQ(ReadEach({zero, good}, {seconds, good}, timed), "! a>x@1700000000 ! a>x@1700000000 ");
  EXPECT_EQ(ReadEach({seconds, good, good}, {}, timed), "! a>x@1700000000 a>x@1700000000 ");
  EXPECT_EQ(ReadEach({"a,x,1700000000000"}, {"a,x,0", "a,x,1700000000000"}, timed),
            "a>x@1700000000 ! a>x@1700000000 ");
}

TEST(RecordReader, TheUsualRecordGivesTheFields) {
  const std::string good = With(R"("stars":5)");
  EXPECT_EQ(ReadEach({R"({"hello":"world","test":"1"})", good, good}, {}), "! a>x a>x ");
  EXPECT_EQ(ReadEach({R"({"ping":true})", good, good}, {}), "! a>x a>x ");
  EXPECT_EQ(ReadEach({"smoke test", good, good}, {}), "! a>x a>x ");
}

std::string Change(const std::string& op, const std::string& row,
                   const std::string& connector = "postgresql") {
  return R"({"op":")" + op + R"(",")" + (op == "d" ? "before" : "after") + R"(":)" + row +
         R"(,"source":{"connector":")" + connector + R"("}})";
}

TEST(RecordReader, StopsAtADeleteThatHasOnlyItsKey) {
  const std::vector<std::string> sample = {Change("c", R"({"id":1,"user_id":7,"item_id":8})")};
  const std::string zeros = R"({"id":1,"user_id":0,"item_id":0})";
  const std::string nulls = R"({"id":1,"user_id":null,"item_id":null})";
  EXPECT_EQ(ReadEach(sample, {Change("d", zeros), Change("d", nulls), Change("u", zeros)}),
            "7>8 STOP STOP STOP ");
  EXPECT_EQ(ReadEach(sample, {Change("d", nulls)}, {.skip_incomplete = true}), "7>8 STOP ");
  EXPECT_EQ(ReadEach(sample, {Change("d", zeros)}, {.whole_rows = true}), "7>8 -0>0 ");
  EXPECT_EQ(ReadEach(sample, {Change("c", zeros), Change("d", zeros)}), "7>8 0>0 -0>0 ");
  EXPECT_EQ(ReadEach(sample, {Change("d", zeros, "mysql"),
                              Change("d", R"({"id":2,"user_id":0,"item_id":8})")}),
            "7>8 -0>0 -0>8 ");
  EXPECT_EQ(ReadEach(sample, {R"({"op":"t","source":{}})", R"({"op":"m","source":{}})"}),
            "7>8 STOP ");
}

TEST(RecordReader, TakesTheLogicalTypesOfASchema) {
  const auto record = [](const std::string& id, int scale, const std::string& type,
                         const std::string& time) {
    return R"({"schema":{"fields":[{"field":"after","fields":[
        {"field":"user","name":"org.apache.kafka.connect.data.Decimal","parameters":{"scale":")" +
           std::to_string(scale) + R"("}},
        {"field":"item","name":"io.debezium.data.VariableScaleDecimal"},
        {"field":"date","name":"io.debezium.time.)" +
           type + R"("}]}]},
        "payload":{"op":"c","source":{},"after":{"user":")" +
           id + R"(","item":{"scale":1,"value":"ZA=="},"date":)" + time + "}}}";
  };
  EXPECT_EQ(ReadEach({record("MDk=", 0, "Date", "20000")},
                     {record("z8c=", 2, "Timestamp", "5000"),
                      record("BQ==", 3, "MicroTimestamp", "7000000"),
                      record("AQAAAAAAAAAA", -1, "NanoTimestamp", "9000000000")},
                     {.times = true}),
            "12345>10@1728000000 -123.45>10@5 0.005>10@7 184467440737095516160>10@9 ");
}

TEST(RecordReader, ReadsJsonBehindARegistrysPrefix) {
  const std::string prefix("\0\0\0\1{", 5);
  EXPECT_EQ(ReadEach({prefix + With(R"("n":1)")}, {prefix + "\6ann"}), "a>x ! ");
}

}  // namespace
}  // namespace biclique::formats
