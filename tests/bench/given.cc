// Times the rules for two items of one basket, in turn with an empty RPC.
#include <algorithm>
#include <chrono>
#include <map>
#include <random>

#include "client/client.h"
#include "client/formats/reader.h"
#include "core/base/status_macros.h"
#include "tests/bench/exit.h"
#include "tests/bench/quantile.h"

namespace biclique {
namespace {

absl::Status TimeGiven(int argc, char** argv) {
  using Clock = std::chrono::steady_clock;
  if (argc != 4) return absl::InvalidArgumentError("usage: bench_given HOST:PORT GRAPH EDGES");
  const auto input = formats::ReadAll(argv[3], {.header = false});
  BICLIQUE_TRY(input.status());
  std::map<std::string_view, std::vector<std::string>> baskets;
  for (const EdgeUpdate& edge : input->updates()) baskets[edge.left].emplace_back(edge.right);
  std::erase_if(baskets, [](const auto& basket) { return basket.second.size() < 2; });
  if (baskets.empty()) return absl::InvalidArgumentError("no basket has two items");

  const client::Client client({.address = argv[1]});
  std::mt19937 random(1);
  std::vector<Clock::duration> queries;
  std::vector<Clock::duration> calls;
  while (queries.size() < 1000) {
    const auto basket =
        std::next(baskets.begin(), static_cast<ptrdiff_t>(random() % baskets.size()));
    RuleQuery query = {.top = 10, .sort = RuleOrder::kConfidence};
    std::ranges::sample(basket->second, std::back_inserter(query.given), 2, random);
    Clock::time_point start = Clock::now();
    BICLIQUE_TRY(
        client.GetRules(argv[2], query, [](const Rule&) { return absl::OkStatus(); }).status());
    queries.push_back(Clock::now() - start);

    start = Clock::now();
    BICLIQUE_TRY(client.DescribeGraph(argv[2]).status());
    calls.push_back(Clock::now() - start);
  }
  absl::PrintF("{\"median\":%g,\"p99\":%g,\"call\":%g}\n", bench::Quantile(queries, 0.5),
               bench::Quantile(queries, 0.99), bench::Quantile(calls, 0.5));
  return absl::OkStatus();
}

}  // namespace
}  // namespace biclique

int main(int argc, char** argv) { return biclique::bench::Exit(biclique::TimeGiven(argc, argv)); }
