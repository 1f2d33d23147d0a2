// What a real daemon bounds, and what it gives back.
#include <arpa/inet.h>
#include <unistd.h>

#include <deque>
#include <filesystem>
#include <fstream>
#include <thread>

#include "client/client.h"
#include "tests/server/rpc.h"
#include "tests/support/sanitizer.h"

namespace biclique::test {
namespace {

using testing::HasSubstr;

constexpr uint64_t kMiB = uint64_t{1} << 20;
constexpr bool kFreesMemory = !kSanitized;  // The sanitizer holds freed memory back.

class ResourcesTest : public RpcTest {
 protected:
  // `field` is VmRSS, or VmHWM for the peak.
  uint64_t Memory(const std::string& field) { return kFreesMemory ? Status(field) << 10 : 0; }

  uint64_t Status(const std::string& field) {
    std::ifstream status("/proc/" + std::to_string(daemon_->process().pid()) + "/status");
    uint64_t number = 0;
    for (std::string word; status >> word && word != field + ":";) {
    }
    EXPECT_TRUE(status >> number);
    return number;
  }

  uint64_t Disk() {
    uint64_t bytes = 0;
    for (const auto& file : std::filesystem::directory_iterator(daemon_->data_dir() + "/db")) {
      std::error_code gone;
      const uint64_t size = file.file_size(gone);
      bytes += gone ? 0 : size;
    }
    return bytes;
  }

  void Send(size_t name_bytes, grpc_compression_algorithm compression) {
    v1::ApplyRequest request;
    request.set_graph("g");
    v1::EdgeUpdate& update = *request.mutable_batch()->add_updates();
    update.mutable_left()->assign(name_bytes, 'x');
    update.set_right("y");
    grpc::ClientContext context;
    context.set_compression_algorithm(compression);
    v1::ApplyResponse response;
    status_ = stub_->Apply(&context, request, &response);
  }

  std::string MetricsAddress() {
    const std::string log = daemon_->log();
    const size_t start = log.find("http://") + 7;
    return log.substr(start, log.find('/', start) - start);
  }
  std::string Scrape() {
    return RunProgram({"/usr/bin/env", "curl", "--silent", "--max-time", "20", "--noproxy", "*",
                       "http://" + MetricsAddress() + "/metrics"})
        .out;
  }

