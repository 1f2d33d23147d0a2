// The calls for covers and rules.
#include <algorithm>

#include "client/calls.h"
#include "client/client.h"

namespace biclique::client {
namespace {

absl::Status EncodeRules(const RuleQuery& query, v1::GetRulesRequest& request) {
  request.set_min_support(query.min_support);
  request.set_min_confidence(query.min_confidence);
  request.set_max_items(query.max_items);
  request.set_non_redundant(query.non_redundant);
  request.set_top(query.top);
  if (query.sort) request.set_sort(static_cast<v1::RuleOrder>(static_cast<int>(*query.sort) + 1));
  for (const auto* names : {&query.given, &query.without}) {
    for (const std::string& name : *names) {
      BICLIQUE_TRY(CheckVertexName(name, "item's"));
      names == &query.given ? request.add_given(name) : request.add_without(name);
    }
  }
  if (!query.consequent) return absl::OkStatus();
  request.set_consequent(*query.consequent);
  return CheckVertexName(*query.consequent, "consequent's");
}

absl::Status VisitRules(const v1::GetRulesResponse& response, RuleVisitor visit) {
  const auto damaged = [] { return absl::DataLossError("the daemon's rules are malformed"); };
  std::vector<std::string_view> items;
  items.reserve(response.items_size());
  for (const uint32_t position : response.items()) {
    if (position >= static_cast<uint32_t>(response.names_size())) return damaged();
    items.emplace_back(response.names(static_cast<int>(position)));
  }
  const int rules = response.antecedent_sizes_size();
  if (std::min({response.counts_size(), response.antecedent_counts_size(),
                response.consequent_counts_size()}) < rules) {
    return damaged();
  }
  std::span<const std::string_view> rest = items;
  for (int i = 0; i < rules; ++i) {
    const size_t size = response.antecedent_sizes(i);
    if (size >= rest.size()) return damaged();
    BICLIQUE_TRY(
        visit({rest.first(size), rest[size], response.counts(i), response.antecedent_counts(i),
               response.consequent_counts(i), response.baskets()}));
    rest = rest.subspan(size + 1);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<CoverSummary> Client::GetCover(const std::string& graph, const CoverQuery& query,
                                              CoverVisitor visit,
                                              std::chrono::duration<double> search_for,
                                              const CallOptions& call) const {
  v1::GetCoverRequest request;
  request.set_top(query.top);
  request.set_share(query.share);
  request.set_min_left(query.min_left);
  request.set_min_right(query.min_right);
  request.set_search_seconds(search_for.count());
  CoverSummary summary;
  CoverGroup group;
  const auto take = [&](const v1::GetCoverResponse& response) {
    summary.revision = response.revision();
    if (const auto& total = response.total(); response.has_total()) {
      summary.covered = total.covered();
      summary.edges = total.edges();
      if (total.has_lower_bound()) summary.lower_bound = total.lower_bound();
      if (total.has_uncoverable()) summary.uncoverable = total.uncoverable();
      summary.truncated = total.truncated();
    }
    group.left.insert(group.left.end(), response.left().begin(), response.left().end());
    group.right.insert(group.right.end(), response.right().begin(), response.right().end());
    group.new_edges = response.new_edges();
    if (group.new_edges == 0) return absl::OkStatus();
    ++summary.groups;
    return visit(std::exchange(group, {}));
  };
  BICLIQUE_TRY(ReadStream(*connection_, &Stub::GetCover, graph, request, call, take, [&] {
    group = {};
    return Incomplete("cover", summary.groups, "groups");
  }));
  return summary;
}

absl::StatusOr<RuleSummary> Client::GetRules(const std::string& graph, const RuleQuery& query,
                                             RuleVisitor visit, const CallOptions& call) const {
  v1::GetRulesRequest request;
  BICLIQUE_TRY(EncodeRules(query, request));
  RuleSummary summary;
  const auto take = [&](const v1::GetRulesResponse& response) {
    summary.revision = response.revision();
    summary.rules += response.counts_size();
    summary.unknown.assign(response.unknown().begin(), response.unknown().end());
    return VisitRules(response, visit);
  };
  BICLIQUE_TRY(ReadStream(*connection_, &Stub::GetRules, graph, request, call, take,
                          [&] { return Incomplete("list", summary.rules, "rules"); }));
  return summary;
}

}  // namespace biclique::client
