// Every kind of damage to every file of a data folder or a backup gives the whole state or an
// error.
#include <gmock/gmock.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>

#include <fstream>
#include <sstream>

#include "server/base/status.h"
#include "server/queries/queries.h"
#include "server/storage/backup.h"
#include "server/storage/data_folder.h"
#include "server/storage/files.h"
#include "tests/server/hosted.h"
#include "tests/support/daemon.h"
#include "tests/support/sanitizer.h"

namespace biclique::server {
namespace {

using test::Block;
using test::MakeBatch;
using testing::AllOf;
using testing::HasSubstr;

std::string Contents(const fs::path& path) {
  return (std::ostringstream() << std::ifstream(path).rdbuf()).str();
}

// What a file may turn into, by a description. Unset means that it is deleted.
std::map<std::string, std::optional<std::string>> Damages(const std::string& bytes) {
  std::map<std::string, std::optional<std::string>> damages = {{"deleted", std::nullopt}};
  const size_t size = bytes.size();
  for (const size_t at : {size_t{0}, size_t{5}, size / 3, size / 2, size - 900, size - 1}) {
    if (at >= size) continue;
    const std::string where = " at " + std::to_string(at);
    damages["cut" + where] = bytes.substr(0, at);
    damages["flipped" + where].emplace(bytes)[at] ^= 0x10;
    const size_t sector = at / 512 * 512;
    std::fill_n(&damages["zeroed" + where].emplace(bytes)[sector],
                std::min<size_t>(512, size - sector), '\0');
  }
  std::erase_if(damages, [&](const auto& damage) { return damage.second == bytes; });
  return damages;
}

class DamageTest : public HostedTest {
 protected:
  static constexpr uint64_t kRevisions = 40;

  DamageTest() {
    spdlog::set_level(spdlog::level::off);
    config_.snapshot_every = 15;
    config_.backup_dir = dir_.Path("backups");
  }

  // Leaves tables, blob files and a log with the second half of the revisions.
  void Fill() {
    Create();
    for (uint64_t i = 0; i < kRevisions; ++i) {
      if (i == kRevisions / 2) {
        ASSERT_TRUE(Open().ok());
      }
      const std::string name = std::to_string(i);
      ASSERT_TRUE(Apply(MakeBatch(Block(2, 2, name + std::string(300, 'x')), {}, name)).ok());
    }
    ASSERT_TRUE(registry_->Create("late", {}).ok());
    history_ = graph().state()->info().history_id();
  }

  fs::path Log() {
    registry_.reset();
    fs::path last;
    for (const auto& file : fs::directory_iterator(config_.data_dir + "/db")) {
      if (file.path().extension() == ".log") last = std::max(last, file.path());
    }
    return last;
  }

  // Calls `check` on a copy of `folder` for each damage to each of its files.
  void Sweep(const std::string& folder, const std::function<void(const std::string&)>& check) {
    registry_.reset();
    std::set<std::string> kinds;
    int tried = 0;
    config_.data_dir = dir_.Path("copy");
    for (const auto& file : fs::directory_iterator(folder + "/db")) {
      const std::string name = file.path().filename();
      kinds.insert(file.path().extension());
      for (const auto& [what, bytes] : Damages(Contents(file))) {
        if (test::kSanitized && ++tried % 2 == 0) continue;
        SCOPED_TRACE(testing::Message() << name << " " << what);
        registry_.reset();
        fs::remove_all(config_.data_dir);
        fs::copy(folder, config_.data_dir, fs::copy_options::recursive);
        const fs::path victim = fs::path(config_.data_dir) / "db" / name;
        fs::remove(victim);
        if (bytes) std::ofstream(victim) << *bytes;
        check(name);
      }
    }
    EXPECT_THAT(kinds, testing::IsSupersetOf({".sst", ".blob", ""}));
  }

  test::Outcome Run(std::vector<std::string> flags) {
    registry_.reset();
    flags.insert(flags.begin(), {test::Daemon::program(), "--data-dir", config_.data_dir});
    return test::RunProgram(flags);
  }

