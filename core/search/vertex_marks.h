// Scratch sets and numberings of vertices, for cutting small subgraphs out of a large graph.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/base/scratch.h"
#include "core/types.h"

namespace biclique {

// A bit for each vertex. Its user leaves it empty after each use.
class VertexMarks {
 public:
  // Filter may overwrite this many elements past its result.
  static constexpr size_t kSlack = 16;

  void Reserve(size_t vertices) { AtLeast(words_, (vertices / 32) + 1); }

  bool Has(VertexId vertex) const { return (words_[vertex / 32] >> (vertex % 32) & 1) != 0; }
  void Add(VertexId vertex) { words_[vertex / 32] |= 1U << (vertex % 32); }
  void Remove(VertexId vertex) { words_[vertex / 32] &= ~(1U << (vertex % 32)); }
  void Add(Vertices vertices) {
    for (const VertexId vertex : vertices) Add(vertex);
  }
  // `vertices` must include all that are marked.
  void Clear(Vertices vertices) {
    for (const VertexId vertex : vertices) words_[vertex / 32] = 0;
  }

  // Copies the marked ones of `vertices` to `out`, in order, and returns how many.
  size_t Filter(Vertices vertices, VertexId* out) const;

 private:
  std::vector<uint32_t> words_;
};

// A number for each vertex, capped so that a large graph's still fit the cache.
class VertexGrades {
 public:
  static constexpr uint32_t kHighest = 255;

  // Vector loads read four bytes.
  void Reserve(size_t vertices) { AtLeast(grades_, vertices + 4); }
  void Set(VertexId vertex, uint32_t grade) { grades_[vertex] = Cap(grade); }

  // Copies the vertices whose grade is at least `least`, or at least kHighest, to `out`, as
  // VertexMarks::Filter does.
  size_t Filter(Vertices vertices, uint32_t least, VertexId* out) const;

 private:
  static uint8_t Cap(uint32_t grade) {
    return static_cast<uint8_t>(grade < kHighest ? grade : kHighest);
  }

  std::vector<uint8_t> grades_;
};

// Numbers vertices by their position in a list that the caller owns. Needs no clearing, and serves
// several lists at once if they share no vertex.
class VertexNumbers {
 public:
  void Reserve(size_t vertices) { AtLeast(numbers_, vertices); }

  // For a vertex that is in a list.
  uint32_t operator[](VertexId vertex) const { return numbers_[vertex]; }

  // Appends `vertex` if it is not in `list` yet.
  [[gnu::always_inline]] uint32_t NumberIn(std::vector<VertexId>& list, VertexId vertex) {
    uint32_t& number = numbers_[vertex];
    if (number >= list.size() || list[number] != vertex) {
      number = static_cast<uint32_t>(list.size());
      list.push_back(vertex);
    }
    return number;
  }

  // The same for many, calling `take(i, number)` for each, with no branch that depends on them.
  template <typename Take>
  void NumberAll(std::vector<VertexId>& list, Vertices vertices, Take take) {
    auto size = static_cast<uint32_t>(list.size());
    list.resize(size + vertices.size());
    VertexId* listed = list.data();
    uint32_t* numbers = numbers_.data();
    for (size_t i = 0; i < vertices.size(); ++i) {
      const VertexId vertex = vertices[i];
      listed[size] = vertex;
      const uint32_t claimed = std::min(numbers[vertex], size);
      const uint32_t number = listed[claimed] == vertex ? claimed : size;
      numbers[vertex] = number;
      size += number == size ? 1 : 0;
      take(i, number);
    }
    list.resize(size);
  }

 private:
  std::vector<uint32_t> numbers_;
};

}  // namespace biclique
