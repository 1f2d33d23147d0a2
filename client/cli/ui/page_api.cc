#include "client/cli/ui/page_api.h"

#include <array>

#include "client/cli/ui/answers.h"
#include "client/cli/ui/monitor.h"
#include "core/base/sleep.h"
#include "core/base/status_assign.h"

namespace biclique::cli {
namespace {

constexpr std::chrono::seconds kLivePatience{5};
constexpr std::chrono::seconds kSearchPatience{30};
constexpr std::chrono::seconds kMonitorLife{120};

// A daemon that takes too long for a simple question is as good as away.
template <typename T>
absl::StatusOr<T> Alive(absl::StatusOr<T> answer) {
  if (!absl::IsDeadlineExceeded(answer.status())) return answer;
  return absl::UnavailableError(answer.status().message());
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

// What has changed since the query's revision or date.
absl::StatusOr<Json> AnswerPast(const Inquiry& inquiry) {
  constexpr size_t kEdgesShown = 10;
  const auto& [client, info, call, query] = inquiry;
  Json answer = {{"revision", info.revision}, {"edges", info.edges}};
  AddTime("committedAt", info.committed_at, answer);
  std::array<uint64_t, 2> counts = {};
  std::array<Json, 2> first = {Json::array(), Json::array()};
  const auto note = [&](const EdgeUpdate& edge) {
    const size_t kind = edge.operation == Operation::kInsert ? 0 : 1;
    if (counts[kind]++ < kEdgesShown) first[kind].push_back(Json::array({edge.left, edge.right}));
    return absl::OkStatus();
  };
  BICLIQUE_TRY(
      client.DiffEdges(info.name, {{info.revision}}, note, {call.deadline, call.stop}).status());
  answer["added"] = {{"count", counts[0]}, {"first", first[0]}};
  answer["removed"] = {{"count", counts[1]}, {"first", first[1]}};
  return answer;
}

// The baskets are left vertices, so only a right one leads to rules.
absl::StatusOr<Json> AnswerRules(const Inquiry& inquiry) {
  Json rules = Json::array();
  const auto keep = [&](const Rule& rule) {
    rules.push_back({{"name", rule.consequent},
                     {"count", rule.count},
                     {"confidence", rule.confidence()},
                     {"lift", rule.lift()}});
    return absl::OkStatus();
  };
  const RuleQuery query = {.given = {inquiry.Argument("right")}, .top = 10};
  BICLIQUE_TRY(inquiry.client.GetRules(inquiry.info.name, query, keep, inquiry.call).status());
  return rules;
}

absl::StatusOr<Json> AnswerVertex(const Inquiry& inquiry) {
  constexpr size_t kNeighborsShown = 40;
  constexpr size_t kNeighborsOfPage = 500;
  const auto& [client, info, call, query] = inquiry;
  const Side side = query.contains("right") ? Side::kRight : Side::kLeft;
  const std::string name = inquiry.Argument(side == Side::kLeft ? "left" : "right");
  const size_t skipped = inquiry.Number("from");
  client::EdgeFilter at;
  (side == Side::kLeft ? at.left : at.right).push_back(name);
  Json neighbors = Json::array();
  size_t seen = 0;
  const auto keep = [&](const EdgeUpdate& edge) {
    if (seen++ >= skipped && neighbors.size() < (skipped == 0 ? kNeighborsShown : kNeighborsOfPage))
      neighbors.push_back(edge.left == name ? edge.right : edge.left);
    return absl::OkStatus();
  };
  BICLIQUE_ASSIGN(const auto edges, client.ExportEdges(info.name, at, keep, call));
  if (edges.edges == 0) return absl::NotFoundError("no vertex of that name has an edge");
  Json answer = {
      {"revision", edges.revision}, {"degree", edges.edges}, {"neighbours", std::move(neighbors)}};
  if (info.options.track.rings && !call.at) {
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
    if (name == "graphs") return Alive(AnswerGraphs(client_, call));
    Inquiry inquiry = {client_, {}, call, query};
    // A ring finds its own revision.
    if (!live && query.contains("at") && !query.contains("ring"))
      inquiry.call.at = WhenOf(inquiry.Argument("at"));
    BICLIQUE_ASSIGN(inquiry.info,
                    Alive(client_.DescribeGraph(inquiry.Argument("graph"), inquiry.call)));
    if (inquiry.call.at) inquiry.call.at = client::When{inquiry.info.revision};
    if (name == "graph") return Alive(AnswerGraph(inquiry));
    if (name == "cores") return AnswerCores(inquiry);
    if (name == "group") return AnswerGroup(inquiry);
    if (name == "groups") return AnswerGroups(inquiry);
    if (name == "past") return AnswerPast(inquiry);
    if (name == "rules") return AnswerRules(inquiry);
    if (name == "search") return AnswerSearch(inquiry);
    if (name == "vertex") return AnswerVertex(inquiry);
    return absl::NotFoundError("the page has no such question");
  }

 private:
  struct Watched {
    std::unique_ptr<Monitor> monitor;
    std::chrono::steady_clock::time_point asked_at;
  };

  absl::StatusOr<Json> AnswerGraph(const Inquiry& inquiry) {
    const auto& [client, info, call, query] = inquiry;
    const bool all = query.contains("all");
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
