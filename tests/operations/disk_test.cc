// A real daemon on a disk that fails, and on data from backups and earlier releases.
#include <fstream>
#include <future>
#include <thread>

#include "absl/strings/str_split.h"
#include "client/client.h"
#include "server/storage/database.h"
#include "tests/server/rpc.h"
#include "tests/support/faults.h"
#include "tests/support/sanitizer.h"

namespace biclique::test {

namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

class DiskTest : public RpcTest {
 protected:
  DiskTest() { variables_ = faults_.variables(); }

  std::string Backup(const std::string& name) {
    v1::BackupRequest request;
    request.set_name(name);
    v1::BackupResponse response;
    grpc::ClientContext context;
    status_ = stub_->Backup(&context, request, &response);
    return response.path();
  }
  void StopAndTake(const std::string& fixture) {
    daemon_->Stop();
    fs::remove_all(daemon_->data_dir());
    fs::copy(BICLIQUE_FIXTURES "/" + fixture, daemon_->data_dir(), fs::copy_options::recursive);
  }
  void RestartOn(const std::string& fixture) {
    StopAndTake(fixture);
    daemon_->Start();
    Connect();
  }
  std::string Command(std::vector<std::string> words) {
    words.insert(words.begin(), BICLIQUE_PROGRAM);
    words.insert(words.end(), {"--json", "--server", daemon_->address()});
    const Outcome outcome = RunProgram(words);
    EXPECT_EQ(outcome.code, 0) << outcome.err;
    return outcome.out;
  }
  std::multiset<std::string> Export(const std::string& graph) {
    return absl::StrSplit(Command({"export", graph}), '\n', absl::SkipEmpty());
  }
  Outcome Restore(const std::string& backup) {
    return RunProgram(
        {Daemon::program(), "--data-dir", daemon_->data_dir(), "--restore-from", backup});
  }
  void ReplaceData(const std::string& backup) {
    daemon_->Stop();
    fs::remove_all(daemon_->data_dir());
    const Outcome restored = Restore(backup);
    ASSERT_EQ(restored.code, 0) << restored.err;
    daemon_->Start();
    Connect();
  }

