// The matrix of one ring or group.
#include <algorithm>

#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "client/cli/print/ring_printer.h"
#include "client/cli/source/graph_source.h"
#include "client/cli/source/sketch.h"
#include "client/cli/ui/answers.h"
#include "core/base/status_assign.h"

namespace biclique::cli {
namespace {

// The members of each side that a browser draws with ease. A thin matrix may be longer.
uint32_t MostDrawn(const Subject& subject) {
  return std::min(subject.sides.left().size(), subject.sides.right().size()) <= 800 ? 5000 : 2000;
}

Subject::Names ValuesOf(const WebQuery& query, const char* name) {
  Subject::Names values;
  for (auto [one, end] = query.equal_range(name); one != end; ++one) values.insert(one->second);
  return values;
}

// The vertices that have an edge to each of `names`, which are on `side`.
absl::StatusOr<Subject::Names> SharedNeighbors(const Inquiry& inquiry, Side side,
                                               const Subject::Names& names) {
  client::EdgeFilter filter;
  (side == Side::kLeft ? filter.left : filter.right).assign(names.begin(), names.end());
  std::map<std::string, size_t> counts;
  const bool general = inquiry.info.options.kind == Kind::kGeneral;
  const auto count = [&](const EdgeUpdate& edge) {
    if ((general || side == Side::kLeft) && names.contains(edge.left))
      ++counts[std::string(edge.right)];
    if ((general || side == Side::kRight) && names.contains(edge.right))
      ++counts[std::string(edge.left)];
    return absl::OkStatus();
  };
  BICLIQUE_TRY(inquiry.client.ExportEdges(inquiry.info.name, filter, count, inquiry.call).status());
  Subject::Names shared;
  for (const auto& [name, edges] : counts) {
    if (edges == names.size()) shared.insert(name);
  }
  if (!shared.empty()) return shared;
  return absl::NotFoundError("this biclique is gone: its vertices no longer share a neighbour");
}

// When it happened: by the edges' own times, if the graph has them.
Time TimeOf(const RingEvent& event) {
  return event.clock != kNoTime ? event.clock : event.committed_at;
}

// Finds the ring of the query, as at its `at` if it has one. Has `inquiry` ask about the revision
// that the ring describes, unless that is too old.
absl::StatusOr<Subject> FindRing(Inquiry& inquiry, Json& answer) {
  auto& [client, info, call, query] = inquiry;
  client::RingQuery one = {.include_closed = true, .include_events = true};
  const auto at = query.find("at");
  if (!absl::SimpleAtoi(query.find("ring")->second, &one.id) || one.id == 0 ||
      (at != query.end() && !absl::SimpleAtoi(at->second, &call.at.emplace().revision))) {
    return absl::InvalidArgumentError("a ring's id and its revision are numbers; check the link");
  }
  BICLIQUE_ASSIGN(client::Rings found, client.GetRings(info.name, one, call));
  Subject subject;
  for (Ring& ring : found.rings) subject.Take(std::move(ring));
  subject.closing = found.closing;
  for (const RingEvent& event : found.events) {
    Json& line = answer["events"].emplace_back(Json{{"revision", event.revision},
                                                    {"kind", NameOf(event.kind)},
                                                    {"edges", event.ring.edges},
                                                    {"score", event.ring.score}});
    AddTime("at", TimeOf(event), line);
  }
  call.at = client::When{found.revision};
  if (const auto then = client.DescribeGraph(info.name, call); then.ok()) {
    info = *then;
  } else {
    if (!LacksRevision(then.status())) return then.status();
    call.at.reset();
  }
  return subject;
}

absl::StatusOr<Subject> FindSubject(const Inquiry& inquiry) {
  const auto& [client, info, call, query] = inquiry;
  Subject subject;
  if (query.contains("vertex")) {
    subject.Offer(ValuesOf(query, "vertex"), Subject::Names());
  } else if (query.contains("left") || query.contains("right")) {
    const Side given = query.contains("left") ? Side::kLeft : Side::kRight;
    BySide<Subject::Names> sides;
    sides[given] = ValuesOf(query, given == Side::kLeft ? "left" : "right");
    for (const Side side : {given, Opposite(given)}) {
      BICLIQUE_ASSIGN(sides[Opposite(side)], SharedNeighbors(inquiry, side, sides[side]));
    }
    subject.Offer(sides.left(), sides.right());
  } else {
    BICLIQUE_ASSIGN(const client::Maximum maximum, client.GetMaximum(info.name, {}, call));
    subject.Offer(maximum);
  }
  return subject;
}

// Eight cells a byte, the lowest bit first, in Base64.
std::string PackCells(const std::vector<bool>& row) {
  std::string bytes((row.size() + 7) / 8, '\0');
  for (size_t i = 0; i < row.size(); ++i) {
    if (row[i]) bytes[i / 8] = static_cast<char>(bytes[i / 8] | 1 << (i % 8));
  }
  return absl::Base64Escape(bytes);
}

void AddTimes(const Subject& subject, const Picture& picture, Json& answer) {
  for (const std::map<size_t, Time>& row : picture.times) {
    Json& times = answer["times"].emplace_back(Json::array());
    for (const auto& [column, time] : row) times.push_back(ToSeconds(time));
  }
  if (!subject.ring || subject.ring->within == 0) return;
  // The members come first in the picture, and in the same order.
  const std::vector<RingMember>& targets =
      subject.ring->members[subject.clique ? Side::kLeft : Side::kRight];
  for (size_t i = 0; i < std::min(targets.size(), answer["columns"].size()); ++i) {
    const Time start = targets[i].period_start;
    if (start == kNoTime || answer["columns"][i]["role"] == "near") continue;
    answer["columns"][i]["period"] = {ToSeconds(start), ToSeconds(start + subject.ring->within)};
    if (subject.clique) answer["rows"][i]["period"] = answer["columns"][i]["period"];
  }
}

}  // namespace

absl::StatusOr<Json> AnswerGroup(Inquiry inquiry) {
  const auto& [client, info, call, query] = inquiry;
  Json answer = {{"events", Json::array()}};
  BICLIQUE_ASSIGN(const Subject subject,
                  query.contains("ring") ? FindRing(inquiry, answer) : FindSubject(inquiry));
  uint64_t revision = 0;
  const auto find = [&](const client::EdgeFilter& filter, client::EdgeCallback visit) {
    const auto summary = inquiry.client.ExportEdges(inquiry.info.name, filter, visit, inquiry.call);
    if (summary.ok()) revision = summary->revision;
    return summary.status();
  };
  const SketchOptions shown = {
      .near = 15, .members = query.contains("whole") ? UINT32_MAX : MostDrawn(subject)};
  BICLIQUE_ASSIGN(const Picture picture, Sketch(subject, shown, info.options.kind, find));
  answer.update({{"revision", revision},
                 {"settled", revision == info.revision},
                 {"clique", picture.clique},
                 {"exact", subject.exact},
                 {"size", {subject.sides.left().size(), subject.sides.right().size()}},
                 {"cells", Json::array()}});
  Subject largest;
  AddTime("committedAt", info.committed_at, answer);
  if (subject.ring) answer["ring"] = SummaryOf(*subject.ring);
  if (subject.ring && info.options.has_times()) {
    BICLIQUE_ASSIGN(answer["timeline"], AnswerTimeline(inquiry, subject));
  }
  if (subject.closing) {
    answer["closed"] = {
        {"reason", subject.closing->merged_into != 0 ? NameOf(subject.closing->reason)
                                                     : ReasonOf(*subject.closing)},
        {"ownEdges", call.at.has_value()},
        {"mergedInto", subject.closing->merged_into}};
    AddTime("at", TimeOf(*subject.closing), answer["closed"]);
  } else if (subject.ring && !subject.clique) {
    // An open ring may have changed since its last event.
    client::CallOptions then = call;
    if (!query.contains("at")) then.at.reset();
    then.deadline = std::chrono::system_clock::now() + std::chrono::seconds(2);
    const auto found = client.GetMaximum(
        info.name, {.min_left = 2, .min_right = 2, .ring = subject.ring->id}, then);
    if (found.ok()) largest.Offer(*found);
    answer["exact"] = found.ok() && found->exact;
    if (largest.best > 0)
      answer["largest"] = {largest.sides.left().size(), largest.sides.right().size()};
  }
  for (const Side side : kSides) {
    Json& list = answer[side == Side::kLeft ? "rows" : "columns"] = Json::array();
    for (const Picture::Vertex& vertex : picture.vertices[side]) {
      const char* role = largest.sides[side].contains(vertex.name) ? "exact"
                         : vertex.member                           ? "member"
                                                                   : "near";
      list.push_back({{"name", vertex.name},
                      {"role", role},
                      {"inside", vertex.inside},
                      {"outside", vertex.outside}});
    }
  }
  for (const std::vector<bool>& row : picture.edges) answer["cells"].push_back(PackCells(row));
  if (info.options.has_times()) AddTimes(subject, picture, answer);
  return answer;
}

}  // namespace biclique::cli
