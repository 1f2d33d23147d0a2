#include "core/search/signature_set.h"

#include <utility>

namespace biclique {
namespace {

// The set grows at ten entries for three buckets. Fuller buckets overflow so often that a stream
// takes 6% longer.
constexpr size_t CapacityOf(size_t buckets) { return 10 * buckets / 3; }
constexpr size_t BucketsFor(size_t entries) { return (3 * entries / 10) + 1; }

}  // namespace

void SignatureSet::Rehash(size_t bucket_count) {
  const auto old = std::exchange(buckets_, HugeArray<Bucket>(bucket_count));
  capacity_ = CapacityOf(bucket_count);
  for (size_t i = 0; i < old.size(); ++i) {
    for (size_t slot = 0; slot < old[i].size; ++slot) Place(old[i].low[slot], old[i].high[slot]);
  }
}

void SignatureSet::InsertAll(std::span<const Signature> signatures) {
  Prefetching(
      signatures.size(), [&](size_t i) { return signatures[i]; },
      [this](size_t, Signature signature) { Insert(signature); });
}

void SignatureSet::EraseAll(std::span<const Signature> signatures) {
  Prefetching(
      signatures.size(), [&](size_t i) { return signatures[i]; },
      [this](size_t, Signature signature) { Erase(signature); });
}

void SignatureSet::Reserve(size_t size) {
  if (size > capacity_) Rehash(BucketsFor(size));
}

void SignatureSet::Shrink() {
  if (buckets_.size() > 1 && size_ < capacity_ / 4) Rehash(BucketsFor(2 * size_));
}

void SignatureSet::Save(ArchiveWriter& out) const {
  out.Put<uint64_t>(buckets_.size());
  out.PutBytes(buckets_.data(), bytes());
}

void SignatureSet::Restore(ArchiveReader& in) {
  const auto bucket_count = in.Get<uint64_t>();
  if (!in.Require(bucket_count > 0 && bucket_count <= in.most_bytes() / sizeof(Bucket),
                  "a table has no sane size"))
    return;
  *this = SignatureSet();
  Rehash(bucket_count);
  in.GetBytes(buckets_.data(), bytes());
  for (size_t i = 0; i < buckets_.size(); ++i) {
    const Bucket& bucket = buckets_[i];
    if (bucket.size > kSlots) {
      in.Require(false, "a bucket is overfull");
      return;
    }
    size_ += bucket.size;
    for (size_t slot = 0; slot < bucket.size; ++slot) {
      digest_ += Digest({bucket.low[slot], bucket.high[slot]});
    }
  }
  // Earlier releases filled their tables further.
  in.Require(size_ <= 4 * bucket_count, "a table is overfull");
}

}  // namespace biclique
