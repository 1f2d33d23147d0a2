// Helpers for arrays that hot loops reuse.
#pragma once

#include <cstddef>
#include <vector>

namespace biclique {

// Grows `values` to at least `size` elements, and never shrinks it. New elements are zero.
template <typename T>
T* AtLeast(std::vector<T>& values, size_t size) {
  if (values.size() < size) [[unlikely]] {
    values.resize(size + (size / 4));
  }
  return values.data();
}

// Empties `values`, and frees its memory if one unusual call made it large.
template <typename T>
void Recycle(std::vector<T>& values) {
  constexpr size_t kKeptBytes = size_t{16} << 20;
  if (values.capacity() * sizeof(T) > kKeptBytes) values = std::vector<T>();
  values.clear();
}

template <typename T>
size_t BytesOf(const std::vector<T>& values) {
  return values.capacity() * sizeof(T);
}

}  // namespace biclique
