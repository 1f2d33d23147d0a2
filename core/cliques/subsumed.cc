#include "core/cliques/subsumed.h"

#include <algorithm>
#include <bit>

#include "core/base/scratch.h"

namespace biclique {
namespace {

uint64_t EndsOf(Vertices members) { return 1 | uint64_t{1} << (members.size() - 1); }

}  // namespace

bool SubsumedLookup::Run(const BatchView& view, const Keys& keys, std::span<const Group> added,
                         SignatureSet& before, std::vector<Group>& subsumed) {
  members_.Clear();
  Recycle(pieces_);
  allowance_ = 1000;
  for (const Group& clique : added) {
    if (clique.left_size > 64) return false;
    allowance_ += 100;
    FindHoles(view, clique);
    if (holes_.size() == 1) {
      for (const uint32_t end : {0U, clique.left_size - 1}) {
        pieces_.emplace_back() = {clique.signature - keys[clique.left_data[end]],
                                  uint64_t{1} << end, &clique};
      }
    } else {
      Cut(keys, {clique.signature, 0, &clique}, 0);
    }
    if (allowance_ < 0) return false;
  }
  before.Prefetching(
      pieces_.size(), [this](size_t i) { return pieces_[i].signature; },
      [&](size_t i, Signature signature) {
        if (!before.Erase(signature)) return;
        const Vertices all = pieces_[i].clique->left();
        const auto size = static_cast<uint32_t>(all.size() - std::popcount(pieces_[i].dropped));
        const uint64_t dropped = pieces_[i].dropped;
        const VertexId* members = all.data() + (dropped & 1);
        if ((dropped & ~EndsOf(all)) != 0) {
          VertexId* copy = members_.Allocate(size);
          members = copy;
          for (size_t position = 0; position < all.size(); ++position) {
            *copy = all[position];
            copy += ~dropped >> position & 1;
          }
        }
        subsumed.emplace_back() = {members, members, size, 0, signature};
      });
  return true;
}

void SubsumedLookup::FindHoles(const BatchView& view, const Group& clique) {
  const Vertices members = clique.left();
  uint64_t touched = 0;
  for (size_t i = 0; i < members.size(); ++i) touched |= uint64_t{view.Touches(members[i])} << i;
  holes_.assign(1, EndsOf(members));
  for (uint64_t rest = touched & ~EndsOf(members); rest != 0; rest &= rest - 1) {
    const int inner = std::countr_zero(rest);
    const uint64_t sketch = view.Sketch(members[inner]);
    for (uint64_t others = touched & ~rest; others != 0; others &= others - 1) {
      const int other = std::countr_zero(others);
      if ((sketch >> (members[other] % 64) & 1) == 0) continue;
      --allowance_;
      if (view.Find(members[inner], members[other]) != nullptr)
        holes_.push_back(uint64_t{1} << inner | uint64_t{1} << other);
    }
  }
}

void SubsumedLookup::Cut(const Keys& keys, Piece piece, size_t hole) {
  for (; hole < holes_.size() && (holes_[hole] & piece.dropped) != 0; ++hole) --allowance_;
  if (hole == holes_.size()) {
    allowance_ -= 6;
    pieces_.push_back(piece);
    return;
  }
  for (uint64_t ends = holes_[hole]; ends != 0 && allowance_ >= 0; ends &= ends - 1) {
    const int end = std::countr_zero(ends);
    Cut(keys,
        {piece.signature - keys[piece.clique->left_data[end]], piece.dropped | uint64_t{1} << end,
         piece.clique},
        hole + 1);
  }
}

}  // namespace biclique
