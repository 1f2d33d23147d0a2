// Builds requests and reads responses, with no code of the daemon or the client library.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "biclique/v1/biclique.pb.h"
#include "tests/support/oracle.h"

namespace biclique::test {

v1::Batch MakeBatch(const oracle::Edges& inserted, const oracle::Edges& deleted = {},
                    const std::string& id = "");

// All edges between `<prefix>l0`... and `<prefix>r0`...; a crown lacks the diagonal.
oracle::Edges Block(int left, int right, const std::string& prefix = "");
oracle::Edges Crown(int size);

struct ReadGroup {
  oracle::Group group;
  std::string id;
  v1::Fate fate = v1::FATE_UNSPECIFIED;
};

// Joins the groups that continue over several messages.
class GroupReader {
 public:
  void Read(const v1::Groups& message);
  std::vector<ReadGroup> Take();

 private:
  std::vector<ReadGroup> groups_;
  bool continues_ = false;
};

struct ReadMaximum {
  oracle::Group group;
  v1::MaximumSummary summary;
};

// What a subscriber has been told. Fails the test if the events break the protocol.
class Transcript {
 public:
  struct Commit {
    oracle::Groups added;
    oracle::Groups subsumed;
    oracle::Groups broken;
    v1::WatchEvent::Commit counts;
    v1::ResetCause reset = v1::RESET_CAUSE_UNSPECIFIED;
    std::optional<ReadMaximum> maximum;
  };

  void Read(const v1::WatchResponse& response);

  std::optional<uint64_t> cursor;  // Set by the start event.
  std::map<uint64_t, Commit> commits;
  std::map<oracle::Group, std::string> ids;
  std::optional<ReadMaximum> maximum;  // The latest that counts.

 private:
  void ReadMaximumEvent(const v1::WatchEvent& event);
  void Close(const v1::WatchEvent& event);

  GroupReader pending_;
  GroupReader maximum_pieces_;
  std::optional<ReadMaximum> pending_maximum_;
  v1::ResetCause reset_ = v1::RESET_CAUSE_UNSPECIFIED;
};

}  // namespace biclique::test
