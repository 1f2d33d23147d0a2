// The library against a scripted server, which breaks its streams at exact places.
#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_builder.h>

#include <deque>
#include <map>
#include <mutex>
#include <thread>

#include "biclique/v1/biclique.grpc.pb.h"
#include "client/client.h"

namespace biclique::client {
namespace {

using testing::ElementsAre;

class Scripted : public testing::Test, public v1::BicliqueService::Service {
 protected:
  Scripted() {
    int port = 0;
    server_ = grpc::ServerBuilder()
                  .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                  .RegisterService(this)
                  .BuildAndStart();
    address_ = "127.0.0.1:" + std::to_string(port);
  }

  // Sends the next script, one event a message, and then breaks.
  grpc::Status Watch(grpc::ServerContext*, const v1::WatchRequest* request,
                     grpc::ServerWriter<v1::WatchResponse>* stream) override {
    const std::lock_guard lock(mutex_);
    if (scripts_.empty()) return {grpc::NOT_FOUND, "no more scripts"};
    starts_.push_back(request->has_snapshot() ? "snapshot"
                      : request->has_after()  ? request->after().history_id() +
                                                   std::to_string(request->after().revision())
                                             : "now");
    for (const std::string& text : scripts_.front()) {
      v1::WatchResponse response;
      EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, response.add_events()));
      stream->Write(response);
    }
    scripts_.pop_front();
    return {scripts_.size() % 2 == 0 ? grpc::UNAVAILABLE : grpc::CANCELLED, "broken"};
  }

  // Loses the answer to every third new batch.
  grpc::Status ApplyStream(
      grpc::ServerContext*,
      grpc::ServerReaderWriter<v1::ApplyStreamResponse, v1::ApplyStreamRequest>* stream) override {
    const std::lock_guard lock(mutex_);
    for (v1::ApplyStreamRequest request; stream->Read(&request);) {
      const auto [entry, fresh] = revisions_.emplace(request.batch().id(), revisions_.size() + 1);
      if (fresh && entry->second % 3 == 0) return {grpc::UNAVAILABLE, "broken"};
      v1::ApplyStreamResponse response;
      response.mutable_result()->set_revision(entry->second);
      stream->Write(response);
    }
    return grpc::Status::OK;
  }

  // The first call fails after longer than the client retries for.
  grpc::Status GetStats(grpc::ServerContext*, const v1::GetStatsRequest*,
                        v1::GetStatsResponse*) override {
    const std::lock_guard lock(mutex_);
    starts_.emplace_back("stats");
    if (starts_.size() > 1) return grpc::Status::OK;
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    return {grpc::UNAVAILABLE, "broken"};
  }

  // What a watcher is told, as text.
  std::string Follow(const WatchOptions& options, std::deque<std::vector<std::string>> scripts) {
    struct Log : Watcher {
      absl::Status Add(const std::string& word) {
        text += word + " ";
        return absl::OkStatus();
      }
      absl::Status OnSnapshot(uint64_t) override { return Add("snapshot"); }
      absl::Status OnReset(const Reset&) override { return Add("reset"); }
      absl::Status OnCommit(const Commit& c) override { return Add(std::to_string(c.revision)); }
      absl::Status OnGroup(uint64_t, const GroupView& group) override {
        for (const std::string_view name : group.left) text += name;
        text += "|";
        for (const std::string_view name : group.right) text += name;
        return Add("");
      }
      std::string text;
    } log;
    {
      const std::lock_guard lock(mutex_);
      scripts_ = std::move(scripts);
    }
    const absl::Status status = Client({.address = address_}).Watch("g", options, log);
    return log.text + absl::StatusCodeToString(status.code());
  }

  std::mutex mutex_;
  std::deque<std::vector<std::string>> scripts_;
  std::vector<std::string> starts_;
  std::map<std::string, uint64_t> revisions_;
  std::string address_;
  std::unique_ptr<grpc::Server> server_;
};

