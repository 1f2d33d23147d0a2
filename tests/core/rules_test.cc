// Association rules, against counting every set of items.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <regex>

#include "absl/strings/str_cat.h"
#include "tests/core/harness.h"

namespace biclique::testing {
namespace {

// Sets of items are bits, and item 0 has the name "a".
struct PlainRule {
  uint32_t antecedent;
  uint32_t consequent;
  uint64_t count;
  uint64_t antecedent_count;
  uint64_t consequent_count;
  friend auto operator<=>(const PlainRule&, const PlainRule&) = default;
};

class RandomBaskets {
 public:
  static constexpr uint32_t kItems = 8;

  explicit RandomBaskets(uint32_t seed) : random(seed) {
    Batch batch = {{"gone", "a"}};
    const uint32_t percent = 15 + (random() % 60);
    for (uint32_t basket = 0, count = 1 + (random() % 200); basket < count; ++basket) {
      uint32_t items = 0;
      for (uint32_t item = 0; item < kItems; ++item) {
        // The last item follows the first.
        if (item == kItems - 1 ? (items & 1) == 0 : random() % 100 >= percent) continue;
        items |= 1U << item;
        batch.push_back({absl::StrCat(basket), Name(item)});
      }
      if (items != 0) baskets.push_back(items);
    }
    harness_.Apply(batch);
    harness_.Apply({{"gone", "a", Operation::kDelete}});
    for (uint32_t set = 0; set < 1U << kItems; ++set)
      counts_.push_back(
          std::ranges::count_if(baskets, [&](uint32_t one) { return (one & set) == set; }));
  }

  static std::string Name(uint32_t item) { return {static_cast<char>('a' + item)}; }
  static uint32_t SetOf(const auto& names) {
    uint32_t set = 0;
    for (const std::string_view name : names) set |= 1U << (name[0] - 'a');
    return set;
  }

  // The shares of `query` are whole percents.
  std::vector<PlainRule> Expected(const RuleQuery& query) const {
    const auto reaches = [](uint64_t count, double share, uint64_t whole) {
      return count * 100 >= std::llround(share * 100) * whole;
    };
    std::vector<PlainRule> rules;
    for (uint32_t set = 1; set < 1U << kItems; ++set) {
      for (uint32_t item = 0; item < kItems; ++item) {
        const uint32_t own = 1U << item;
        const uint64_t count = counts_[set | own];
        bool wanted =
            (set & own) == 0 && count > 0 && ((set | own) & SetOf(query.without)) == 0 &&
            reaches(count, query.min_support, query.min_support < 1 ? baskets.size() : 1) &&
            reaches(count, query.min_confidence, counts_[set]) &&
            (query.max_items == 0 || std::cmp_less(std::popcount(set), query.max_items)) &&
            (query.given.empty() || set == SetOf(query.given)) &&
            query.consequent.value_or(Name(item)) == Name(item);
        for (uint32_t part = 1; query.non_redundant && part < set; ++part)
          wanted &=
              (part & set) != part || counts_[part | own] * counts_[set] < count * counts_[part];
        if (wanted) rules.push_back({set, own, count, counts_[set], counts_[own]});
      }
    }
    return rules;
  }

  absl::StatusOr<std::vector<PlainRule>> Found(const RuleQuery& query) {
    std::vector<PlainRule> rules;
    const auto count = harness_.engine().Freeze().FindRules(query, {}, [&](const Rule& rule) {
      EXPECT_TRUE(std::ranges::is_sorted(rule.antecedent));
      EXPECT_EQ(rule.baskets, baskets.size());
      rules.push_back({SetOf(rule.antecedent), SetOf(std::array{rule.consequent}), rule.count,
                       rule.antecedent_count, rule.consequent_count});
      return absl::OkStatus();
    });
    if (!count.ok()) return count.status();
    EXPECT_EQ(count->rules, rules.size());
    return rules;
  }

  RuleQuery Query() {
    const auto percents = [&](uint32_t most) { return static_cast<double>(random() % most) / 100; };
    RuleQuery query = {.min_support = random() % 2 == 0 ? 0.01 + percents(20)
                                                        : static_cast<double>(1 + (random() % 9)),
                       .min_confidence = percents(101)};
    if (random() % 3 == 0) query.max_items = 2 + (random() % 3);
    if (random() % 4 == 0) query.consequent = Name(random() % kItems);
    if (random() % 4 == 0) query.without = {Name(random() % kItems), "z"};
    if (random() % 4 == 0) {
      query.given = {Name(random() % kItems), Name(random() % kItems)};
      if (random() % 2 == 0) query.min_support = 0;
    } else {
      query.non_redundant = random() % 2 == 0;
    }
    return query;
  }

