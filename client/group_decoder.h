// Turns a sequence of Groups messages into whole groups.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "client/group_view.h"
#include "core/results.h"
#include "proto/packed_groups.h"

namespace biclique::client {

// Copies only the groups that span messages. Not thread-safe.
class GroupDecoder {
 public:
  using Visitor = absl::FunctionRef<absl::Status(const GroupView&)>;

  // Visits each group that ends in `groups`. DATA_LOSS if its columns do not fit together.
  absl::Status Decode(const v1::Groups& groups, Visitor visit);
  absl::Status Decode(const v1::PackedGroups& groups, Visitor visit);
  // The same, but appends copies to `out`.
  absl::Status Collect(const v1::Groups& groups, std::vector<NamedBiclique>& out);
  // DATA_LOSS if the last message left a group unfinished.
  absl::Status CheckFinished() const;

 private:
  absl::Status Append(const GroupView& part);
  absl::Status VisitJoined(GroupView last_part, Visitor visit);

  Unpacker unpacker_;
  std::vector<std::string_view> names_;
  // The unfinished group. The id is empty if there is none.
  std::string open_id_;
  std::vector<std::string> open_left_;
  std::vector<std::string> open_right_;
};

}  // namespace biclique::client
