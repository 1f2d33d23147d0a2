// Applies the end of a stream with the engine and with the papers' two baselines, in turn, and
// prints a JSON line for each batch. All three search with the same kernel, on one thread.
#include <chrono>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "client/formats/reader.h"
#include "core/base/status_macros.h"
#include "core/bicliques/enumerate.h"
#include "core/engine.h"
#include "core/graph/named_graph.h"
#include "core/search/signature_set.h"
#include "core/search/vertex_marks.h"
#include "tests/bench/exit.h"

namespace biclique {
namespace {

using Batch = std::span<const EdgeUpdate>;

struct Counts {
  uint64_t added = 0;
  uint64_t removed = 0;
  friend bool operator==(const Counts&, const Counts&) = default;
};

// Keeps the signatures of all maximal bicliques under inserts.
class Baseline {
 public:
  Baseline(Batch base, MinSizes min) : min_(min) {
    named_.Translate(base, change_);
    Commit();
    known_ = Enumerate(MatrixAround(named_.graph(), min_));
  }

  // Enumerates the new graph, and compares.
  Counts Recompute(Batch batch) {
    named_.Translate(batch, change_);
    Commit();
    SignatureSet now;
    now.Reserve(known_.size());
    uint64_t kept = 0;
    ForEach(MatrixAround(named_.graph(), min_), [&](std::span<const Signature> run) {
      known_.Prefetching(
          run.size(), [&](size_t i) { return run[i]; },
          [&](size_t, Signature one) { kept += known_.Contains(one) ? 1 : 0; });
      now.InsertAll(run);
    });
    const Counts counts = {now.size() - kept, known_.size() - kept};
    known_ = std::move(now);
    return counts;
  }

  // The same on the subgraph of the batch's ends and their neighbours, before and after.
  Counts RecomputeNearby(Batch batch) {
    named_.Translate(batch, change_);
    std::vector<VertexId> near;
    numbers_.Reserve(named_.graph().size());
    for (const Edge edge : change_.inserted) {
      for (const VertexId end : {edge.left, edge.right}) {
        numbers_.NumberIn(near, end);
        for (const VertexId neighbor : named_.graph().Neighbors(end))
          numbers_.NumberIn(near, neighbor);
      }
    }
    Matrix before = Induced(near);
    Commit();
    SignatureSet after;
    std::vector<Signature> found;
    ForEach(Induced(near), [&](std::span<const Signature> run) {
      found.insert(found.end(), run.begin(), run.end());
    });
    after.InsertAll(found);
    Counts counts;
    ForEach(std::move(before), [&](std::span<const Signature> run) {
      for (const Signature one : run)
        counts.removed += !after.Erase(one) && known_.Erase(one) ? 1 : 0;
    });
    for (const Signature one : found)
      counts.added += after.Contains(one) && known_.Insert(one) ? 1 : 0;
    return counts;
  }

 private:
  void Commit() {
    named_.graph().Update(change_.inserted, {});
    named_.Settle(change_);
  }

  Matrix Induced(Vertices vertices) {
    const Graph& graph = named_.graph();
    Matrix matrix;
    marks_.Reserve(graph.size());
    marks_.Add(vertices);
    for (const VertexId vertex : vertices) {
      if (graph.side(vertex) != Side::kLeft) continue;
      for (const VertexId neighbor : graph.Neighbors(vertex)) {
        if (!marks_.Has(neighbor)) continue;
        matrix.entries.push_back({numbers_.NumberIn(matrix.vertices.left(), vertex),
                                  numbers_.NumberIn(matrix.vertices.right(), neighbor)});
      }
    }
    marks_.Clear(vertices);
    return matrix;
  }

  void ForEach(Matrix matrix, absl::FunctionRef<void(std::span<const Signature>)> visit) {
    const Execution execution;
    Meter meter(execution);
    std::vector<Signature> signatures;
    // A failure shows as counts that disagree.
    Enumeration(std::move(matrix), named_.labels().keys(), min_)
        .Run(kernel_, meter, Output::kPassing,
             [&](std::span<const Found> run, uint64_t) {
               signatures.clear();
               for (const Found& found : run) signatures.push_back(found.ToGroup().signature);
               visit(signatures);
               return absl::OkStatus();
             })
        .IgnoreError();
  }

  SignatureSet Enumerate(Matrix matrix) {
    SignatureSet all;
    ForEach(std::move(matrix), [&](std::span<const Signature> run) { all.InsertAll(run); });
    return all;
  }

  const MinSizes min_;
  NamedGraph named_{Kind::kBipartite, RandomSecret()};
  Change change_;
  Kernel kernel_{1};
  VertexMarks marks_;
  VertexNumbers numbers_;
  SignatureSet known_;
};

double SecondsOf(absl::FunctionRef<void()> work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

absl::Status Run(int argc, char** argv) {
  size_t batch_size = 0;
  size_t batches = 0;
  uint32_t min = 0;
  if (argc != 5 || !absl::SimpleAtoi(argv[2], &batch_size) ||
      !absl::SimpleAtoi(argv[3], &batches) || !absl::SimpleAtoi(argv[4], &min)) {
    return absl::InvalidArgumentError("usage: bench_baselines FILE BATCH_SIZE BATCHES MIN_SIZE");
  }
  const auto input = formats::ReadAll(argv[1], {.header = false, .inserts_only = true});
  BICLIQUE_TRY(input.status());
  if (batch_size * batches > input->size())
    return absl::InvalidArgumentError("the stream is too short");
  const Batch base = input->updates().first(input->size() - batch_size * batches);
  const auto engine = Engine::Create(
      {.track = {.bicliques = true}, .min_left = min, .min_right = min}, RandomSecret());
  BICLIQUE_TRY(engine.status());
  BICLIQUE_TRY((*engine)->Load(base, Budget::Unlimited()));
  Baseline whole(base, {min, min});
  Baseline nearby(base, {min, min});

  for (size_t at = base.size(); at < input->size(); at += batch_size) {
    const Batch batch = input->updates().subspan(at, batch_size);
    absl::StatusOr<const Change*> change;
    std::array<Counts, 2> counts;
    const double ours = SecondsOf([&] { change = (*engine)->Apply(batch, Budget::Unlimited()); });
    const double local = SecondsOf([&] { counts[0] = nearby.RecomputeNearby(batch); });
    const double global = SecondsOf([&] { counts[1] = whole.Recompute(batch); });
    BICLIQUE_TRY(change.status());
    if (counts[0] != counts[1] || counts[0] != Counts{(*change)->added(), (*change)->removed()}) {
      return absl::InternalError("counts disagree between the engine and the baselines");
    }
    absl::PrintF("{\"members\":%d,\"engine\":%g,\"nearby\":%g,\"whole\":%g}\n",
                 (*change)->bicliques.members(), ours, local, global);
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace biclique

int main(int argc, char** argv) { return biclique::bench::Exit(biclique::Run(argc, argv)); }
