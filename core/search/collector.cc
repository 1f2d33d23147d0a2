#include "core/search/collector.h"

#include <algorithm>

namespace biclique {

void OneAtATime::operator()(size_t, std::span<Found> run, uint64_t count) const {
  const std::scoped_lock lock(mutex_);
  if (meter_.stopped()) return;
  if (absl::Status status = visit_(run, count); !status.ok()) meter_.Stop(std::move(status));
}

void Collector::Begin(const Search& search, size_t worker, size_t most_columns) {
  search_ = &search;
  keys_ = &search.keys;
  worker_ = worker;
  sizing_ = search.output == Output::kSizes;
  counting_ = sizing_ || search.output == Output::kCount;
  stopped_ = search.meter.stopped();
  column_side_ = search.columns;
  row_side_ = Opposite(search.columns);
  anchor_row_ = search.anchors[row_side_];
  anchor_rows_ = anchor_row_ == kNoVertex ? 0 : 1;
  anchor_key_ = anchor_rows_ == 0 ? Signature{} : search.keys[anchor_row_];
  min_rows_ = std::max(search.min[row_side_] - anchor_rows_, 1U);
  min_columns_ = search.min[column_side_];
  const VertexId anchor = AtLeast(columns_, most_columns + 1 + kChunk)[0] =
      search.anchors[column_side_];
  path_ = anchor == kNoVertex ? Path{} : Path{1, search.keys[anchor]};
}

void Collector::End() { Deliver(); }

void Collector::Emit(std::span<const uint32_t> rows, const VertexId* vertices) {
  Emit(static_cast<uint32_t>(rows.size()), [&](VertexId* out) {
    Signature sum = {};
    for (const uint32_t row : rows) sum += keys()[*out++ = vertices[row]];
    return sum;
  });
}

void Collector::Deliver() {
  if (count_ == 0) return;
  if (!search_->meter.stopped()) {
    search_->deliver(worker_, {found_.data(), only_counting() ? 0 : count_}, count_);
  }
  count_ = 0;
  if (search_->output == Output::kPassing) members_.Clear();
}

void Collector::DeliverAndPoll() {
  Deliver();
  stopped_ = !search_->meter.Charge(Meter::kQuantum - credit_);
  credit_ = Meter::kQuantum;
}

}  // namespace biclique
