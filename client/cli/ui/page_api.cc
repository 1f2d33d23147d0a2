#include "client/cli/ui/page_api.h"

#include <array>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "client/cli/ui/group_answer.h"
#include "client/cli/ui/monitor.h"
#include "core/base/internal/sleep.h"
#include "core/base/status_assign.h"

namespace biclique::cli {
namespace {

constexpr std::chrono::seconds kLivePatience{5};
constexpr std::chrono::seconds kSearchPatience{30};
constexpr std::chrono::seconds kMonitorLife{120};

std::string ArgumentOf(const WebQuery& query, const char* name) {
  const auto found = query.find(name);
  return found == query.end() ? "" : found->second;
}

absl::StatusOr<Json> AnswerGraphs(const client::Client& client, const client::CallOptions& call) {
  BICLIQUE_ASSIGN(const auto graphs, client.ListGraphs(call));
  Json list = Json::array();
  for (const client::GraphInfo& info : graphs) {
    const auto stats = client.GetStats(info.name, call);
    if (absl::IsNotFound(stats.status())) continue;
    BICLIQUE_TRY(stats.status());
    list.push_back(SummaryOf(info, *stats));
  }
  return list;
}

absl::StatusOr<Json> AnswerCores(const Inquiry& inquiry) {
  constexpr std::array<uint32_t, 8> kSteps = {1, 2, 3, 5, 10, 20, 50, 100};
  Json sizes = Json::array();
  // A core lies inside those with lower bounds, so all beyond an empty one are empty.
  size_t filled = kSteps.size();
  for (const uint32_t alpha : kSteps) {
    Json& row = sizes.emplace_back(Json::array());
    for (size_t i = 0; i < kSteps.size(); ++i) {
      client::CoreSummary core;
      if (i < filled) {
        BICLIQUE_ASSIGN(
            core, inquiry.client.CountCore(inquiry.info.name, {alpha, kSteps[i]}, inquiry.call));
      }
      if (core.left_count == 0) filled = std::min(filled, i);
      row.push_back({core.left_count, core.right_count});
    }
  }
  return Json{{"steps", kSteps}, {"sizes", std::move(sizes)}, {"revision", inquiry.info.revision}};
}

// The vertices with this name, or else some whose names contain it.
absl::StatusOr<Json> AnswerSearch(const Inquiry& inquiry, const std::string& text) {
  constexpr size_t kMostFound = 50;
  const std::string lower = absl::AsciiStrToLower(text);
  const bool general = inquiry.info.options.kind == Kind::kGeneral;
  std::set<std::pair<std::string, std::string>> found;
  bool exact = true;
  const auto look = [&](const EdgeUpdate& edge) {
    for (const auto& [side, view] :
         {std::pair("left", edge.left), {general ? "left" : "right", edge.right}}) {
      const std::string name(view);
      if (exact ? name == text : absl::StrContains(absl::AsciiStrToLower(name), lower))
        found.emplace(name, side);
    }
    return found.size() < kMostFound ? absl::OkStatus() : absl::OutOfRangeError("");
  };
  const auto& [client, info, call] = inquiry;
  BICLIQUE_TRY(client.ExportEdges(info.name, {{text}, {text}}, look, call).status());
  absl::Status scan;
  if (found.empty()) {
    exact = false;
    const auto deadline = std::chrono::system_clock::now() + kLivePatience;
    scan = client.ExportEdges(info.name, {}, look, {deadline, call.stop}).status();
    if (!absl::IsOutOfRange(scan) && !absl::IsDeadlineExceeded(scan)) BICLIQUE_TRY(scan);
  }
  Json list = Json::array();
  for (const auto& [name, side] : found) list.push_back({{"side", side}, {"name", name}});
  return Json{{"found", std::move(list)}, {"whole", scan.ok()}, {"general", general}};
}

absl::StatusOr<Json> AnswerVertex(const Inquiry& inquiry, Side side, const std::string& name,
                                  const std::string& from) {
  constexpr size_t kNeighborsShown = 40;
  constexpr size_t kNeighborsOfPage = 500;
  size_t skipped = 0;
  if (!absl::SimpleAtoi(from, &skipped)) skipped = 0;
  const auto& [client, info, call] = inquiry;
  client::EdgeFilter at;
  (side == Side::kLeft ? at.left : at.right).push_back(name);
  Json neighbors = Json::array();
  size_t seen = 0;
  const auto keep = [&](const EdgeUpdate& edge) {
    if (seen++ >= skipped && neighbors.size() < (from.empty() ? kNeighborsShown : kNeighborsOfPage))
      neighbors.push_back(edge.left == name ? edge.right : edge.left);
    return absl::OkStatus();
  };
  BICLIQUE_ASSIGN(const auto edges, client.ExportEdges(info.name, at, keep, call));
  if (edges.edges == 0) return absl::NotFoundError("no vertex of that name has an edge");
  BICLIQUE_ASSIGN(const auto stats, client.GetStats(info.name, call));
  Json answer = {{"graph", SummaryOf(info, stats)},
                 {"degree", edges.edges},
                 {"neighbours", std::move(neighbors)}};
  if (info.options.track.rings) {
    BICLIQUE_ASSIGN(answer["rings"],
                    FindRings(inquiry, {.top = UINT32_MAX, .filter = {at.left, at.right}}));
  }
  if (info.options.track.cores) {
    BICLIQUE_ASSIGN(const auto numbers, client.GetCoreNumbers(info.name, side, name, call));
    for (const CoreBounds& core : numbers.cores) answer["cores"].push_back({core.alpha, core.beta});
  }
  return answer;
}

class PageApi {
 public:
  PageApi(client::Client client, std::stop_token stop)
      : client_(std::move(client)), stop_(std::move(stop)) {}

