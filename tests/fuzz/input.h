// Reads a fuzzer's bytes piece by piece.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>
#include <utility>

namespace biclique::fuzz {

// Gives zeros and empty texts past its end.
class Input {
 public:
  Input(const uint8_t* data, size_t size) : rest_(reinterpret_cast<const char*>(data), size) {}

  bool empty() const { return rest_.empty(); }
  std::string_view Take(size_t size) {
    return std::exchange(rest_, rest_.substr(std::min(size, rest_.size()))).substr(0, size);
  }
  std::string_view Rest() { return Take(rest_.size()); }
  size_t Byte() { return empty() ? 0 : static_cast<uint8_t>(Take(1)[0]); }
  // A length, then that many bytes.
  std::string_view Text() { return Take(Byte()); }

  // Replaces some bytes of `valid` with others.
  void Damage(std::string& valid) {
    const size_t high = Byte();
    const size_t at = (high << 8 | Byte()) % (valid.size() + 1);
    const size_t shape = Byte();
    const std::string_view bytes = Take(shape % 16);
    valid.replace(at, shape < 128 ? bytes.size() : shape / 16 - 8, bytes);
  }

 private:
  std::string_view rest_;
};

inline void Require(bool condition) {
  if (!condition) std::abort();
}

}  // namespace biclique::fuzz
