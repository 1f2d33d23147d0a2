// The calls for covers and rules.
#include <algorithm>
#include <bit>

#include "absl/container/flat_hash_map.h"
#include "server/base/convert.h"
#include "server/base/memory.h"
#include "server/base/query_limits.h"
#include "server/base/status.h"
#include "server/queries/queries.h"

namespace biclique::server {
namespace {

constexpr size_t kAnswerBytes = size_t{1} << 20;

// Sends `response` at the client's pace, and empties it.
absl::Status SendAndClear(auto& response, uint64_t revision, HostedGraph& graph,
                          const Caller& caller, Sink& sink) {
  response.set_revision(revision);
  sink.SendWhenRoom(response.SerializeAsString());
  response.Clear();
  return graph.Check(caller);
}

absl::Status CheckRoom(const HostedGraph& graph, const Caller& caller) {
  if (CheckMemory(graph.config().max_memory).ok()) return graph.Check(caller);
  return absl::ResourceExhaustedError(
      "the daemon has no memory left for this query; ask for less, or raise --max-memory");
}

// How many things of 32 bytes fit half of the free memory. The steps are coarse, so that a support
// that has been named still fits when it is tried.
uint64_t ThingsThatFit(const Config& config) {
  const uint64_t room = config.max_memory - std::min(config.max_memory, ResidentBytes());
  return std::max<uint64_t>(std::bit_floor(room / 2 / 32), 100'000);
}

absl::StatusOr<RuleQuery> ToRuleQuery(const v1::GetRulesRequest& request, const Config& config) {
  if (!v1::RuleOrder_IsValid(request.sort()))
    return absl::InvalidArgumentError("unknown order; --sort takes lift, confidence or support");
  RuleQuery query = {.min_support = request.min_support(),
                     .min_confidence = request.min_confidence(),
                     .max_items = request.max_items(),
                     .non_redundant = request.non_redundant(),
                     .given = {request.given().begin(), request.given().end()},
                     .without = {request.without().begin(), request.without().end()},
                     .top = request.top(),
                     .max_work = MostWork(config.budget)};
  if (request.has_consequent()) query.consequent = request.consequent();
  if (request.sort() != v1::RULE_ORDER_UNSPECIFIED)
    query.sort = static_cast<RuleOrder>(request.sort() - 1);
  query.max_itemsets =
      std::min({query.max_itemsets, MostGroups(config.budget), ThingsThatFit(config)});
  return query;
}

}  // namespace

absl::Status GetCover(HostedGraph& graph, const v1::GetCoverRequest& request, const Caller& caller,
                      Sink& sink) {
  BICLIQUE_ASSIGN(const GraphView view, graph.ViewAt(AtOf(request), caller));
  const Budget& budget = graph.config().budget;
  const uint64_t search =
      CoverQuery::kCoverSearches * std::max(budget.max_search_work, Budget().max_search_work / 10);
  const std::chrono::duration<double> allowed(request.search_seconds());
  if (!(allowed.count() >= 0)) return absl::InvalidArgumentError("the time to search is negative");
  CoverQuery query = {request.top(),      request.share(),
                      request.min_left(), request.min_right(),
                      MostWork(budget),   allowed.count() > 0 ? MostWork(budget) : search};
  query.max_listed_edges = std::min(query.max_listed_edges, ThingsThatFit(graph.config()));
  const auto start = std::chrono::system_clock::now();
  std::chrono::duration<double> time = GiveUpTime(caller.deadline()) - start;
  if (allowed.count() > 0) time = std::min(time, allowed);
  const Execution execution = {.interrupt = [&] {
    BICLIQUE_TRY(CheckRoom(graph, caller));
    return std::chrono::system_clock::now() - start < time
               ? absl::OkStatus()
               : absl::DeadlineExceededError("the time is up");
  }};
  v1::GetCoverResponse response;
  const auto send = [&] {
    return SendAndClear(response, view.info.revision(), graph, caller, sink);
  };
  const auto send_group = [&](const CoverGroup& group) -> absl::Status {
    size_t bytes = 0;
    for (const auto* side : {&group.left, &group.right}) {
      for (const std::string& name : *side) {
        if (bytes += name.size() + 4; bytes > kAnswerBytes) {
          BICLIQUE_TRY(send());
          bytes = name.size();
        }
        side == &group.left ? response.add_left(name) : response.add_right(name);
      }
    }
    response.set_new_edges(group.new_edges);
    return send();
  };
  BICLIQUE_ASSIGN(const CoverTotal total, view.graph.FindCover(query, execution, send_group));
  v1::GetCoverResponse::Total& last = *response.mutable_total();
  last.set_groups(total.groups);
  last.set_covered(total.covered);
  last.set_edges(total.edges);
  if (total.lower_bound) last.set_lower_bound(*total.lower_bound);
  if (total.uncoverable) last.set_uncoverable(*total.uncoverable);
  last.set_truncated(total.truncated);
  return send();
}

absl::Status GetRules(HostedGraph& graph, const v1::GetRulesRequest& request, const Caller& caller,
                      Sink& sink) {
  BICLIQUE_ASSIGN(const RuleQuery query, ToRuleQuery(request, graph.config()));
  const std::shared_ptr<const GraphState> state = graph.state();
  const auto present = [&] { return GraphView{state->info(), state->view.Freeze()}; };
  BICLIQUE_ASSIGN(const GraphView view,
                  request.has_at() ? graph.ViewAt(request.at(), caller) : present());
  std::optional<uint64_t> baskets;
  if (!request.has_at()) baskets = state->view.sizes().left_vertices;
  v1::GetRulesResponse response;
  absl::flat_hash_map<std::string_view, uint32_t> positions;
  size_t bytes = 0;
  const auto send = [&] {
    positions.clear();
    bytes = 0;
    return SendAndClear(response, view.info.revision(), graph, caller, sink);
  };
  const auto add_item = [&](std::string_view name) {
    const auto [found, is_new] = positions.try_emplace(name, positions.size());
    if (is_new) response.add_names(name.data(), name.size());
    response.add_items(found->second);
    bytes += 3 + (is_new ? name.size() + 3 : 0);
  };
  const auto add = [&](const Rule& rule) {
    std::ranges::for_each(rule.antecedent, add_item);
    add_item(rule.consequent);
    response.set_baskets(rule.baskets);
    response.add_antecedent_sizes(rule.antecedent.size());
    response.add_counts(rule.count);
    response.add_antecedent_counts(rule.antecedent_count);
    response.add_consequent_counts(rule.consequent_count);
    bytes += 12;
    return bytes < kAnswerBytes ? absl::OkStatus() : send();
  };
  const Execution execution = {.interrupt = [&] { return CheckRoom(graph, caller); }};
  BICLIQUE_ASSIGN(const RuleTotal total, view.graph.FindRules(query, execution, add, baskets));
  for (const std::string& name : total.unknown) response.add_unknown(name);
  return send();
}

}  // namespace biclique::server
