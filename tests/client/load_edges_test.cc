// The hand-written form of a load's edges, against Protobuf's.
#include "proto/load_edges.h"

#include <gtest/gtest.h>

#include "biclique/v1/biclique.pb.h"

namespace biclique::api {
namespace {

TEST(LoadEdges, TheyAreProtobufsBytesAndAnythingUnusualIsLeftToIt) {
  const std::string long_name(200, 'x');
  const std::vector<EdgeUpdate> edges = {{"a", "thé"},
                                         {long_name, "b", Operation::kInsert, 0},
                                         {"c", "d", Operation::kInsert, 1'500'000},
                                         {"e", "f", Operation::kDelete, 7}};
  v1::LoadRequest request;
  std::string bytes;
  for (const EdgeUpdate& edge : edges) {
    v1::EdgeUpdate& out = *request.add_edges();
    out.set_left(std::string(edge.left));
    out.set_right(std::string(edge.right));
    if (edge.time != kNoTime) out.set_time(ToSeconds(edge.time));
    if (edge.operation == Operation::kDelete) out.set_operation(v1::OPERATION_DELETE);
    std::string room(MostEdgeBytes(edge), 0);
    bytes.append(room.data(), WriteEdge(edge, room.data()));
  }
  ASSERT_EQ(bytes, request.SerializeAsString());

  for (size_t size = 0; size <= bytes.size(); ++size) {
    const std::string cut = bytes.substr(0, size);
    std::vector<EdgeUpdate> taken;
    const std::string rest(TakeEdges(cut, taken));
    ASSERT_EQ(request.ParseFromString(cut), request.ParseFromString(rest));
    for (size_t i = 0; i < taken.size(); ++i)
      EXPECT_EQ(std::tie(taken[i].left, taken[i].right, taken[i].time),
                std::tie(edges[i].left, edges[i].right, edges[i].time));
    EXPECT_TRUE(size < bytes.size() ||
                (taken.size() == 3 && request.ParseFromString(rest) && request.edges_size() == 1));
  }
  bytes[4] = '\xFF';
  std::vector<EdgeUpdate> taken;
  EXPECT_EQ(TakeEdges(bytes, taken), bytes);
}

}  // namespace
}  // namespace biclique::api
