#include "client/formats/containers/expansion.h"

#include <functional>

#include "core/base/status_assign.h"

namespace biclique::formats {

namespace {

class Metered final : public Source {
 public:
  Metered(std::unique_ptr<Source> source, std::function<absl::Status(size_t)> meter)
      : source_(std::move(source)), meter_(std::move(meter)) {}

  absl::StatusOr<std::string_view> Next(Deadline deadline) override {
    BICLIQUE_ASSIGN(const std::string_view piece, source_->Next(deadline));
    BICLIQUE_TRY(meter_(piece.size()));
    return piece;
  }

 private:
  const std::unique_ptr<Source> source_;
  const std::function<absl::Status(size_t)> meter_;
};

}  // namespace

std::unique_ptr<Source> Expansion::Count(std::unique_ptr<Source> packed) const {
  return std::make_unique<Metered>(std::move(packed), [total = packed_](size_t bytes) {
    *total += bytes;
    return absl::OkStatus();
  });
}

std::unique_ptr<Source> Expansion::Limit(std::unique_ptr<Source> unpacked) const {
  return std::make_unique<Metered>(
      std::move(unpacked), [packed = packed_, total = uint64_t{0}](size_t bytes) mutable {
        constexpr uint64_t kFreeBytes = uint64_t{64} << 20;
        constexpr uint64_t kMostRatio = 200;
        total += bytes;
        if (total <= kFreeBytes + (kMostRatio * *packed)) return absl::OkStatus();
        return absl::InvalidArgumentError(
            "it expands to over 200 times its size; if you trust it, unpack it first");
      });
}

}  // namespace biclique::formats
