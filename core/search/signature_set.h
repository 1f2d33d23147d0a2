// A hash set of signatures.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "core/base/archive.h"
#include "core/base/huge_array.h"
#include "core/base/prefetch.h"
#include "core/types.h"

namespace biclique {

// Keeps 96 bits of each signature, five to a cache line, so that a look-up is usually one memory
// access that the caller can prefetch. With 10^8 entries, 10^10 look-ups meet a false match with
// probability 10^-11. A growing set takes 19 to 23 bytes an entry.
class SignatureSet {
 public:
  SignatureSet() { Rehash(1); }

  size_t size() const { return size_; }
  size_t bytes() const { return buckets_.bytes(); }

  // A look-up often goes on to the next bucket, which costs little more to fetch.
  void Prefetch(Signature signature) const {
    const Bucket* home = &buckets_[Home(signature.low)];
    PrefetchLine(home);
    PrefetchLine(home + 1);
  }

  // Calls `visit(i, signature_of(i))` for each i below `count`, in order, having prefetched what a
  // look-up of that signature reads. `visit` may change the set.
  template <typename SignatureOf, typename Visit>
  void Prefetching(size_t count, SignatureOf signature_of, Visit visit) const {
    constexpr size_t kHomeAhead = 24;
    constexpr size_t kOverflowAhead = 8;
    for (size_t i = 0; i < std::min(count, kHomeAhead); ++i) Prefetch(signature_of(i));
    for (size_t i = 0; i < count; ++i) {
      if (i + kHomeAhead < count) Prefetch(signature_of(i + kHomeAhead));
      if (i + kOverflowAhead < count) {
        const size_t home = Home(signature_of(i + kOverflowAhead).low);
        const bool far = std::min(buckets_[home].passed, buckets_[Next(home)].passed) > 0;
        PrefetchLine(&buckets_[far ? Next(Next(home)) : home]);
      }
      visit(i, signature_of(i));
    }
  }

  bool Contains(Signature signature) const { return Find(signature).slot >= 0; }

  // False if it was there already.
  [[gnu::always_inline]] bool Insert(Signature signature) {
    if (Contains(signature)) return false;
    if (size_ >= capacity_) [[unlikely]] {
      Reserve(size_ + (size_ / 5) + 1);
    }
    Place(signature.low, static_cast<uint32_t>(signature.high));
    ++size_;
    digest_ += Digest(signature);
    return true;
  }

  // False if it was not there.
  bool Erase(Signature signature) {
    const auto [index, slot] = Find(signature);
    if (slot < 0) return false;
    Bucket& bucket = buckets_[index];
    --bucket.size;
    bucket.low[slot] = bucket.low[bucket.size];
    bucket.high[slot] = bucket.high[bucket.size];
    for (size_t i = Home(signature.low); i != index; i = Next(i)) --buckets_[i].passed;
    --size_;
    digest_ -= Digest(signature);
    return true;
  }

  void InsertAll(std::span<const Signature> signatures);
  void EraseAll(std::span<const Signature> signatures);

  void Reserve(size_t size);
  // Gives memory back if the set is mostly empty.
  void Shrink();

  // Equal sets have equal digests: the sum of Digest(signature) over their members.
  uint64_t Digest() const { return digest_; }
  static uint64_t Digest(Signature signature) {
    // Not linear, or sets with the same vertices grouped differently would agree.
    const __uint128_t product =
        static_cast<__uint128_t>(signature.low) *
        (std::rotl(signature.low, 32) ^ static_cast<uint32_t>(signature.high));
    return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
  }

  void Save(ArchiveWriter& out) const;
  void Restore(ArchiveReader& in);

 private:
  static constexpr size_t kSlots = 5;

  struct alignas(64) Bucket {
    std::array<uint64_t, kSlots> low;
    std::array<uint32_t, kSlots> high;
    uint16_t size;
    // Entries that found this bucket full and lie further on. A search ends where there are none.
    uint16_t passed;
  };
  struct Position {
    size_t bucket;
    int slot;  // Negative if absent.
  };

  size_t Home(uint64_t low) const {
    return static_cast<size_t>((static_cast<__uint128_t>(low) * buckets_.size()) >> 64);
  }
  size_t Next(size_t bucket) const { return bucket + 1 == buckets_.size() ? 0 : bucket + 1; }

  [[gnu::always_inline]] Position Find(Signature signature) const {
    size_t index = Home(signature.low);
    for (size_t tries = buckets_.size(); tries > 0; --tries, index = Next(index)) {
      const Bucket& bucket = buckets_[index];
      uint32_t matches = 0;
#pragma GCC unroll 5
      for (size_t i = 0; i < kSlots; ++i)
        matches |= (bucket.low[i] == signature.low ? 1U : 0U) << i;
      for (matches &= (1U << bucket.size) - 1; matches != 0; matches &= matches - 1) {
        const int slot = std::countr_zero(matches);
        if (bucket.high[slot] == static_cast<uint32_t>(signature.high)) return {index, slot};
      }
      if (bucket.passed == 0) break;
    }
    return {index, -1};
  }

  void Place(uint64_t low, uint32_t high) {
    size_t index = Home(low);
    for (; buckets_[index].size == kSlots; index = Next(index)) ++buckets_[index].passed;
    Bucket& bucket = buckets_[index];
    bucket.low[bucket.size] = low;
    bucket.high[bucket.size++] = high;
  }

  void Rehash(size_t bucket_count);

  HugeArray<Bucket> buckets_;
  size_t capacity_ = 0;
  size_t size_ = 0;
  uint64_t digest_ = 0;
};

}  // namespace biclique
