// The keys of one graph. README.md lists them.
#pragma once

#include <cstdint>
#include <string>

#include "server/storage/database.h"

namespace biclique::server {

enum class Table : char {
  kCheckpoint = 'c',
  kEdgesOfFormatTwo = 'e',
  kHistory = 'h',
  kNotices = 'i',
  kIndexState = 'j',
  kCheckpointPieces = 'k',
  kEdgeLog = 'l',
  kEventsByRing = 'm',
  kRingEventsOfFormatTwo = 'n',
  kOpenRingsOfFormatTwo = 'o',
  kParts = 'p',
  kPositions = 'q',
  kRequests = 'r',
  kSnapshot = 's',
  kSnapshotPieces = 't',
  kUndo = 'u',
  kSettings = 'v',
};

template <typename Number>
void AppendBigEndian(Number number, std::string& key) {
  for (int shift = 8 * (sizeof(Number) - 1); shift >= 0; shift -= 8) {
    key.push_back(static_cast<char>(number >> shift));
  }
}

inline std::string PieceKey(std::string key, uint32_t index) {
  AppendBigEndian(index, key);
  return key;
}

inline uint64_t ReadBigEndian(std::string_view bytes) {
  uint64_t number = 0;
  for (const char byte : bytes) number = number << 8 | static_cast<uint8_t>(byte);
  return number;
}

struct GraphKeys {
  static constexpr char kRecord = 'g';
  static constexpr char kData = 'd';
  static constexpr char kWaste = 'x';

  std::string Prefixed(char prefix) const {
    std::string key(1, prefix);
    AppendBigEndian(graph, key);
    return key;
  }

  // Each number takes as many bytes as its type.
  template <typename... Numbers>
  std::string Key(Table table, Numbers... numbers) const {
    std::string key = Prefixed(kData) + static_cast<char>(table);
    (AppendBigEndian(numbers, key), ...);
    return key;
  }

  std::string Notice(int index, uint64_t after, uint64_t sequence) const {
    return Key(Table::kNotices, static_cast<uint8_t>(index), after, sequence);
  }
  // The later ones come first, so that a scan from any revision meets its setting at once.
  std::string Setting(uint64_t since) const { return Key(Table::kSettings, ~since); }
  KeyRange All(Table table) const {
    KeyRange range{Key(table), Key(table)};
    ++range.end.back();
    return range;
  }
  KeyRange AllData() const { return {Prefixed(kData), Prefixed(kData) + '\xff'}; }

  uint64_t graph;  // GraphRecord.key
};

}  // namespace biclique::server
