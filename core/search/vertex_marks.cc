#include "core/search/vertex_marks.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/vertex_marks.cc"
#include <hwy/foreach_target.h>  // Includes this file again for each instruction set.
// Must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace biclique::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Copies the vertices that pass a test, given for one vertex and for a vector of them.
template <typename TestOne, typename TestMany>
HWY_INLINE size_t Select(Vertices vertices, VertexId* out, TestOne passes,
                         [[maybe_unused]] TestMany pass) {
  const size_t size = vertices.size();
  size_t kept = 0;
  size_t i = 0;
  // Many processors with only AVX2 gather more slowly than they load one by one.
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  const hn::ScalableTag<uint32_t> d;
  const auto keep = [&](auto ids, auto valid) HWY_ATTR {
    const auto passed = hn::And(valid, pass(d, ids));
    hn::StoreU(hn::Compress(ids, passed), d, out + kept);
    kept += hn::CountTrue(d, passed);
  };
  for (; i + hn::Lanes(d) <= size; i += hn::Lanes(d)) {
    keep(hn::LoadU(d, vertices.data() + i), hn::FirstN(d, hn::Lanes(d)));
  }
  const auto rest = hn::FirstN(d, size - i);
  keep(hn::MaskedLoad(rest, d, vertices.data() + i), rest);
#else
#pragma GCC unroll 4
  for (; i < size; ++i) {
    const VertexId vertex = vertices[i];
    out[kept] = vertex;
    kept += passes(vertex) ? 1 : 0;
  }
#endif
  return kept;
}

size_t SelectMarked(const uint32_t* words, Vertices vertices, VertexId* out) {
  return Select(
      vertices, out,
      [words](VertexId vertex) HWY_ATTR { return (words[vertex / 32] >> (vertex % 32) & 1) != 0; },
      [words](auto d, auto ids) HWY_ATTR {
        const hn::RebindToSigned<decltype(d)> indices;
        const auto word = hn::GatherIndex(d, words, hn::BitCast(indices, hn::ShiftRight<5>(ids)));
        return hn::TestBit(word >> (ids & hn::Set(d, 31)), hn::Set(d, 1));
      });
}

size_t SelectAtLeast(const uint8_t* values, uint8_t least, Vertices vertices, VertexId* out) {
  return Select(
      vertices, out, [=](VertexId vertex) HWY_ATTR { return values[vertex] >= least; },
      [=](auto d, auto ids) HWY_ATTR {
        const hn::RebindToSigned<decltype(d)> offsets;
        const auto word = hn::GatherOffset(d, reinterpret_cast<const uint32_t*>(values),
                                           hn::BitCast(offsets, ids));
        return hn::Not(hn::Lt(word & hn::Set(d, 255), hn::Set(d, least)));
      });
}

}  // namespace biclique::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace biclique {

HWY_EXPORT(SelectMarked);
HWY_EXPORT(SelectAtLeast);

size_t VertexMarks::Filter(Vertices vertices, VertexId* out) const {
  return HWY_DYNAMIC_DISPATCH(SelectMarked)(words_.data(), vertices, out);
}

size_t VertexGrades::Filter(Vertices vertices, uint32_t least, VertexId* out) const {
  return HWY_DYNAMIC_DISPATCH(SelectAtLeast)(grades_.data(), Cap(least), vertices, out);
}

}  // namespace biclique
#endif