std::string Event(int revision, const std::string& body) {
  return "revision: " + std::to_string(revision) + " " + body;
}
std::string Start(int revision) { return Event(revision, "start { history_id: 'h' }"); }
std::string End(int revision) { return Event(revision, "commit {}"); }
std::string Part(int revision, const std::string& names, bool continues = false) {
  return Event(revision, "groups { names: [" + names + "] members: [0, 1] left_sizes: 1 " +
                             "right_sizes: 1 ids: '0123456789abcdef' last_continues: " +
                             (continues ? "true }" : "false }"));
}

TEST_F(Scripted, HalfARevisionIsNeverSeen) {
  EXPECT_EQ(
      Follow(
          {.until = 6},
          {{Start(4), Part(5, "'a','x'"), End(5), Part(6, "'b','y'"), Part(6, "'c','z'", true)},
           {Start(5), Part(6, "'c','z'", true), Part(6, "'d','w'"), Part(6, "'b','y'"), End(6)}}),
      "a|x 5 cd|zw b|y 6 OK");
  EXPECT_THAT(starts_, ElementsAre("now", "h5"));
}

TEST_F(Scripted, ProgressBecomesCommitsAndMovesTheCursor) {
  EXPECT_EQ(Follow({.until = 4}, {{Start(0), Event(2, "progress {}"), Event(2, "")},
                                  {Start(2), Event(9, "progress {}")}}),
            "1 2 3 4 OK");
  EXPECT_THAT(starts_, ElementsAre("now", "h2"));
}

TEST_F(Scripted, ASnapshotBeginsAgainAfterABreakOrAReset) {
  EXPECT_EQ(Follow({.start = FromSnapshot(), .until = 4}, {{Start(1), Part(1, "'a','x'")},
                                                           {Start(2), Part(2, "'b','x'"), End(2)},
                                                           {Start(2), Event(3, "reset {}"), End(3)},
                                                           {Start(4), Part(4, "'c','x'"), End(4)}}),
            "snapshot a|x snapshot b|x 2 reset snapshot c|x 4 OK");
  EXPECT_THAT(starts_, ElementsAre("snapshot", "snapshot", "h2", "snapshot"));
}

TEST_F(Scripted, OtherWatchesReportAResetOnce) {
  EXPECT_EQ(Follow({.until = 1},
                   {{Start(0), Event(1, "reset {}")}, {Start(0), Event(1, "reset {}"), End(1)}}),
            "reset 1 OK");
}

TEST_F(Scripted, GapsAndMalformedGroupsAreErrors) {
  EXPECT_EQ(Follow({}, {{Start(0), End(2)}}), "DATA_LOSS");
  EXPECT_EQ(Follow({}, {{Start(0), Part(1, "'a'"), End(1)}}), "DATA_LOSS");
  EXPECT_EQ(Follow({}, {{Start(0), Part(1, "'a','x'", true), End(1)}}), "DATA_LOSS");
}

TEST_F(Scripted, TheTimeToRetryCountsFromTheFailure) {
  const Client client({.address = address_, .retry_for = std::chrono::milliseconds(100)});
  EXPECT_TRUE(client.GetStats("g").ok());
}

TEST_F(Scripted, AWriterRepeatsBatchesUnderTheirIds) {
  std::vector<uint64_t> confirmed;
  const auto writer = Client({.address = address_}).NewBatchWriter("g", [&](const BatchResult& r) {
    confirmed.push_back(r.revision);
  });
  const EdgeUpdate batch[] = {{"a", "x"}};
  for (int i = 0; i < 7; ++i) ASSERT_TRUE(writer->Write(batch, {}).ok());
  const EdgeUpdate bad[] = {{"a", "\xFF"}};
  EXPECT_TRUE(absl::IsInvalidArgument(writer->Write(bad, {})));
  EXPECT_FALSE(writer->Write(batch, {}).ok());
  EXPECT_THAT(confirmed, ElementsAre(1, 2, 3, 4, 5, 6, 7));
  EXPECT_EQ(revisions_.size(), 7U);
}

}  // namespace
}  // namespace biclique::client
