#include "client/formats/sorted_reader.h"

#include <algorithm>

#include "core/base/status_macros.h"

namespace biclique::formats {
namespace {

class SortedReader final : public UpdateReader {
 public:
  SortedReader(UpdateBuffer all, ReadReport report, uint64_t skipped)
      : all_(std::move(all)),
        report_(std::move(report)),
        next_(std::min<uint64_t>(skipped, all_.size())) {
    order_.reserve(all_.size());
    Time latest = kNoTime;
    for (const EdgeUpdate& update : all_.updates()) {
      latest = std::max(latest, update.time);
      order_.emplace_back(update.time == kNoTime ? latest : update.time, order_.size());
    }
    std::ranges::sort(order_);
  }

  absl::Status Read(size_t limit, UpdateBuffer& out) override {
    for (out.Clear(); out.size() < limit && !ended(); ++next_)
      out.Add(all_.updates()[order_[next_].second], next_ + 1);
    return absl::OkStatus();
  }
  bool ended() const override { return next_ == order_.size(); }
  uint64_t last_line() const override { return next_; }
  uint64_t next_line() const override { return next_ + 1; }
  const ReadReport& report() const override { return report_; }

 private:
  const UpdateBuffer all_;
  const ReadReport report_;
  std::vector<std::pair<Time, size_t>> order_;
  size_t next_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<UpdateReader>> SortByTime(std::unique_ptr<UpdateReader> reader,
                                                         uint64_t from_line) {
  UpdateBuffer all;
  BICLIQUE_TRY(reader->Read(SIZE_MAX, all));
  return std::make_unique<SortedReader>(std::move(all), reader->report(),
                                        std::max<uint64_t>(from_line, 1) - 1);
}

}  // namespace biclique::formats