  std::mt19937 random;
  std::vector<uint32_t> baskets;

 private:
  Harness harness_{{.track = {.cores = true}}};
  std::vector<uint64_t> counts_;
};

TEST(RulesTest, TheyAreThoseOfTheDefinition) {
  size_t seen = 0;
  for (const uint32_t seed : Seeds(100)) {
    RandomBaskets baskets(seed);
    for (int i = 0; i < 8; ++i) {
      const RuleQuery query = baskets.Query();
      std::vector<PlainRule> found = baskets.Found(query).value();
      std::ranges::sort(found);
      ASSERT_EQ(found, baskets.Expected(query)) << seed << " " << i;
      seen += found.size();
    }
  }
  EXPECT_GT(seen, 1000U);
}

TEST(RulesTest, TheTopOnesAreTheBestInOrder) {
  for (const uint32_t seed : Seeds(100)) {
    RandomBaskets baskets(seed);
    RuleQuery query = baskets.Query();
    query.top = 1 + (seed % 30);
    if (seed % 4 > 0) query.sort = static_cast<RuleOrder>((seed % 4) - 1);
    const auto figures = [&](const std::vector<PlainRule>& rules) {
      std::vector<double> all;
      for (const PlainRule& rule : rules) {
        uint64_t divisor = query.sort == RuleOrder::kSupport ? 1 : rule.antecedent_count;
        if (query.sort.value_or(query.given.empty() ? RuleOrder::kLift : RuleOrder::kConfidence) ==
            RuleOrder::kLift)
          divisor *= rule.consequent_count;
        all.push_back(static_cast<double>(rule.count) / static_cast<double>(divisor));
      }
      return all;
    };
    const std::vector<PlainRule> all = baskets.Expected(query);
    std::vector<double> best = figures(all);
    std::ranges::sort(best, std::greater());
    best.resize(std::min<size_t>(best.size(), query.top));
    const std::vector<PlainRule> found = baskets.Found(query).value();
    EXPECT_EQ(figures(found), best) << seed;
    for (const PlainRule& rule : found) EXPECT_TRUE(std::ranges::binary_search(all, rule)) << seed;
  }
}

TEST(RulesTest, ASupportThatIsTooLowIsRefusedWithOneThatFits) {
  int refused = 0;
  for (const uint32_t seed : Seeds(100)) {
    RandomBaskets baskets(seed);
    RuleQuery query = {.min_support = 1, .max_itemsets = 10 + seed};
    const absl::Status status = baskets.Found(query).status();
    const std::string message(status.message());
    std::smatch named;
    if (!std::regex_search(message, named, std::regex("--min-support ([0-9]+) would fit")))
      continue;
    EXPECT_TRUE(absl::IsResourceExhausted(status));
    ++refused;
    query.min_support = std::stod(named[1]);
    EXPECT_EQ(baskets.Found(query).value().size(), baskets.Expected(query).size()) << seed;
  }
  EXPECT_GT(refused, 0);
}

TEST(RulesTest, LongEqualBasketsAreRefusedAtOnce) {
  Harness harness({.track = {.cores = true}});
  harness.Load(Block(5, 300));
  const auto pass = [](const Rule&) { return absl::OkStatus(); };
  const FrozenGraph graph = harness.engine().Freeze();
  const absl::Status status =
      graph.FindRules({.min_support = 2, .max_work = 10'000'000}, {}, pass).status();
  EXPECT_THAT(status.message(), ::testing::HasSubstr("sets of items; give a lower --max-items"));
  EXPECT_EQ(graph.FindRules({.min_support = 2, .max_items = 2}, {}, pass).value().rules,
            300U * 299);
  const Execution gone = {.interrupt = [] { return absl::CancelledError(); }};
  EXPECT_TRUE(
      absl::IsCancelled(graph.FindRules({.min_support = 2, .max_items = 3}, gone, pass).status()));
}

}  // namespace
}  // namespace biclique::testing
