#include "server/replica/joining.h"

#include <spdlog/spdlog.h>

#include <future>
#include <thread>

#include "server/base/status.h"
#include "server/storage/data_folder.h"
#include "server/storage/replica_record.h"

namespace biclique::server {
namespace {

using Interrupt = std::function<absl::Status()>;

absl::StatusOr<kafka::Record> ReadOne(const ReplicationTopic& topic, int64_t offset,
                                      const Interrupt& interrupt) {
  BICLIQUE_ASSIGN(const auto read, topic.ReadFrom(offset));
  while (true) {
    BICLIQUE_TRY(interrupt());
    BICLIQUE_ASSIGN(std::optional<kafka::Record> record, read());
    if (record) return *std::move(record);
  }
}

// The first record tells this topic from any other, so a folder remembers it at once.
absl::StatusOr<Joined> JoinAsNew(Database& database, ReplicationTopic& topic,
                                 const Interrupt& interrupt) {
  BICLIQUE_TRY(topic.Prepare(/*may_create=*/true));
  BICLIQUE_ASSIGN(const int64_t first, topic.Find(kafka::Bound::kFirst, kafka::kRequestTimeout));
  if (first > 0) {
    return Error(Code::kFailedPrecondition,
                 "retention has removed the first {} records of the topic {}, so an empty data "
                 "folder cannot start from it; fill the folder from another replica's backup, with "
                 "--restore-from",
                 first, topic.name());
  }
  BICLIQUE_ASSIGN(int64_t end, topic.Find(kafka::Bound::kEnd, kafka::kRequestTimeout));
  if (end == 0) {
    storage::TopicEntry mark;
    mark.set_write_id(NewHistoryId());
    mark.mutable_mark();
    const auto outcome = std::make_shared<std::promise<absl::Status>>();
    BICLIQUE_TRY(
        topic.Append(mark, [outcome](const auto& offset) { outcome->set_value(offset.status()); }));
    BICLIQUE_TRY(outcome->get_future().get());
    end = 1;
  }
  BICLIQUE_ASSIGN(const kafka::Record start, ReadOne(topic, 0, interrupt));
  const auto entry = ReplicationTopic::Parse(start);
  if (start.offset != 0 || !entry.ok() || !entry->has_mark()) {
    return Error(Code::kFailedPrecondition,
                 "the topic {} holds records that are no log of this bicliqued; give --log-topic a "
                 "topic of its own",
                 topic.name());
  }
  storage::ReplicaRecord record;
  record.set_id(NewHistoryId());
  record.set_topic(topic.name());
  record.set_next_offset(1);
  record.set_last_hash(HashOf(start));
  record.set_topic_id(HashOf(start));
  BICLIQUE_TRY(WriteReplica(database, record));
  return Joined{record, end};
}

absl::StatusOr<Joined> JoinAgain(storage::ReplicaRecord record, const Database& database,
                                 const std::string& folder, ReplicationTopic& topic,
                                 const Interrupt& interrupt) {
  const auto mismatch = [&](const std::string& evidence) {
    return Error(Code::kFailedPrecondition,
                 "the data folder {} and the topic {} do not belong together: {}. The folder has "
                 "followed a topic named {}; give that one and its brokers, or an empty folder",
                 folder, topic.name(), evidence, record.topic());
  };
  const absl::Status prepared = topic.Prepare(/*may_create=*/false);
  if (absl::IsNotFound(prepared)) return mismatch("there is no such topic");
  BICLIQUE_TRY(prepared);
  BICLIQUE_ASSIGN(const int64_t first, topic.Find(kafka::Bound::kFirst, kafka::kRequestTimeout));
  BICLIQUE_ASSIGN(const int64_t end, topic.Find(kafka::Bound::kEnd, kafka::kRequestTimeout));
  const int64_t next = record.next_offset();
  int64_t seen = next;
  BICLIQUE_ASSIGN(const std::vector<storage::GraphRecord> graphs, GraphStore::List(database));
  for (const storage::GraphRecord& graph : graphs)
    seen = std::max(seen, graph.place().offset() + 1);
  if (seen > end) {
    return mismatch(
        fmt::format("the folder has applied {} records, and the topic has {}", seen, end));
  }
  if (next > first) {
    BICLIQUE_ASSIGN(const kafka::Record last, ReadOne(topic, next - 1, interrupt));
    if (last.offset != next - 1 || HashOf(last) != record.last_hash()) {
      return mismatch(fmt::format("they differ at offset {}", next - 1));
    }
  } else if (record.topic() != topic.name()) {
    return mismatch("the topic no longer has the record that the folder last applied");
  } else if (next < first) {
    return Error(
        Code::kFailedPrecondition,
        "retention has removed the offsets {} to {} of the topic {}, which the data folder "
        "lacks; replace it with a newer backup of another replica",
        next, first - 1, topic.name());
  }
  if (record.topic_id() == 0 && first == 0) {
    BICLIQUE_ASSIGN(const kafka::Record start, ReadOne(topic, 0, interrupt));
    record.set_topic_id(HashOf(start));
  }
  record.set_topic(topic.name());
  return Joined{record, end};
}

}  // namespace

absl::StatusOr<Joined> JoinTopic(Database& database, const std::string& folder,
                                 ReplicationTopic& topic, const Interrupt& interrupt) {
  BICLIQUE_ASSIGN(const auto stored, ReadReplica(database));
  while (true) {
    absl::StatusOr<Joined> joined = stored ? JoinAgain(*stored, database, folder, topic, interrupt)
                                           : JoinAsNew(database, topic, interrupt);
    if (!absl::IsUnavailable(joined.status())) return joined;
    spdlog::warn("waiting for the log: {}", MessageOf(joined.status()));
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    BICLIQUE_TRY(interrupt());
  }
}

}  // namespace biclique::server
