// Writes groups and counts, for people, as JSON lines or as CSV.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "client/cli/print/output.h"
#include "client/group_view.h"
#include "core/queries.h"
#include "core/results.h"

namespace biclique::cli {

// Readable output sorts each side's names. Not thread-safe.
class GroupPrinter {
 public:
  GroupPrinter(Output& out, bool json, bool csv = false) : out_(out), json_(json), csv_(csv) {}

  // A line of `list`. An empty id is left out.
  void Listed(const client::GroupView& group);
  // A line of `watch`.
  void Changed(uint64_t revision, const client::GroupView& group);
  // Ends `list`: prints the count if that was asked for, and says if the limit left groups out.
  void Total(bool print_count, const GroupCount& total);
  // The lines of `maximum`: one for each biclique, or one that says there is none. An answer with
  // no revision is about a file, and has no ids.
  void Largest(const biclique::Largest& largest, std::optional<uint64_t> revision);
  // A line of `watch`.
  void MaximumChanged(uint64_t revision, const biclique::Largest& largest, bool standalone);

 private:
  // These go on with a line that has begun, and end it.
  void Ranked(const biclique::Largest& largest, size_t rank, bool with_id);
  void Members(const client::GroupView& group);
  void JsonMembers(const client::GroupView& group);
  void TextMembers(const client::GroupView& group);

  Output& out_;
  bool json_;
  bool csv_;
  uint64_t listed_ = 0;
  std::vector<std::string_view> sorted_;
};

}  // namespace biclique::cli
