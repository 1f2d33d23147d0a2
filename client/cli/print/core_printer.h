// Writes cores and core numbers, for people or as JSON.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "client/cli/print/output.h"
#include "core/results.h"
#include "core/types.h"

namespace biclique::cli {

// Prints one answer. One about a file has no revision. Not thread-safe.
class CorePrinter {
 public:
  CorePrinter(Output& out, bool json, bool csv, GraphOptions graph)
      : out_(out), json_(json), csv_(csv), graph_(std::move(graph)) {}

  // Streams a core: its left members, its right members, and then End.
  void Member(Side side, std::string_view name);
  void End(std::optional<uint64_t> revision);

  void Count(uint64_t left, uint64_t right, std::optional<uint64_t> revision);
  void Numbers(std::span<const CoreBounds> cores, std::optional<uint64_t> revision);

 private:
  // Opens the JSON lists up to that of `side`. False if that was open already.
  bool Open(Side side);
  void CloseObject(std::optional<uint64_t> revision);

  Output& out_;
  bool json_;
  bool csv_;
  GraphOptions graph_;  // Names the sides.
  std::optional<Side> open_;
};

}  // namespace biclique::cli