  const Faults faults_;
  const TempDir dir_;
};

class FaultTest : public DiskTest, public testing::WithParamInterface<const char*> {};

TEST_P(FaultTest, WritesFailClearlyReadsGoOnAndNothingAcknowledgedIsLost) {
  Start({"--backup-dir", dir_.Path("backups")});
  Apply(MakeBatch(Crown(4)));
  faults_.Begin(GetParam());
  const v1::Batch doubtful = MakeBatch(Block(3, 3, "b"), {}, "doubtful");
  Apply(doubtful);
  EXPECT_THAT(status_, Fails(StatusCode::INTERNAL, "outcome is unknown"));
  Apply(MakeBatch(Block(1, 1, "c")));
  EXPECT_THAT(status_, Fails(StatusCode::INTERNAL, "repair the disk or free space"));
  const std::string backup = Backup("late");
  EXPECT_TRUE(status_.ok()) << status_.error_message();
  EXPECT_EQ(List().size(), 14U);
  {
    Watch watch(*stub_, After(0));
    ASSERT_TRUE(watch.ReadTo(1));
    EXPECT_EQ(watch.transcript.commits[1].added.size(), 14U);
  }

  daemon_->Stop(SIGKILL);
  faults_.End(GetParam());
  if (GetParam() == std::string("failing-syncs")) {
    EXPECT_GT(faults_.LoseUnsynced(*daemon_), 0U);
  }
  daemon_->Start();
  Connect();
  EXPECT_EQ(Stats().revision(), 1U);
  EXPECT_EQ(Apply(doubtful).revision(), 2U);
  EXPECT_EQ(List().size(), 15U);

  ReplaceData(backup);
  EXPECT_EQ(List().size(), 14U);
}

TEST_P(FaultTest, ConcurrentWritersFailAndTheDaemonStillStopsCleanly) {
  Start({"--snapshot-every=3"});
  std::array<uint64_t, 4> acknowledged = {};
  const client::Client client({.address = daemon_->address()});
  {
    std::vector<std::jthread> writers;
    for (size_t i = 0; i < acknowledged.size(); ++i) {
      ASSERT_TRUE(client.CreateGraph(std::to_string(i)).ok());
      writers.emplace_back([&, i] {
        absl::Status status;
        while ((status = client.Apply(std::to_string(i), {}).status()).ok()) ++acknowledged[i];
        EXPECT_TRUE(absl::IsInternal(status)) << status;
      });
    }
    EXPECT_TRUE(Eventually([&] { return client.GetStats("3").value().revision > 5; }));
    faults_.Begin(GetParam());
  }
  daemon_->Stop();
  faults_.End(GetParam());
  daemon_->Start();
  for (size_t i = 0; i < acknowledged.size(); ++i) {
    EXPECT_THAT(client.GetStats(std::to_string(i)).value().revision,
                testing::AnyOf(acknowledged[i], acknowledged[i] + 1));
  }
}

TEST_F(DiskTest, AFailedSyncOfTheManifestLeavesAFolderThatOpens) {
  Start({"--snapshot-every=2"});
  faults_.Begin("failing-manifest");
  for (const char* name : {"a", "b"}) Apply(MakeBatch(Block(2, 2, name)));
  ASSERT_TRUE(
      Eventually([&] { return daemon_->log().find("could not write") != std::string::npos; }));
  faults_.End("failing-manifest");
  Restart(SIGKILL);
  EXPECT_EQ(Export("g").size(), 8U);
}

TEST_F(DiskTest, ACheckpointIsWrittenWithoutMemoryForACopy) {
  Start({"--snapshot-every=2"});
  std::string crown;
  for (int i = 0; i < 20 * 20; ++i) {
    if (i / 20 != i % 20) crown += std::to_string(i / 20) + " " + std::to_string(i % 20) + "\n";
  }
  const TempDir dir;
  Command({"load", "g", dir.Write("crown", crown)});
  faults_.Begin("no-memory");
  for (const char* name : {"a", "b", "c"}) Apply(MakeBatch(Block(2, 2, name)));
  EXPECT_TRUE(
      Eventually([&] { return daemon_->log().find("wrote the snapshot") != std::string::npos; }));
  EXPECT_EQ(Stats().revision(), 4U);
}

INSTANTIATE_TEST_SUITE_P(Disk, FaultTest, testing::Values("full-disk", "failing-syncs"));

TEST_F(DiskTest, ADamagedLogRefusesToStartAndSaysWhy) {
  Start();
  for (int i = 0; i < 50; ++i) Apply(MakeBatch(Block(6, 6, std::to_string(i))));
  daemon_->Stop(SIGKILL);
  for (const auto& file : fs::directory_iterator(daemon_->data_dir() + "/db")) {
    if (file.path().extension() == ".log") std::fstream(file.path()).seekp(1000) << "damage";
  }
  EXPECT_THAT([&] { daemon_->Start(); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("restore it from a backup")));
}

TEST_F(DiskTest, ARestoredGraphHasANewHistory) {
  Start({"--backup-dir", dir_.Path("backups")});
  Apply(MakeBatch(Block(2, 2)));
  const std::string history = Call(&Stub::DescribeGraph).info().history_id();
  const std::string backup = Backup("");
  EXPECT_THAT(Restore(backup).err, HasSubstr("overwrites nothing"));
  EXPECT_THAT(Restore(dir_.Path("")).err, HasSubstr("is not a backup"));
  ReplaceData(backup);
  EXPECT_THAT(Watch(*stub_, After(1, history)).Finish(),
              Fails(StatusCode::FAILED_PRECONDITION, "restored"));
  const std::string renewed = Call(&Stub::DescribeGraph).info().history_id();
  Restart(SIGKILL);
  EXPECT_EQ(Call(&Stub::DescribeGraph).info().history_id(), renewed);
}

TEST_F(DiskTest, ASlowBackupToAnotherFileSystemHoldsUpNoWrite) {
  Start({"--backup-dir", dir_.Path("backups")});
  const client::Client client({.address = daemon_->address()});
  const auto load = [&](const char* graph) {
    const std::array<EdgeUpdate, 1> edges = {{{"a", "b"}}};
    std::span<const EdgeUpdate> rest = edges;
    EXPECT_TRUE(client.CreateGraph(graph).ok());
    EXPECT_TRUE(client.Load(graph, [&] { return std::exchange(rest, {}); }).ok());
  };
  load("before");
  faults_.Begin("slow-backups");
  auto backup = std::async(std::launch::async, [&] { return client.Backup("slow"); });
  ASSERT_TRUE(Eventually([&] { return faults_.HasHeldUpABackup(); }));
  load("meanwhile");
  EXPECT_TRUE(client.DropGraph("before").ok());
  faults_.End("slow-backups");
  ReplaceData(backup.get().value().path);
  EXPECT_EQ(Export("before").size(), 1U);
}

TEST_F(DiskTest, AStartThatIsRefusedLeavesTheFormatAsItWas) {
  Start();
  StopAndTake("replica-1");
  const Outcome refused =
      RunProgram({Daemon::program(), "--data-dir", daemon_->data_dir(), "--listen", "127.0.0.1:0"});
  EXPECT_THAT(refused.err, HasSubstr("belongs to a replica"));
  EXPECT_EQ(server::Database::Inspect(daemon_->data_dir()).value()->format(), 2);
}

TEST_F(DiskTest, NoNameLeavesTheDataAndBackupFolders) {
  Start({"--backup-dir", dir_.Path("inner/backups")});
  for (const std::string& name : {std::string(".."), std::string("."), std::string("../x"),
                                  dir_.Path("x"), std::string("a\0b", 3)}) {
    Backup(name);
    EXPECT_THAT(status_, Fails(StatusCode::INVALID_ARGUMENT, "backup name"));
  }
  EXPECT_TRUE(fs::is_empty(dir_.Path("")));
  v1::CreateGraphRequest request;
  request.set_graph("..");
  Call(&Stub::CreateGraph, request);
  EXPECT_TRUE(status_.ok());
  EXPECT_EQ(std::distance(fs::directory_iterator(daemon_->data_dir()), {}), 1);
}

// tests/fixtures/README.md says what the folder holds.
TEST_F(DiskTest, AFolderOfFormatOneOpensWhole) {
  Start();
  RestartOn("format-1");

  oracle::Edges edges = Crown(4);
  edges.erase({"l0", "r1"});
  edges.emplace("l0", "r0");
  oracle::Groups listed;
  std::map<oracle::Group, std::string> ids;
  for (const ReadGroup& group : List()) {
    listed.insert(group.group);
    ids[group.group] = group.id;
  }
  EXPECT_EQ(listed, oracle::MaximalBicliques(edges));
  Watch watch(*stub_, After(1));
  ASSERT_TRUE(watch.ReadTo(2));
  EXPECT_EQ(watch.transcript.commits[2].added,
            oracle::Minus(listed, oracle::MaximalBicliques(Crown(4))));
  for (const oracle::Group& group : watch.transcript.commits[2].added)
    EXPECT_EQ(watch.transcript.ids[group], ids[group]);
  EXPECT_TRUE(Apply(MakeBatch({{"l0", "r0"}}, {{"l0", "r1"}}, "second")).duplicate());

  v1::ApplyRequest tick;
  tick.set_graph("timed");
  v1::EdgeUpdate& update = *tick.mutable_batch()->add_updates();
  update.set_left("x");
  update.set_right("y");
  update.set_time(125);
  const v1::BatchResult result = Call(&Stub::Apply, tick).result();
  EXPECT_EQ(result.edges_expired(), 1U);
  EXPECT_EQ(result.removed(), 1U);
  EXPECT_EQ(result.added(), 3U);
}

TEST_F(DiskTest, AFolderOfFormatTwoOpensWhole) {
  Start({"--max-groups=100"});
  RestartOn("format-2");
  const v1::GetStatsResponse stats = Call(&Stub::GetStats);
  EXPECT_EQ(stats.revision(), 2U);
  EXPECT_EQ(stats.edges(), 456U);
  EXPECT_TRUE(stats.suspended());
  const Outcome rings =
      RunProgram({BICLIQUE_PROGRAM, "rings", "g", "--server", daemon_->address()});
  EXPECT_THAT(rings.out, testing::StartsWith("ring 1  8 x 8, 56 edges"));
  Apply({});
  const Outcome events = RunProgram({BICLIQUE_PROGRAM, "watch", "g", "--rings", "--after", "0",
                                     "--until", "3", "--json", "--server", daemon_->address()});
  EXPECT_THAT(events.out, HasSubstr("ring_opened"));
}

TEST_F(DiskTest, TheResumedListingsOfFormatTwoStayInTheHistory) {
  Start();
  RestartOn("format-2-resumed");
  Apply({});
  for (int start = 0; start < 2; ++start) {
    const Outcome events = RunProgram({BICLIQUE_PROGRAM, "watch", "g", "--after", "0", "--until",
                                       "5", "--json", "--server", daemon_->address()});
    for (const std::string revision : {"2", "4"}) {
      EXPECT_THAT(events.out, HasSubstr("false}\n{\"revision\":" + revision +
                                        R"(,"event":"reset","cause":"resume")"));
    }
    EXPECT_EQ(std::ranges::count(events.out, '\n'), 10) << events.out;
    daemon_->Stop(SIGKILL);
    daemon_->Start();
  }
}

TEST_F(DiskTest, AFolderOfFormatThreeOpensWhole) {
  Start();
  RestartOn("format-3");
  const v1::GetStatsResponse stats = Call(&Stub::GetStats);
  EXPECT_EQ(stats.revision(), 2U);
  EXPECT_EQ(stats.edges(), 56U);
  EXPECT_EQ(stats.effective().min_right(), 6U);
  EXPECT_THAT(daemon_->log(), HasSubstr("loaded the snapshot of revision 1"));
  oracle::Groups listed;
  for (const ReadGroup& group : List()) listed.insert(group.group);
  EXPECT_EQ(listed, oracle::MaximalBicliques(Crown(8), 1, 6));
  Watch watch(*stub_, After(1));
  ASSERT_TRUE(watch.ReadTo(2));
}

TEST_F(DiskTest, AFolderWhoseListingIsBehindGoesOnWithTheNextStep) {
  Start();
  RestartOn("format-4");
  EXPECT_EQ(List().size(), 15U);
  const std::string commits = Command({"watch", "g", "--after", "0", "--until", "3", "--counts"});
  EXPECT_THAT(commits, HasSubstr(R"({"revision":1,"event":"commit","added":14,"removed":0,)"));
  EXPECT_THAT(commits,
              HasSubstr(R"({"revision":3,"event":"commit","from":1,"added":1,"removed":0,)"));
  EXPECT_EQ(Export("g").size(), 12U + 2500U);
}

TEST_F(DiskTest, AFolderWithCheckpointsOpensWhole) {
  Start();
  RestartOn("format-3-checkpoints");
  EXPECT_THAT(daemon_->log(), testing::Not(HasSubstr("rebuilt")));
  oracle::Edges edges = Crown(4);
  edges.erase({"l0", "r1"});
  edges.emplace("l0", "r0");
  oracle::Groups listed;
  for (const ReadGroup& group : List()) listed.insert(group.group);
  EXPECT_EQ(listed, oracle::MaximalBicliques(edges));
  EXPECT_THAT(Export("timed"),
              testing::ElementsAre(R"({"left":"a","right":"b","time":20.000000})",
                                   R"({"left":"a","right":"c","time":70.000000})",
                                   R"({"left":"c","right":"d","time":60.000000})"));
  EXPECT_THAT(Command({"ignore", "timed"}), HasSubstr(R"("hub")"));
  // Its past begins with the upgrade.
  Command({"alter", "g", "--min-left", "2"});
  daemon_->Restart(SIGKILL);
  EXPECT_THAT(Command({"stats", "g"}), HasSubstr(R"("oldest_revision":2)"));
  EXPECT_EQ(Command({"export", "g", "--at", "2"}), Command({"export", "g"}));
}

TEST_F(DiskTest, AFolderWithAPastOpensWhole) {
  Start();
  RestartOn("format-4-past");
  for (int start = 0; start < 2; ++start) {
    for (const auto& [revision, edges] :
         {std::pair("0", 0), {"1", 400}, {"2", 456}, {"3", 457}, {"4", 457}, {"5", 2}}) {
      EXPECT_EQ(std::ranges::count(Command({"export", "g", "--at", revision}), '\n'), edges)
          << revision;
    }
    EXPECT_THAT(Command({"export", "g", "--at", "1970-01-01T00:00:25Z"}),
                HasSubstr(R"({"left":"l0","right":"r1","time":20.000000})"));
    EXPECT_THAT(Command({"diff", "g", "--from", "1", "--to", "2"}), HasSubstr(R"("added":182,)"));
    EXPECT_THAT(Command({"ignore", "g"}), HasSubstr(R"("hub")"));
    EXPECT_THAT(Command({"rings", "g", "--ring", "1"}), HasSubstr(R"("cause":"expired")"));
    EXPECT_EQ(std::ranges::count(Command({"export", "g", "--ring", "1"}), '\n'), 57);
    Command({"verify", "g"});
    daemon_->Restart(SIGKILL);
  }
}

TEST_F(DiskTest, AnUpgradeSurvivesAKillOrAPowerCutAtEachOfItsSyncs) {
  Start({"--max-groups=100"});
  for (const std::string fixture : {"format-1", "format-2", "format-3-checkpoints"}) {
    const auto contents = [&] {
      std::multiset<std::string> lines = Export("g");
      if (fixture != "format-2") lines.merge(Export("timed"));
      lines.insert(Command({"watch", "g", "--after", "1", "--until", "2", "--counts"}));
      Command({"verify", "g"});
      return lines;
    };
    RestartOn(fixture);
    const std::multiset<std::string> whole = contents();
    size_t sync = 0;
    for (bool killed = true; killed;) {
      SCOPED_TRACE(testing::Message() << fixture << ", sync " << (sync += kSanitized ? 7 : 1));
      StopAndTake(fixture);
      faults_.AssumeSynced(*daemon_);
      faults_.KillAtSync(sync);
      try {
        daemon_->Start();
        killed = false;
      } catch (const std::runtime_error&) {
        killed = true;
      }
      daemon_->Stop(SIGKILL);
      faults_.End("fatal-sync");
      if (sync % 2 == 0) faults_.LoseUnsynced(*daemon_);
      daemon_->Start();
      ASSERT_EQ(contents(), whole);
    }
    EXPECT_GT(sync, 5);
  }
}

}  // namespace

}  // namespace biclique::test
