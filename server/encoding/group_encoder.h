// Writes groups straight into the wire form of v1::Groups.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "biclique/v1/biclique.pb.h"
#include "core/queries.h"
#include "core/search/vertex_marks.h"

namespace biclique::server {

// Cuts a run of groups into messages of about 1 MiB, and of little over 2 MiB at most; a group that
// is larger continues over several. A member costs one table look-up and one store. Reuse an
// encoder to reuse its memory. Not thread-safe.
class GroupEncoder {
 public:
  enum class Envelope : uint8_t {
    // Each output is a v1::WatchResponse with whole groups: one event, or all those of one group.
    kWatch,
    // Each output is a v1::ListGroupsResponse.
    kList,
    // Each output is a v1::DiffGroupsResponse, which numbers its fields in the same way.
    kDiff,
    // Each output is a v1::Groups without fates.
    kNone,
  };

  struct Run {
    Envelope envelope;
    uint64_t revision;
    v1::GroupFamily family;
    size_t vertices;  // Every VertexId is below this.
    std::function<std::string_view(VertexId)> name;
    std::function<void(std::string)> output;
    GroupShape shape = {};
  };

  void Begin(Run run);
  // A list leaves the fate out. If the shape has `by`, the id is the key.
  void Add(Vertices left, Vertices right, const GroupId& id, v1::Fate fate);
  // The two have the same side `by`.
  void AddChanged(BySide<Vertices> before, BySide<Vertices> after, const GroupId& key);
  // Outputs the groups that are still held back.
  void End();

 private:
  struct Free {
    void operator()(uint32_t* memory) const { std::free(memory); }
  };

  // What goes with each piece of a group.
  struct Row {
    const GroupId& id;
    v1::Fate fate;
    BySide<size_t> totals;
    size_t departed = 0;
  };

  void AddRow(BySide<Vertices> members, const Row& row);
  uint32_t Intern(VertexId vertex);
  void AppendMembers(Vertices vertices);
  void CloseGroup(size_t left, size_t right, const Row& row);
  bool TryAddWhole(Vertices left, Vertices right);
  void AddInPieces(Vertices left, Vertices right, const Row& row);
  void WriteNamesUpTo(size_t position);
  void ForgetNamesFrom(size_t position);
  size_t bytes() const;
  void Flush(bool last_continues);

  Run run_{};
  // By VertexId: zero, or its position as a varint in the low three bytes, and that varint's length
  // in the top one. From calloc, so that a short answer about a large graph touches few pages.
  std::unique_ptr<uint32_t, Free> codes_;
  size_t code_count_ = 0;

  // The message being built.
  std::vector<VertexId> named_;
  // The first `written_` of them. The rest follow in runs, so that their cache misses overlap.
  std::string names_;
  size_t written_ = 0;
  std::vector<std::string_view> fetched_;
  std::vector<char> members_;
  size_t member_bytes_ = 0;
  std::string left_sizes_;
  std::string right_sizes_;
  std::string ids_;
  std::string fates_;
  std::string left_totals_;
  std::string right_totals_;
  std::string departed_;

  VertexMarks marks_;
  std::vector<VertexId> moved_;

  std::string output_;
};

}  // namespace biclique::server
