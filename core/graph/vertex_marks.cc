#include "core/graph/vertex_marks.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/graph/vertex_marks.cc"
#include <hwy/foreach_target.h>  // Includes this file again for each instruction set.
// Must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace biclique::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

size_t FilterMarked(const uint32_t* words, const VertexId* vertices, size_t size, VertexId* out) {
  size_t kept = 0;
  size_t i = 0;
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2  // The others have no gather instruction.
  const hn::ScalableTag<uint32_t> d;
  const hn::RebindToSigned<decltype(d)> indices;
  const auto keep = [&](auto ids, auto valid) HWY_ATTR {
    const auto word = hn::GatherIndex(d, words, hn::BitCast(indices, hn::ShiftRight<5>(ids)));
    const auto marked = hn::And(valid, hn::TestBit(word >> (ids & hn::Set(d, 31)), hn::Set(d, 1)));
    hn::StoreU(hn::Compress(ids, marked), d, out + kept);
    kept += hn::CountTrue(d, marked);
  };
  for (; i + hn::Lanes(d) <= size; i += hn::Lanes(d)) {
    keep(hn::LoadU(d, vertices + i), hn::FirstN(d, hn::Lanes(d)));
  }
#if !HWY_MEM_OPS_MIGHT_FAULT
  const auto rest = hn::FirstN(d, size - i);
  keep(hn::MaskedLoad(rest, d, vertices + i), rest);
  i = size;
#endif
#endif
  for (; i < size; ++i) {
    out[kept] = vertices[i];
    kept += words[vertices[i] / 32] >> (vertices[i] % 32) & 1;
  }
  return kept;
}

}  // namespace biclique::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace biclique {

HWY_EXPORT(FilterMarked);

size_t VertexMarks::Filter(Vertices vertices, VertexId* out) const {
  return HWY_DYNAMIC_DISPATCH(FilterMarked)(words_.data(), vertices.data(), vertices.size(), out);
}

}  // namespace biclique
#endif
