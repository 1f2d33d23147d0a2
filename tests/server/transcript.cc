#include "tests/server/transcript.h"

#include <gtest/gtest.h>

#include <utility>

namespace biclique::test {

v1::Batch MakeBatch(const oracle::Edges& inserted, const oracle::Edges& deleted,
                    const std::string& id) {
  v1::Batch batch;
  batch.set_id(id);
  for (const oracle::Edges* edges : {&inserted, &deleted}) {
    for (const auto& [left, right] : *edges) {
      v1::EdgeUpdate& update = *batch.add_updates();
      update.set_left(left);
      update.set_right(right);
      if (edges == &deleted) update.set_operation(v1::OPERATION_DELETE);
    }
  }
  return batch;
}

oracle::Edges Block(int left, int right, const std::string& prefix) {
  oracle::Edges edges;
  for (int l = 0; l < left; ++l) {
    for (int r = 0; r < right; ++r) {
      edges.emplace(prefix + "l" + std::to_string(l), prefix + "r" + std::to_string(r));
    }
  }
  return edges;
}

oracle::Edges Crown(int size) {
  oracle::Edges edges = Block(size, size);
  for (int i = 0; i < size; ++i) edges.erase({"l" + std::to_string(i), "r" + std::to_string(i)});
  return edges;
}

void GroupReader::Read(const v1::Groups& message) {
  ASSERT_EQ(message.ids().size(), size_t{16} * message.left_sizes_size());
  int next = 0;
  const auto read_side = [&](uint32_t size, oracle::Names& side) {
    for (; size > 0; --size) {
      EXPECT_TRUE(side.insert(message.names().at(message.members().at(next++))).second);
    }
  };
  for (int i = 0; i < message.left_sizes_size(); ++i) {
    const std::string id = message.ids().substr(size_t{16} * i, 16);
    if (i > 0 || !continues_) {
      groups_.push_back(
          {{}, id, message.fates().empty() ? v1::FATE_UNSPECIFIED : message.fates(i)});
    }
    EXPECT_EQ(groups_.back().id, id);
    read_side(message.left_sizes(i), groups_.back().group.left);
    read_side(message.right_sizes(i), groups_.back().group.right);
  }
  EXPECT_EQ(next, message.members_size());
  continues_ = message.last_continues();
}

std::vector<ReadGroup> GroupReader::Take() {
  EXPECT_FALSE(continues_);
  return std::exchange(groups_, {});
}

void Transcript::Read(const v1::WatchResponse& response) {
  EXPECT_FALSE(response.events().empty());
  for (const v1::WatchEvent& event : response.events()) {
    ASSERT_NE(cursor.has_value(), event.has_start());
    if (event.has_start()) {
      cursor = event.revision();
    } else if (event.has_groups()) {
      pending_.Read(event.groups());
    } else if (event.has_maximum()) {
      ReadMaximumEvent(event);
    } else if (event.has_reset()) {
      reset_ = event.reset().cause();
    } else if (event.has_commit()) {
      Close(event);
    } else {
      EXPECT_TRUE(pending_.Take().empty());
      EXPECT_FALSE(pending_maximum_);
      EXPECT_GT(event.revision(), *cursor);
      cursor = event.revision();
    }
  }
}

void Transcript::ReadMaximumEvent(const v1::WatchEvent& event) {
  EXPECT_FALSE(pending_maximum_);
  maximum_pieces_.Read(event.maximum().groups());
  if (event.maximum().groups().last_continues()) return;
  ReadMaximum read{{}, event.maximum().summary()};
  for (ReadGroup& whole : maximum_pieces_.Take()) read.group = std::move(whole.group);
  EXPECT_EQ(read.summary.edges(), read.group.left.size() * read.group.right.size());
  if (event.maximum().standalone()) {
    EXPECT_EQ(event.revision(), cursor);
    EXPECT_TRUE(pending_.Take().empty());
    maximum = std::move(read);
  } else {
    pending_maximum_ = std::move(read);
  }
}

void Transcript::Close(const v1::WatchEvent& event) {
  EXPECT_EQ(event.revision(), *cursor + (event.commit().snapshot() ? 0 : 1));
  cursor = event.revision();
  Commit& commit = commits[event.revision()];
  commit.counts = event.commit();
  commit.maximum = std::exchange(pending_maximum_, {});
  if (commit.maximum) maximum = commit.maximum;
  commit.reset = std::exchange(reset_, v1::RESET_CAUSE_UNSPECIFIED);
  for (const ReadGroup& read : pending_.Take()) {
    EXPECT_NE(read.fate, v1::FATE_UNSPECIFIED);
    oracle::Groups& groups = read.fate == v1::FATE_ADDED      ? commit.added
                             : read.fate == v1::FATE_SUBSUMED ? commit.subsumed
                                                              : commit.broken;
    EXPECT_TRUE(groups.insert(read.group).second);
    EXPECT_EQ(ids.emplace(read.group, read.id).first->second, read.id);
  }
}

}  // namespace biclique::test
