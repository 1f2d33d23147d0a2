#include "core/bicliques/row_packer.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/bicliques/row_packer.cc"
#include <hwy/foreach_target.h>  // Includes this file again for each instruction set.
// Must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace biclique::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Transposes the candidates of one line: keys[i] gets a bit for each candidate that has row i.
void KeysOfRows(const uint64_t* line, size_t candidates, uint64_t* keys) {
  const hn::CappedTag<uint64_t, WideMatrix::kPadding> d;
  for (size_t row = 0; row < 64; row += 2 * hn::Lanes(d)) {
    const auto low_bits = hn::Set(d, 1) << hn::Iota(d, row);
    const auto high_bits = hn::Set(d, 1) << hn::Iota(d, row + hn::Lanes(d));
    auto low = hn::Zero(d);
    auto high = hn::Zero(d);
    auto digit = hn::Set(d, 1);
    for (size_t column = 0; column < candidates; ++column, digit = digit + digit) {
      const auto word = hn::Set(d, line[column]);
      low = hn::IfThenElse(hn::TestBit(word, low_bits), low | digit, low);
      high = hn::IfThenElse(hn::TestBit(word, high_bits), high | digit, high);
    }
    hn::StoreU(low, d, keys + row);
    hn::StoreU(high, d, keys + row + hn::Lanes(d));
  }
}

// Sets each bit of `to` that is the target of a move to the AND of the bits that move there.
void MoveBits(const WideMatrix& from, std::span<const RowPacker::Move> moves, uint64_t all,
              uint64_t* to) {
  const hn::CappedTag<uint64_t, WideMatrix::kPadding> d;
  const auto missing = [&](const RowPacker::Move& move, size_t column) HWY_ATTR {
    const auto words = hn::LoadU(d, from.line(move.from_line) + column);
    return hn::IfThenZeroElse(hn::TestBit(words, hn::Set(d, move.from_bit)),
                              hn::Set(d, move.to_bit));
  };
  size_t column = 0;
  for (; column + hn::Lanes(d) < from.size(); column += 2 * hn::Lanes(d)) {
    auto low = hn::Zero(d);
    auto high = hn::Zero(d);
    for (const RowPacker::Move& move : moves) {
      low = low | missing(move, column);
      high = high | missing(move, column + hn::Lanes(d));
    }
    hn::StoreU(hn::AndNot(low, hn::Set(d, all)), d, to + column);
    hn::StoreU(hn::AndNot(high, hn::Set(d, all)), d, to + column + hn::Lanes(d));
  }
  if (column >= from.size()) return;
  auto rest = hn::Zero(d);
  for (const RowPacker::Move& move : moves) rest = rest | missing(move, column);
  hn::StoreU(hn::AndNot(rest, hn::Set(d, all)), d, to + column);
}

}  // namespace biclique::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace biclique {

HWY_EXPORT(KeysOfRows);
HWY_EXPORT(MoveBits);

namespace {

constexpr uint64_t BitAt(size_t place) { return uint64_t{1} << (place % 64); }

// Calls `visit(line, bit)` for each kept row.
template <typename Visit>
void ForEachKept(std::span<const RowPacker::Line> lines, Visit visit) {
  for (uint32_t line = 0; line < lines.size(); ++line) {
    for (uint64_t rest = lines[line].kept; rest != 0; rest &= rest - 1) {
      visit(line, static_cast<uint32_t>(std::countr_zero(rest)));
    }
  }
}

size_t CountKept(std::span<const RowPacker::Line> lines) {
  size_t kept = 0;
  for (const RowPacker::Line& line : lines) kept += std::popcount(line.kept);
  return kept;
}

}  // namespace

void RowPacker::Pack(const WideMatrix& from, std::span<const Line> lines, const Collector& out,
                     WideMatrix& to) {
  const size_t kept = CountKept(lines);
  uint32_t* sources = AtLeast(sources_, kept);
  Move* moves = AtLeast(moves_, kept);
  size_t next = 0;
  ForEachKept(lines, [&](uint32_t line, uint32_t bit) {
    sources[next] = (64 * lines[line].word) + bit;
    moves[next] = {BitAt(bit), BitAt(next), line};
    ++next;
  });
  line_ends_.resize(WordsFor(kept));
  for (size_t line = 0; line < line_ends_.size(); ++line) {
    line_ends_[line] = std::min(64 * (line + 1), kept);
  }
  to.own_rows().Select(from.rows(), {sources, kept}, out);
  Transfer(from, to);
}