  std::string history_;
};

TEST_F(DamageTest, ADataFolderComesBackWholeOrSaysThatItIsDamaged) {
  Fill();
  int whole = 0;
  int salvaged = 0;
  Sweep(dir_.Path("data"), [&](const std::string& file) {
    const absl::Status opened = Open();
    if (opened.ok()) {
      ++whole;
      EXPECT_EQ(registry_->All().size(), 2U);
      const v1::GraphInfo info = graph().state()->info();
      EXPECT_EQ(info.revision(), kRevisions);
      EXPECT_EQ(info.history_id(), history_);
      EXPECT_EQ(CountGroups(graph(), {}, caller_).value().count(), kRevisions);
      const v1::VerifyResponse verdict = Verify(graph(), caller_).value();
      if (verdict.equal()) return;
      EXPECT_THAT(verdict.storage().detail(), HasSubstr("damaged"));
    } else {
      EXPECT_THAT(MessageOf(opened), AllOf(HasSubstr("is damaged"), HasSubstr("--accept-loss")));
    }
    registry_.reset();
    const absl::Status accepted = AcceptLoss(config_.data_dir);
    if (!accepted.ok()) {
      EXPECT_THAT(MessageOf(accepted), HasSubstr("from a backup"));
      EXPECT_FALSE(file.ends_with(".log") || file == "ACKNOWLEDGED");
      return;
    }
    ++salvaged;
    ASSERT_EQ(Open(), absl::OkStatus());
    for (const auto& kept : registry_->All()) {
      EXPECT_NE(kept->state()->info().history_id(), history_);
      EXPECT_TRUE(Verify(*kept, caller_).value().equal());
    }
  });
  EXPECT_GT(std::min(whole, salvaged), test::kSanitized ? 3 : 10);
}

TEST_F(DamageTest, AnyDamageToABackupIsFound) {
  Fill();
  const std::string backup = registry_->Backup("b").value().path();
  EXPECT_EQ(CheckBackup(backup).value(), 2U);
  Sweep(backup, [&](const std::string& file) {
    // The list's last line break holds nothing.
    if (file == "BACKUP" &&
        Contents(BackupMarkIn(config_.data_dir)) + "\n" == Contents(BackupMarkIn(backup))) {
      return;
    }
    EXPECT_FALSE(CheckBackup(config_.data_dir).ok());
    EXPECT_FALSE(Open().ok());
  });
}

TEST_F(DamageTest, ATableOfALaterRocksDbIsNotCalledDamaged) {
  Fill();
  registry_.reset();
  for (const auto& file : fs::directory_iterator(config_.data_dir + "/db")) {
    if (file.path().extension() != ".sst") continue;
    // A table ends with its format's version in four bytes, and a magic number in eight.
    std::string bytes = Contents(file);
    ASSERT_EQ(bytes[bytes.size() - 12], 5);
    bytes[bytes.size() - 12] = 99;
    std::ofstream(file.path()) << bytes;
  }
  const absl::Status refusal = Open();
  EXPECT_TRUE(absl::IsFailedPrecondition(refusal)) << refusal;
  EXPECT_THAT(std::string(refusal.message()), HasSubstr("built with a newer RocksDB"));
}

TEST_F(DamageTest, ALostLogIsNamedAndCanBePutBack) {
  Fill();
  const fs::path log = Log();
  fs::rename(log, dir_.Path("aside"));
  for (int attempt = 0; attempt < 2; ++attempt) {
    EXPECT_THAT(MessageOf(Open()), AllOf(HasSubstr(R"("g" lacks revisions 21 to 40)"),
                                         HasSubstr(R"("late", at revision 0, is missing)")));
  }
  fs::rename(dir_.Path("aside"), log);
  EXPECT_THAT(Run({"--accept-loss"}).err, HasSubstr("nothing was changed"));
  ASSERT_TRUE(Open().ok());
  EXPECT_EQ(graph().state()->info().history_id(), history_);
}

TEST_F(DamageTest, AcceptingALossKeepsTheEarlierBatchesAndTheirIds) {
  Fill();
  fs::remove(Log());
  const test::Outcome accepted = Run({"--accept-loss"});
  EXPECT_EQ(accepted.code, 0);
  EXPECT_THAT(accepted.err, HasSubstr("new history at revision 20, with 80 edges"));
  ASSERT_TRUE(Open().ok());
  for (const std::string name : {"19", "20"}) {
    const v1::Batch again = MakeBatch(Block(2, 2, name + std::string(300, 'x')), {}, name);
    EXPECT_EQ(Apply(again).value().duplicate(), name == "19");
  }
}

TEST_F(DamageTest, ATornRecordThatWasNeverAcknowledgedIsDropped) {
  Fill();
  // A header that announces 4,000 bytes, of which only zeros reached the disk.
  std::ofstream(Log(), std::ios::app) << "sum!\xa0\x0f\x01" << std::string(4000, '\0');
  ASSERT_EQ(Open(), absl::OkStatus());
  EXPECT_EQ(Apply({}).value().revision(), kRevisions + 1);
}

TEST_F(DamageTest, ALostWriteInTheMiddleIsFound) {
  Create();
  const auto log_bytes = [&] {
    for (const auto& file : fs::directory_iterator(config_.data_dir + "/db")) {
      if (file.path().extension() == ".log") return file.file_size();
    }
    return uintmax_t{0};
  };
  std::vector<size_t> ends;
  for (const char* name : {"a", "b", "c"}) {
    ASSERT_TRUE(Apply(MakeBatch(Block(1, 1, name))).ok());
    ends.push_back(log_bytes());
  }
  const fs::path log = Log();
  const std::string spliced = Contents(log).erase(ends[0], ends[1] - ends[0]);
  std::ofstream(log) << spliced;
  EXPECT_THAT(MessageOf(Open()), HasSubstr("missing from the middle"));
  EXPECT_EQ(Run({"--accept-loss"}).code, 0);
  ASSERT_EQ(Open(), absl::OkStatus());
  EXPECT_EQ(graph().state()->info().edges(), 2U);
}

TEST_F(DamageTest, AListingThatIsBehindSurvivesABackupAndAnAcceptedLoss) {
  // While the clock stands still, the listing takes no step.
  const auto now = std::make_shared<const Instant>(SteadyClock::now());
  clock_ = [now] { return *now; };
  ASSERT_EQ(Open(), absl::OkStatus());
  v1::GraphOptions options;
  options.set_listing(v1::LISTING_MODE_BACKGROUND);
  ASSERT_TRUE(registry_->Create("g", options).ok());
  ASSERT_TRUE(graph().AwaitListing(caller_).ok());
  ASSERT_TRUE(Apply(MakeBatch(test::Crown(4))).ok());
  const std::string backup = registry_->Backup("b").value().path();
  ASSERT_EQ(graph().state()->record.listing_lag(), 1U);
  registry_.reset();
  clock_ = SteadyClock::now;

  fs::remove(config_.data_dir + "/db/ACKNOWLEDGED");
  ASSERT_EQ(AcceptLoss(config_.data_dir), absl::OkStatus());
  ASSERT_EQ(Open(), absl::OkStatus());
  EXPECT_TRUE(test::Eventually([&] { return graph().state()->view.sizes().bicliques == 14U; }));

  config_.data_dir = backup;
  ASSERT_EQ(Open(), absl::OkStatus());
  EXPECT_EQ(CountGroups(graph(), {}, caller_).value().count(), 14U);
  EXPECT_EQ(graph().feed().history().StepOf(1).value().record.families(0).added(), 14U);
}

TEST_F(DamageTest, TheCommandChecksAndRestoresABackupForTheFoldersOwner) {
  Fill();
  const std::string backup = registry_->Backup("b").value().path();
  config_.data_dir = dir_.Path("service");
  EXPECT_THAT(Run({"--check-backup", backup}).err, HasSubstr("is whole; graphs: 2"));
  EXPECT_FALSE(Exists(config_.data_dir));

  const uid_t owner = geteuid() == 0 ? 61234 : geteuid();
  fs::create_directory(config_.data_dir);
  ASSERT_EQ(chown(config_.data_dir.c_str(), owner, -1), 0);
  ASSERT_EQ(Run({"--restore-from", backup}).code, 0);
  for (const auto& file : fs::recursive_directory_iterator(config_.data_dir)) {
    struct stat status = {};
    ASSERT_EQ(stat(file.path().c_str(), &status), 0);
    EXPECT_EQ(status.st_uid, owner) << file;
  }

  config_.data_dir = dir_.Path("second");
  for (const auto& file : fs::directory_iterator(backup + "/db")) {
    if (file.path().extension() == ".blob") std::fstream(file.path()).seekp(200) << "?";
  }
  for (const char* flag : {"--check-backup", "--restore-from"}) {
    const test::Outcome outcome = Run({flag, backup});
    EXPECT_EQ(outcome.code, 1);
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("is damaged"), HasSubstr(".blob")));
  }
  EXPECT_FALSE(Exists(config_.data_dir + "/db"));
}

TEST_F(DamageTest, VerifyComparesTheStoredEdges) {
  Create();
  ASSERT_TRUE(Apply(MakeBatch(Block(2, 2))).ok());
  GraphStore store = graph().store();
  const auto other = Engine::Create({}, {}).value();
  ASSERT_TRUE(other->Load({{{"a", "b"}}}).ok());
  SnapshotPolicy policy;
  ASSERT_TRUE(StageCheckpoint(store, *other, policy, SteadyClock::now).value().Commit().ok());
  const v1::VerifyResponse verdict = Verify(graph(), caller_).value();
  EXPECT_FALSE(verdict.equal());
  EXPECT_EQ(verdict.storage().detail(), "edges only in memory: 4; only on disk: 1");
}

}  // namespace
}  // namespace biclique::server
