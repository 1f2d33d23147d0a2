#include "core/graph/labels.h"

#include <sodium/crypto_shorthash_siphash24.h>
#include <sodium/randombytes.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <bit>

namespace biclique {
namespace {

// Ids are stable for the life of a graph, so all that follows is part of the stored format.
enum class Purpose : uint8_t { kLeftKey = 0, kRightKey = 1, kIdSeed = 2 };

Signature KeyedHash(Secret secret, Purpose purpose, std::string_view text) {
  secret[0] ^= static_cast<uint8_t>(purpose);
  std::array<uint8_t, crypto_shorthash_siphashx24_BYTES> hash{};
  crypto_shorthash_siphashx24(hash.data(), reinterpret_cast<const uint8_t*>(text.data()),
                              text.size(), secret.data());
  static_assert(std::endian::native == std::endian::little);
  return std::bit_cast<Signature>(hash);
}

size_t HeapBytes(const std::string& name) {
  return name.size() > std::string().capacity() ? name.size() + 1 : 0;
}

}  // namespace

Secret RandomSecret() {
  Secret secret{};
  randombytes_buf(secret.data(), secret.size());
  return secret;
}

Labels::Labels(const Secret& secret)
    : secret_(secret), id_seed_(KeyedHash(secret, Purpose::kIdSeed, "").low) {}

Signature Labels::KeyOf(Side side, std::string_view name) const {
  return KeyedHash(secret_, side == Side::kLeft ? Purpose::kLeftKey : Purpose::kRightKey, name);
}

GroupId Labels::Id(const Group& group) const { return IdOf(group.signature); }

GroupId Labels::IdOf(Signature signature) const {
  return std::bit_cast<GroupId>(XXH3_128bits_withSeed(&signature, sizeof(signature), id_seed_));
}

void Labels::Set(VertexId vertex, Side side, std::string_view name) {
  names_.Grow(size_t{vertex} + 1);
  keys_.Grow(size_t{vertex} + 1);
  long_name_bytes_ += HeapBytes(names_.Mutable(vertex).append(name));
  keys_.Mutable(vertex) = KeyOf(side, name);
}

void Labels::Clear(VertexId vertex) {
  long_name_bytes_ -= HeapBytes(names_[vertex]);
  std::string().swap(names_.Mutable(vertex));
}

Labels Labels::Snapshot() {
  names_.Share();
  keys_.Share();
  return Fork();
}

Labels Labels::Fork() const {
  Labels copy(secret_);
  copy.names_ = names_.Fork();
  copy.keys_ = keys_.Fork();
  copy.long_name_bytes_ = long_name_bytes_;
  return copy;
}

}  // namespace biclique