bool RowPacker::Merge(const WideMatrix& from, std::span<const Line> lines, const Collector& out,
                      WideMatrix& to) {
  const size_t classes = Classify(from, lines, out.needed_columns());
  if (3 * classes > 2 * CountKept(lines)) return false;
  OrderByWeight(classes);

  // Sorts the rows by class.
  const size_t kept = places_.size();
  starts_.assign(classes + 2, 0);
  for (const uint32_t number : classes_) ++starts_[number + 2];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  uint32_t* sources = AtLeast(sources_, kept);
  uint32_t* targets = AtLeast(targets_, kept);
  Move* moves = AtLeast(moves_, kept);
  for (size_t i = 0; i < kept; ++i) {
    const uint32_t place = places_[i];
    const uint32_t next = starts_[classes_[i] + 1]++;
    sources[next] = (64 * lines[place / 64].word) + (place % 64);
    targets[next] = classes_[i];
    moves[next] = {BitAt(place), BitAt(classes_[i]), place / 64};
  }
  line_ends_.resize(WordsFor(classes));
  for (size_t line = 0; line < line_ends_.size(); ++line) {
    line_ends_[line] = starts_[std::min(64 * (line + 1), classes)];
  }
  to.own_rows().Merge(from.rows(), {sources, kept}, {targets, kept}, out);
  Transfer(from, to);
  return true;
}

size_t RowPacker::Classify(const WideMatrix& from, std::span<const Line> lines, uint32_t needed) {
  const size_t rows = CountKept(lines);
  const int slot_bits =
      static_cast<int>(std::min<size_t>(std::bit_width(rows), from.candidates())) + 1;
  slots_.assign(size_t{1} << slot_bits, 0);
  places_.resize(rows);
  classes_.resize(rows);
  uint64_t* keys = AtLeast(keys_, rows);
  uint32_t* weights = AtLeast(weights_, rows);
  uint32_t* slots = slots_.data();
  const size_t last_slot = slots_.size() - 1;
  size_t kept = 0;
  uint32_t classes = 0;
  std::array<uint64_t, 64> line_keys;
  for (uint32_t line = 0; line < lines.size(); ++line) {
    HWY_DYNAMIC_DISPATCH(KeysOfRows)(from.line(line), from.candidates(), line_keys.data());
    for (uint64_t rest = lines[line].kept; rest != 0; rest &= rest - 1) {
      const int bit = std::countr_zero(rest);
      const uint64_t key = line_keys[bit];
      if (needed > 1 && std::cmp_less(std::popcount(key), needed)) continue;
      size_t slot = key * 0x9E3779B97F4A7C15 >> (64 - slot_bits);
      while (slots[slot] != 0 && keys[slots[slot] - 1] != key) slot = (slot + 1) & last_slot;
      if (slots[slot] == 0) {
        keys[classes] = key;
        weights[classes] = 0;
        slots[slot] = ++classes;
      }
      const uint32_t number = slots[slot] - 1;
      weights[number] += from.rows().weight((64 * lines[line].word) + bit);
      places_[kept] = (64 * line) + bit;
      classes_[kept++] = number;
    }
  }
  places_.resize(kept);
  classes_.resize(kept);
  return classes;
}

void RowPacker::OrderByWeight(size_t classes) {
  const std::span<uint32_t> weights(weights_.data(), classes);
  std::array<uint32_t, 34> starts = {};
  for (const uint32_t weight : weights) ++starts[std::countl_zero(weight) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  // Each weight gives way to the new number of its class.
  for (uint32_t& weight : weights) weight = starts[std::countl_zero(weight)]++;
  for (uint32_t& number : classes_) number = weights[number];
}

void RowPacker::Transfer(const WideMatrix& from, WideMatrix& to) {
  const size_t rows = to.own_rows().size();
  to.Resize(to.own_rows(), WordsFor(rows), from.candidates(), from.size());
  std::copy_n(from.vertices(), from.candidates(), to.vertices());
  for (size_t line = 0, first = 0; line < to.width(); first = line_ends_[line++]) {
    const uint64_t all = 64 * (line + 1) <= rows ? ~uint64_t{0} : BitAt(rows) - 1;
    const std::span<const Move> moves(&moves_[first], line_ends_[line] - first);
    HWY_DYNAMIC_DISPATCH(MoveBits)(from, moves, all, to.line(line));
  }
}

}  // namespace biclique
#endif