  const TempDir dir_;
};

TEST_F(ResourcesTest, ADropReturnsDiskAndMemory) {
  Start();
  const uint64_t memory = Memory("VmRSS");
  Apply(MakeBatch(Crown(19)));
  Apply(MakeBatch(Block(300, 300, "a-name-that-takes-room")));
  const uint64_t half_way = (memory + Memory("VmRSS")) / 2;
  ASSERT_TRUE(Eventually([&] { return Disk() > 8 * kMiB; })) << Disk();
  Call(&Stub::DropGraph);
  EXPECT_TRUE(Eventually([&] { return Disk() < kMiB / 4; })) << Disk();
  EXPECT_TRUE(Eventually([&] { return Memory("VmRSS") <= half_way; })) << Memory("VmRSS");
}

TEST_F(ResourcesTest, HistoryPastItsLimitLeavesTheDisk) {
  Start({"--history-size=1MB"});
  Apply(MakeBatch(Crown(20)));
  ASSERT_TRUE(Eventually([&] { return Disk() > 10 * kMiB; })) << Disk();
  Apply(MakeBatch({}, Crown(20)));
  Call(&Stub::AlterGraph);  // The snapshot after it holds no groups.
  Apply({});
  EXPECT_TRUE(Eventually([&] { return Disk() < 5 * kMiB; })) << Disk();
}

TEST_F(ResourcesTest, IdleGraphsHoldNoThreads) {
  Start();
  const uint64_t threads = Status("Threads");
  const client::Client client({.address = daemon_->address()});
  const EdgeUpdate edge[] = {{"a", "b"}};
  for (int i = 0; i < 200; ++i) {
    ASSERT_TRUE(client.CreateGraph(std::to_string(i)).ok());
    ASSERT_TRUE(client.Apply(std::to_string(i), edge).ok());
  }
  EXPECT_TRUE(Eventually([&] { return Status("Threads") <= threads + 5; })) << Status("Threads");
}

TEST_F(ResourcesTest, StalledSubscribersHoldAFewMiBEach) {
  if (!kFreesMemory) GTEST_SKIP() << "the sanitizer holds freed memory back";
  Start();
  for (int i = 0; i < 12; ++i)
    Apply(MakeBatch(i % 2 == 0 ? Crown(17) : oracle::Edges(),
                    i % 2 == 0 ? oracle::Edges() : Crown(17)));
  ASSERT_GT(Stats().history_bytes(), 20 * kMiB);
  v1::WatchRequest request;
  request.set_graph("g");
  request.mutable_after();
  const auto read_all = [&] {
    v1::WatchResponse response;
    grpc::ClientContext context;
    const auto stream = stub_->Watch(&context, request);
    uint64_t bytes = 0;
    while (stream->Read(&response)) {
      bytes += response.ByteSizeLong();
      const v1::WatchEvent& last = *response.events().rbegin();
      if (last.has_commit() && last.revision() == 12) context.TryCancel();
    }
    return bytes;
  };
  ASSERT_GT(read_all(), 40 * kMiB);
  const uint64_t before = Memory("VmRSS");
  std::array<grpc::ClientContext, 16> contexts;
  std::vector<std::unique_ptr<grpc::ClientReader<v1::WatchResponse>>> stalled;
  for (uint64_t i = 0; i < contexts.size(); ++i) {
    // From different revisions, so that they share little.
    request.mutable_after()->set_revision(i % 4);
    stalled.push_back(stub_->Watch(&contexts[i], request));
  }
  request.mutable_after()->set_revision(0);
  read_all();  // By its end, the others have been sent all that they take.
  EXPECT_LE(Memory("VmRSS"), before + (contexts.size() * 5 * kMiB));
  EXPECT_EQ(Apply({}).revision(), 13U);
}

TEST_F(ResourcesTest, ResidentMemoryLevelsOffUnderEverNewNames) {
  if (!kFreesMemory) GTEST_SKIP() << "the sanitizer holds freed memory back";
  Start({"--history-size=1MB"});
  const client::Client client({.address = daemon_->address()});
  // Each round brings 2 MB of new names, and deletes those of the round before.
  const auto churn = [&](int from, int to) {
    for (int round = from; round < to; ++round) {
      std::deque<std::string> names;
      std::vector<EdgeUpdate> batch;
      for (int i = 0; i < 4000; ++i) {
        const std::string& name = names.emplace_back(
            std::to_string((1000 * (i / 2)) + round - (i % 2)) + std::string(500, 'x'));
        batch.push_back({name, name, i % 2 == 0 ? Operation::kInsert : Operation::kDelete});
      }
      ASSERT_TRUE(client.Apply("g", batch).ok());
    }
  };
  churn(1, 50);
  const uint64_t early_peak = Memory("VmHWM");
  churn(50, 150);
  EXPECT_EQ(Stats().edges(), 2000U);
  // To keep the names would take 200 MB more.
  EXPECT_TRUE(Eventually([&] { return Memory("VmRSS") <= early_peak; }))
      << Memory("VmRSS") << " " << early_peak;
}

TEST_F(ResourcesTest, ARequestWithoutATokenIsNotTakenIn) {
  daemon_.emplace(
      std::vector<std::string>{"--token-file", dir_.Write("tokens", "admin a-long-enough-secret")});
  Connect();
  const uint64_t peak = Memory("VmHWM");
  Send(200 * kMiB, GRPC_COMPRESS_NONE);
  EXPECT_THAT(status_, Fails(StatusCode::UNAUTHENTICATED, "token"));
  EXPECT_LE(Memory("VmHWM"), peak + (32 * kMiB));
}

TEST_F(ResourcesTest, ACompressedRequestExpandsOnlyWithinTheLimit) {
  Start({"--max-request-size=64MiB"});
  const uint64_t peak = Memory("VmHWM");
  for (const auto compression : {GRPC_COMPRESS_GZIP, GRPC_COMPRESS_DEFLATE}) {
    Send(1000, compression);
    EXPECT_TRUE(status_.ok()) << status_.error_message();
    Send(100 * kMiB, compression);
    EXPECT_THAT(status_, Fails(StatusCode::RESOURCE_EXHAUSTED, "--max-request-size"));
  }
  EXPECT_LE(Memory("VmHWM"), peak + (32 * kMiB));
}

TEST_F(ResourcesTest, ArrivingRequestsAreBoundedAndAWatchOutlivesThem) {
  Start({"--max-request-size=1MiB", "--max-request-memory=32MiB"});
  const client::Client client({.address = daemon_->address()});
  struct Started : client::Watcher {
    absl::Status OnStart(const client::Cursor&) override {
      started = true;
      return absl::OkStatus();
    }
    std::atomic<bool> started = false;
  } watcher;
  const std::jthread watch(
      [&] { EXPECT_EQ(client.Watch("g", {.until = 1}, watcher), absl::OkStatus()); });
  ASSERT_TRUE(Eventually([&] { return watcher.started.load(); }));
  const uint64_t peak = Memory("VmHWM");
  Send(600 * kMiB, GRPC_COMPRESS_NONE);
  EXPECT_EQ(status_.error_code(), StatusCode::RESOURCE_EXHAUSTED) << status_.error_message();
  // Without the limit, all of the request arrives. With it, gRPC reads on until the thread that
  // breaks off the call gets a core, so the daemon grows by 30 MiB, or by 100 on a busy machine.
  EXPECT_LE(Memory("VmHWM"), peak + (400 * kMiB));
  EXPECT_EQ(client.Apply("g", {}).status(), absl::OkStatus());
}

TEST_F(ResourcesTest, SnapshotWatchersWaitTheirTurn) {
  Start({"--max-queries=2"});
  Load(MakeBatch(Crown(12)));
  std::vector<std::jthread> watchers(100);
  for (std::jthread& thread : watchers) {
    thread = std::jthread([&] {
      v1::WatchRequest request;
      request.mutable_snapshot();
      request.set_level(v1::WATCH_LEVEL_COUNTS);
      EXPECT_TRUE(Watch(*stub_, request).ReadSnapshot());
    });
  }
  EXPECT_EQ(Call(&Stub::CountGroups).count(), 4094U);
}

TEST_F(ResourcesTest, MetricsAreServedBesideIdleAndSlowConnections) {
  Start({"--metrics-listen=127.0.0.1:0"});
  const std::string address = MetricsAddress();
  sockaddr_in target = {};
  target.sin_family = AF_INET;
  target.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  target.sin_port = htons(std::stoi(address.substr(address.find(':') + 1)));
  std::vector<int> sockets(700);
  for (int& fd : sockets) {
    fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    ASSERT_EQ(connect(fd, reinterpret_cast<sockaddr*>(&target), sizeof(target)), 0);
    if (fd % 2 == 0) send(fd, "GET /met", 8, MSG_NOSIGNAL);
  }
  EXPECT_THAT(Scrape(), HasSubstr("bicliqued_serving 1"));
  for (const int fd : sockets) close(fd);
}

TEST_F(ResourcesTest, ASubscriberThatAnswersNoPingIsDropped) {
  Start({"--metrics-listen=127.0.0.1:0", "--keepalive=1s"});
  const auto has = [&](const char* count) {
    return Eventually([&] {
      return Scrape().find(std::string("subscribers{graph=\"g\"} ") + count) != std::string::npos;
    });
  };
  const Process watch({BICLIQUE_PROGRAM, "watch", "g", "--server", daemon_->address()});
  ASSERT_TRUE(has("1"));
  watch.Signal(SIGSTOP);
  EXPECT_TRUE(has("0"));
  watch.Signal(SIGCONT);
  EXPECT_TRUE(has("1"));
}

}  // namespace
}  // namespace biclique::test
