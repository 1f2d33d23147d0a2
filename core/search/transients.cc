#include "core/search/transients.h"

#include <bit>
#include <vector>

#include "absl/container/flat_hash_set.h"

namespace biclique {
namespace {

// A one-hash Bloom filter. Few groups are transient, and it spares the rest a hash table.
class Sieve {
 public:
  explicit Sieve(size_t entries) : words_(std::bit_ceil((entries / 2) + 1)) {}

  void Add(Signature signature) { words_[Word(signature)] |= Bit(signature); }
  bool MayHave(Signature signature) const {
    return (words_[Word(signature)] & Bit(signature)) != 0;
  }

 private:
  size_t Word(Signature signature) const { return signature.low & (words_.size() - 1); }
  static uint64_t Bit(Signature signature) { return uint64_t{1} << (signature.low >> 58); }

  std::vector<uint64_t> words_;
};

// Unlike std::erase_if, moves only as many elements as it drops.
template <typename Drop>
void EraseUnordered(std::vector<Group>& groups, Drop drop) {
  for (size_t i = 0; i < groups.size();) {
    if (drop(groups[i].signature)) {
      groups[i] = groups.back();
      groups.pop_back();
    } else {
      ++i;
    }
  }
}

}  // namespace

void CancelTransients(GroupChange& change) {
  if (change.added.empty() || change.removed() == 0) return;
  Sieve added(change.added.size());
  for (const Group& group : change.added) added.Add(group.signature);

  // Take out the removed groups that may have been added, and put back those that were not.
  struct Suspect {
    Group group;
    std::vector<Group>* list;
  };
  std::vector<Suspect> suspects;
  for (std::vector<Group>* list : {&change.subsumed, &change.broken}) {
    for (size_t i = list->size(); i-- > 0;) {
      if (!added.MayHave((*list)[i].signature)) continue;
      suspects.push_back({(*list)[i], list});
      (*list)[i] = list->back();
      list->pop_back();
    }
  }
  if (suspects.empty()) return;
  Sieve suspected(4 * suspects.size());
  absl::flat_hash_set<Signature> unmatched(suspects.size());
  for (const Suspect& suspect : suspects) {
    suspected.Add(suspect.group.signature);
    unmatched.insert(suspect.group.signature);
  }
  EraseUnordered(change.added, [&](Signature signature) {
    return suspected.MayHave(signature) && unmatched.erase(signature) != 0;
  });
  for (const Suspect& suspect : suspects) {
    if (unmatched.contains(suspect.group.signature)) suspect.list->push_back(suspect.group);
  }
}

}  // namespace biclique
