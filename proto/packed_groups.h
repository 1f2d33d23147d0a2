// Reads a v1::PackedGroups, for the daemon and its clients alike.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <vector>

#include "biclique/v1/biclique.pb.h"

namespace biclique {

// Added to the fate of a piece.
inline constexpr uint32_t kPackedPiece = 4;

// Reuse it to reuse its memory. Not thread-safe.
class Unpacker {
 public:
  // Positions in names(). They live until the next group is read.
  using Members = std::span<const uint32_t>;

  // `packed` must outlive the reading. Its ids are not looked at.
  void Begin(const v1::PackedGroups& packed) {
    steps_ = {packed.steps().data(), static_cast<size_t>(packed.steps_size())};
    members_ = packed.members();
    left_.size = right_.size = 0;
    malformed_ = !ReadNames(packed.names()) || !AreNamed(members_);
  }

  const std::vector<std::string_view>& names() const { return names_; }

  // False at the end, or if the message is malformed.
  bool Next(v1::Fate& fate, Members& left, Members& right) {
    if (malformed_ || steps_.empty()) return false;
    const bool piece = at_piece_ = steps_[0] > kPackedPiece;
    const uint32_t code = steps_[0] - (piece ? kPackedPiece : 0);
    const size_t count = piece ? 3 : 5;
    malformed_ =
        steps_.size() < count || code < v1::FATE_ADDED || code > v1::FATE_TOO_SMALL ||
        (piece ? steps_[1] > left_.size || steps_[2] > right_.size
               : !Change(left_, steps_[1], steps_[2]) || !Change(right_, steps_[3], steps_[4]));
    if (malformed_) return false;
    fate = static_cast<v1::Fate>(code);
    left = Members(left_.members.data(), left_.size).subspan(piece ? steps_[1] : 0);
    right = Members(right_.members.data(), right_.size).subspan(piece ? steps_[2] : 0);
    steps_ = steps_.subspan(count);
    return true;
  }

  // Whether the group that Next has read is a piece of the last whole one.
  bool at_piece() const { return at_piece_; }
  bool malformed() const { return malformed_; }
  // Once Next has returned false: whether that was the proper end.
  bool ended_well() const { return !malformed_ && members_.empty(); }

 private:
  struct Side {
    std::vector<uint32_t> members;
    size_t size = 0;
  };

  // Members are widened this many at a time, which compiles to a few vector instructions.
  static constexpr size_t kChunk = 16;

  static uint16_t At(const char* members, size_t index) {
    uint16_t member = 0;
    std::memcpy(&member, members + (2 * index), sizeof(member));
    return member;
  }

  bool ReadNames(std::string_view bytes) {
    names_.clear();
    while (!bytes.empty()) {
      size_t size = 0;
      for (int shift = 0;; shift += 7) {
        if (bytes.empty() || shift > 21) return false;
        const auto byte = static_cast<uint8_t>(bytes.front());
        bytes.remove_prefix(1);
        size |= size_t{byte & 0x7fU} << shift;
        if (byte < 0x80) break;
      }
      if (size > bytes.size()) return false;
      names_.emplace_back(bytes.data(), size);
      bytes.remove_prefix(size);
    }
    return true;
  }

  bool AreNamed(std::string_view members) const {
    if (names_.size() > UINT16_MAX) return false;
    const auto names = static_cast<uint16_t>(names_.size());
    const size_t count = members.size() / 2;
    uint16_t strays = 0;
    size_t i = 0;
    for (; i + kChunk <= count; i += kChunk) {
      for (size_t j = 0; j < kChunk; ++j) strays |= At(members.data(), i + j) >= names ? 1 : 0;
    }
    for (; i < count; ++i) strays |= At(members.data(), i) >= names ? 1 : 0;
    return strays == 0;
  }

  bool Change(Side& side, size_t kept, size_t appended) {
    if (kept > side.size || 2 * appended > members_.size()) return false;
    side.size = kept + appended;
    if (side.members.size() < side.size + kChunk) side.members.resize(2 * (side.size + kChunk));
    uint32_t* __restrict out = side.members.data() + kept;
    const char* __restrict in = members_.data();
    if (2 * (appended + kChunk) > members_.size()) {
      for (size_t i = 0; i < appended; ++i) out[i] = At(in, i);
    } else {
      for (size_t i = 0; i < appended; i += kChunk) {
        std::array<uint16_t, kChunk> chunk;
        std::memcpy(chunk.data(), in + (2 * i), sizeof(chunk));
        for (size_t j = 0; j < kChunk; ++j) out[i + j] = chunk[j];
      }
    }
    members_.remove_prefix(2 * appended);
    return true;
  }

  std::vector<std::string_view> names_;
  std::span<const uint32_t> steps_;
  std::string_view members_;
  Side left_;
  Side right_;
  bool at_piece_ = false;
  bool malformed_ = false;
};

}  // namespace biclique
