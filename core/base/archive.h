// Saved engine state as a sequence of checksummed pieces.
//
// Values are stored as they lie in memory. That is safe for derived state: a reader that meets
// another layout reports DATA_LOSS, and its caller rebuilds from the edges. The edges themselves
// use only bytes and whole numbers, and the pieces are part of the stored format.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

namespace biclique {

// After a failed write the rest is dropped, and Finish reports the failure.
class ArchiveWriter {
 public:
  explicit ArchiveWriter(absl::FunctionRef<absl::Status(std::string_view)> write) : write_(write) {}

  template <typename T>
  void Put(const T& value) {
    static_assert(std::is_trivially_copyable_v<T>);
    PutBytes(&value, sizeof(T));
  }

  // Writes the size, then the elements.
  template <typename Range>
  void PutArray(const Range& values) {
    Put<uint64_t>(values.size());
    PutBytes(values.data(), values.size() * sizeof(*values.data()));
  }

  void PutBytes(const void* data, size_t size);
  bool ok() const { return status_.ok(); }
  absl::Status Finish();

 private:
  void Flush();

  absl::FunctionRef<absl::Status(std::string_view)> write_;
  std::string piece_;
  uint64_t pieces_ = 0;
  absl::Status status_;
};

// After a failure every value reads as zero, and Finish reports the failure.
class ArchiveReader {
 public:
  ArchiveReader(absl::FunctionRef<absl::StatusOr<std::string_view>()> read, uint32_t most_pieces)
      : read_(read), most_bytes_(uint64_t{most_pieces} << 20) {}

  // The whole archive is no longer than this.
  uint64_t most_bytes() const { return most_bytes_; }

  template <typename T>
  T Get() {
    static_assert(std::is_trivially_copyable_v<T>);
    T value{};
    GetBytes(&value, sizeof(T));
    return value;
  }

  // Grows `values` as the data arrives, so a wrong size cannot take all memory.
  template <typename Container>
  void GetArray(Container& values) {
    constexpr uint64_t kStep = 1 << 20;
    values.clear();
    for (auto left = Get<uint64_t>(); left > 0 && ok();) {
      const size_t done = values.size();
      const size_t step = std::min(left, kStep);
      values.resize(done + step);
      GetBytes(values.data() + done, step * sizeof(*values.data()));
      left -= step;
    }
  }

  void GetBytes(void* data, size_t size);
  // Fails the read unless `condition` holds. Returns ok().
  bool Require(bool condition, const char* problem);
  bool ok() const { return status_.ok(); }
  absl::Status Finish();

 private:
  void NextPiece();

  absl::FunctionRef<absl::StatusOr<std::string_view>()> read_;
  uint64_t most_bytes_;
  std::string_view rest_;
  uint64_t pieces_ = 0;
  absl::Status status_;
};

}  // namespace biclique
