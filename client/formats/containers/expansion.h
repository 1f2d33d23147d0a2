// Bounds what a small packed file may expand to.
#pragma once

#include <cstdint>
#include <memory>

#include "client/formats/text/source.h"

namespace biclique::formats {

// Copies share their count.
class Expansion {
 public:
  // The file itself, whose bytes earn the allowance.
  std::unique_ptr<Source> Count(std::unique_ptr<Source> packed) const;
  // For a file that is read in another way.
  void SetPackedBytes(uint64_t bytes) const { *packed_ = bytes; }
  // Fails once `unpacked` has given more than the allowance.
  std::unique_ptr<Source> Limit(std::unique_ptr<Source> unpacked) const;

 private:
  std::shared_ptr<uint64_t> packed_ = std::make_shared<uint64_t>(0);
};

}  // namespace biclique::formats
