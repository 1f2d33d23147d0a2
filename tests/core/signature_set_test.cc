#include "core/search/signature_set.h"

#include <gtest/gtest.h>

#include <random>
#include <set>
#include <vector>

namespace biclique {
namespace {

TEST(SignatureSet, AgreesWithAPlainSetThroughGrowthAndShrinking) {
  std::mt19937_64 random(1);
  std::vector<Signature> pool(5000);
  for (size_t i = 0; i < pool.size(); ++i) {
    pool[i] = {i % 10 == 1 ? pool[i - 1].low : random(), random()};
  }
  SignatureSet set;
  std::set<Signature> model;
  for (int i = 0; i < 200'000; ++i) {
    const Signature signature = pool[random() % pool.size()];
    if (random() % 20 < (i / 25'000 % 2 == 0 ? 18U : 1U)) {
      ASSERT_EQ(set.Insert(signature), model.insert(signature).second);
    } else {
      ASSERT_EQ(set.Erase(signature), model.erase(signature) == 1);
    }
    set.Shrink();
  }
  uint64_t digest = 0;
  for (const Signature signature : model) digest += SignatureSet::Digest(signature);
  EXPECT_EQ(set.Digest(), digest);
  EXPECT_EQ(set.size(), model.size());
}

TEST(SignatureSet, GrowsWithinTwentyFourBytesAnEntry) {
  std::mt19937_64 random(2);
  SignatureSet set;
  while (set.size() < 100'000) {
    set.Insert({random(), random()});
    ASSERT_LE(set.bytes(), (24 * set.size()) + 128);
  }
}

}  // namespace
}  // namespace biclique
