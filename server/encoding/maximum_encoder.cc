#include "server/encoding/maximum_encoder.h"

#include <numeric>
#include <vector>

#include "server/encoding/group_encoder.h"
#include "server/encoding/wire.h"

namespace biclique::server {
namespace {

// Outputs `head` once for each biclique, or piece of a large one, which goes into its `field`.
// Without any biclique, it outputs `head` alone.
void EncodeBicliques(const Largest& largest, const std::string& head, int field,
                     absl::FunctionRef<void(std::string)> output) {
  if (largest.bicliques.empty()) output(head);
  const auto enclose = [&](const std::string& groups) {
    std::string message = head;
    wire::AppendBytes(field, groups, message);
    output(std::move(message));
  };
  GroupEncoder encoder;
  for (const NamedBiclique& biclique : largest.bicliques) {
    const size_t left = biclique.left.size();
    const auto name = [&](VertexId vertex) -> std::string_view {
      return vertex < left ? biclique.left[vertex] : biclique.right[vertex - left];
    };
    std::vector<VertexId> members(left + biclique.right.size());
    std::iota(members.begin(), members.end(), 0);
    encoder.Begin({GroupEncoder::Envelope::kNone, /*revision=*/0, v1::GROUP_FAMILY_BICLIQUES,
                   members.size(), name, enclose});
    encoder.Add(Vertices(members).first(left), Vertices(members).subspan(left), biclique.id, {});
    encoder.End();
  }
}

}  // namespace

v1::MaximumSummary Summarize(const Largest& maximum) {
  v1::MaximumSummary summary;
  if (!maximum.bicliques.empty()) summary.set_edges(maximum.bicliques.front().edges());
  summary.set_exact(maximum.exact);
  summary.set_upper_bound(maximum.upper_bound);
  return summary;
}

SharedBytes EncodeMaximumEvents(const Largest& maximum, uint64_t revision, bool standalone) {
  v1::WatchEvent::Maximum head;
  *head.mutable_summary() = Summarize(maximum);
  head.set_standalone(standalone);
  auto events = std::make_shared<std::string>();
  EncodeBicliques(maximum, head.SerializeAsString(), v1::WatchEvent::Maximum::kGroupsFieldNumber,
                  [&](const std::string& piece) {
                    wire::BeginEvent(revision, v1::WatchEvent::kMaximumFieldNumber, piece.size(),
                                     *events);
                    events->append(piece);
                  });
  return events;
}

void EncodeMaximumResponses(const Largest& largest, uint64_t revision,
                            absl::FunctionRef<void(std::string)> output) {
  v1::GetMaximumResponse head;
  head.set_revision(revision);
  head.set_exact(largest.exact);
  head.set_upper_bound(largest.upper_bound);
  EncodeBicliques(largest, head.SerializeAsString(), v1::GetMaximumResponse::kGroupsFieldNumber,
                  output);
}

}  // namespace biclique::server
