#include "tests/core/harness.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "tests/support/sanitizer.h"

namespace biclique::testing {

using std::to_string;

Batch Block(int left, int right, Operation operation) {
  Batch batch;
  for (int i = 0; i < left; ++i) {
    for (int j = 0; j < right; ++j) batch.push_back({to_string(i), to_string(j), operation});
  }
  return batch;
}

Batch Crown(int size) {
  Batch batch = Block(size, size);
  std::erase_if(batch, [](const Update& update) { return update.left == update.right; });
  return batch;
}

Batch Diagonal(int size, Operation operation) {
  Batch batch(size);
  for (int i = 0; i < size; ++i) batch[i] = {to_string(i), to_string(i), operation};
  return batch;
}

Batch Shuffled(Batch batch, uint32_t seed) {
  std::shuffle(batch.begin(), batch.end(), std::mt19937(seed));
  return batch;
}

Batch RandomBatch(const StreamShape& shape, std::mt19937& random) {
  const auto below = [&](int end) { return static_cast<int>(random() % end); };
  const int kind = below(6);
  const int left_span = kind == 0 ? 1 : (kind == 1 ? 3 : shape.left);
  const int right_span = kind == 2 ? 1 : (kind == 1 ? 4 : shape.right);
  const int left_start = below(shape.left);
  const int right_start = below(shape.right);
  Batch batch(1 + below(1 + below(shape.largest_batch)));
  for (Update& update : batch) {
    update.left = to_string((left_start + below(left_span)) % shape.left);
    update.right = to_string((right_start + below(right_span)) % shape.right);
    update.operation = below(1000) < shape.density * 1000 ? Operation::kInsert : Operation::kDelete;
  }
  return batch;
}

std::vector<EdgeUpdate> Views(const Batch& batch) {
  std::vector<EdgeUpdate> views;
  views.reserve(batch.size());
  for (const Update& update : batch) views.push_back({update.left, update.right, update.operation});
  return views;
}

oracle::Groups Named(const Labels& labels, std::span<const Group> groups) {
  oracle::Groups named;
  for (const Group& group : groups) {
    oracle::Group names;
    for (const VertexId vertex : group.left()) names.left.emplace(labels.Name(vertex));
    for (const VertexId vertex : group.right()) names.right.emplace(labels.Name(vertex));
    EXPECT_EQ(names.left.size() + names.right.size(), group.size());
    named.insert(std::move(names));
  }
  EXPECT_EQ(named.size(), groups.size());
  return named;
}

oracle::Group Named(const Labels& labels, const VertexSets& sides) {
  const Group group = {sides.left().data(),
                       sides.right().data(),
                       static_cast<uint32_t>(sides.left().size()),
                       static_cast<uint32_t>(sides.right().size()),
                       {}};
  return *Named(labels, std::span(&group, 1)).begin();
}

std::vector<uint32_t> Seeds(uint32_t count) {
  // Tests take their settings from a seed's remainders, and odd seeds use two threads.
  const uint32_t first = test::kSanitized ? 1 : 0;
  const uint32_t sparse = count < 12 ? 4 : 7;
  const uint32_t step = test::kSanitized ? sparse : 1;
  std::vector<uint32_t> seeds;
  for (uint32_t seed = first; seed < count; seed += step) seeds.push_back(seed);
  return seeds;
}

Harness::Harness(const GraphOptions& options, int threads)
    : execution_{.threads = threads}, engine_(Engine::Create(options, Secret{7}).value()) {}

void Harness::Record(const Batch& batch) {
  const bool general = engine_->options().kind == Kind::kGeneral;
  for (const auto& [left, right, operation] : batch) {
    if (general && left == right) continue;
    if (operation == Operation::kInsert) {
      edges_.emplace(left, right);
      if (general) edges_.emplace(right, left);
    } else {
      edges_.erase({left, right});
      if (general) edges_.erase({right, left});
    }
  }
}

absl::StatusOr<const Change*> Harness::TryApply(const Batch& batch, const Budget& budget) {
  auto change = engine_->Apply(Views(batch), budget, execution_);
  if (change.ok()) Record(batch);
  return change;
}

const Change& Harness::Apply(const Batch& batch) { return *TryApply(batch).value(); }

void Harness::Load(const Batch& batch) {
  ASSERT_EQ(engine_->Load(Views(batch), {}, execution_), absl::OkStatus());
  Record(batch);
}

oracle::Groups Harness::List(const GroupQuery& query) {
  const FrozenGraph frozen = engine_->Freeze();
  oracle::Groups all;
  const auto listed = frozen.List(query, execution_, [&](std::span<const Group> groups) {
    all.merge(Named(frozen.labels(), groups));
    return absl::OkStatus();
  });
  EXPECT_EQ(listed.value().count, all.size());
  EXPECT_EQ(frozen.Count(query, execution_).value().count, all.size());
  return all;
}

// Through both saved forms.
void Harness::Restart() {
  engine_ = RestoreFrom(SavedPieces(*engine_)).value();
  const std::vector<std::string> edges = PiecesOf(engine_->SaveEdges());
  const std::vector<std::string> indexes =
      PiecesOf([this](PieceWriter write) { return engine_->SaveIndexes(write); });
  engine_ =
      Engine::Restore(SourceOf(edges), edges.size(), SourceOf(indexes), indexes.size()).value();
}

bool Harness::Verifies() {
  const std::vector<IndexCheck> checks = engine_->PrepareAudit()(execution_).value();
  return !checks.empty() && std::ranges::all_of(checks, &IndexCheck::equal);
}

std::vector<std::string> PiecesOf(const Saver& save) {
  std::vector<std::string> pieces;
  const absl::Status status = save([&](std::string_view piece) {
    pieces.emplace_back(piece);
    return absl::OkStatus();
  });
  EXPECT_EQ(status, absl::OkStatus());
  return pieces;
}

std::function<absl::StatusOr<std::string_view>()> SourceOf(const std::vector<std::string>& pieces) {
  return [&pieces, next = size_t{0}]() mutable {
    return next < pieces.size() ? std::string_view(pieces[next++]) : std::string_view();
  };
}

std::vector<std::string> SavedPieces(const Engine& engine) {
  return PiecesOf([&](PieceWriter write) { return engine.Save(write); });
}

absl::StatusOr<std::unique_ptr<Engine>> RestoreFrom(const std::vector<std::string>& pieces) {
  return Engine::Restore(SourceOf(pieces));
}

}  // namespace biclique::testing