  absl::StatusOr<Json> Answer(const std::string& name, const WebQuery& query) {
    const bool live = name == "graphs" || name == "graph";
    const client::CallOptions call = {
        std::chrono::system_clock::now() + (live ? kLivePatience : kSearchPatience), stop_};
    if (name == "graphs") return AnswerGraphs(client_, call);
    BICLIQUE_ASSIGN(auto info, client_.DescribeGraph(ArgumentOf(query, "graph"), call));
    const Inquiry inquiry = {client_, std::move(info), call};
    const Side side = query.contains("right") ? Side::kRight : Side::kLeft;
    const std::string vertex = ArgumentOf(query, side == Side::kLeft ? "left" : "right");
    if (name == "graph") return AnswerGraph(inquiry, query.contains("all"));
    if (name == "cores") return AnswerCores(inquiry);
    if (name == "group") return AnswerGroup(inquiry, query);
    if (name == "search") return AnswerSearch(inquiry, ArgumentOf(query, "text"));
    if (name == "vertex") return AnswerVertex(inquiry, side, vertex, ArgumentOf(query, "from"));
    if (name != "largest") return absl::NotFoundError("the page has no such question");
    client::GroupFilter filter;
    if (!vertex.empty()) (side == Side::kLeft ? filter.left : filter.right).push_back(vertex);
    return FindLargestGroups(inquiry, filter);
  }

 private:
  struct Watched {
    std::unique_ptr<Monitor> monitor;
    std::chrono::steady_clock::time_point asked_at;
  };

  absl::StatusOr<Json> AnswerGraph(const Inquiry& inquiry, bool all) {
    const auto& [client, info, call] = inquiry;
    BICLIQUE_ASSIGN(const auto stats, client.GetStats(info.name, call));
    Json answer = {{"graph", SummaryOf(info, stats)}};
    if (info.options.track.rings) {
      BICLIQUE_ASSIGN(answer["rings"], FindRings(inquiry, all ? client::RingQuery{.top = UINT32_MAX}
                                                              : client::RingQuery()));
    }
    if (info.options.track.maximum) {
      BICLIQUE_ASSIGN(const auto maximum, client.GetMaximum(info.name, {}, call));
      for (const NamedBiclique& best : maximum.bicliques) answer["maximum"] = SummaryOf(best);
    }
    const std::lock_guard lock(mutex_);
    auto& [monitor, asked_at] = watched_[info.name];
    if (monitor == nullptr || !monitor->Follows(info)) {
      monitor = std::make_unique<Monitor>(client_, info, stats.oldest_cursor);
    }
    asked_at = std::chrono::steady_clock::now();
    monitor->Report(stats.edges, answer);
    return answer;
  }

  void Sweep(const std::stop_token& stop) {
    while (SleepFor(stop, kMonitorLife / 4)) {
      const std::lock_guard lock(mutex_);
      std::erase_if(watched_, [](const auto& one) {
        return std::chrono::steady_clock::now() - one.second.asked_at > kMonitorLife;
      });
    }
  }

  const client::Client client_;
  const std::stop_token stop_;
  std::mutex mutex_;
  std::map<std::string, Watched> watched_;
  std::jthread sweeper_{[this](const std::stop_token& stop) { Sweep(stop); }};
};

}  // namespace

WebServer::Api MakePageApi(const client::Client& client, const std::stop_token& stop) {
  return [api = std::make_shared<PageApi>(client, stop)](
             const std::string& name, const WebQuery& query) -> absl::StatusOr<std::string> {
    BICLIQUE_ASSIGN(const Json answer, api->Answer(name, query));
    return answer.dump(-1, ' ', false, Json::error_handler_t::replace);
  };
}

}  // namespace biclique::cli
