// What a VertexId stands for.
#pragma once

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

#include "core/base/paged_array.h"
#include "core/base/prefetch.h"
#include "core/types.h"

namespace biclique {

// A new secret from the system's random source.
Secret RandomSecret();

// A random key for each VertexId.
using Keys = PagedArray<Signature>;

inline Signature SumOfKeys(const Keys& keys, Vertices vertices) {
  // One vector addition a key.
  using Lanes [[gnu::vector_size(sizeof(Signature))]] = uint64_t;
  Lanes sum = {};
  for (const VertexId vertex : vertices) sum += std::bit_cast<Lanes>(keys[vertex]);
  return std::bit_cast<Signature>(sum);
}

// The name and the random key of each vertex.
class Labels {
 public:
  explicit Labels(const Secret& secret);

  // Every VertexId is below this.
  size_t size() const { return names_.size(); }
  std::string_view Name(VertexId vertex) const { return names_[vertex]; }
  void PrefetchName(VertexId vertex) const { PrefetchLine(&names_[vertex]); }
  // A key depends only on the secret, the side and the name.
  const Keys& keys() const { return keys_; }
  Signature KeyOf(Side side, std::string_view name) const;
  // The id that clients know `group` by.
  GroupId Id(const Group& group) const;
  // The same for any sum of keys, such as that of one side.
  GroupId IdOf(Signature signature) const;

  const Secret& secret() const { return secret_; }
  size_t bytes() const { return names_.bytes() + keys_.bytes() + long_name_bytes_; }

  // `vertex` is new or cleared.
  void Set(VertexId vertex, Side side, std::string_view name);
  void Clear(VertexId vertex);
  // As those of Graph.
  Labels Snapshot();
  Labels Fork() const;

 private:
  Secret secret_;
  uint64_t id_seed_;
  PagedArray<std::string> names_;
  Keys keys_;
  size_t long_name_bytes_ = 0;
};

}  // namespace biclique
