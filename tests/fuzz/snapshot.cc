// Decodes damaged snapshots whose checksums are right.
#include <array>
#include <vector>

#include "core/base/archive.h"
#include "core/engine.h"
#include "tests/fuzz/input.h"

namespace biclique::fuzz {

namespace {

std::string PayloadOf(const Saver& save) {
  std::string payload;
  Require(save([&](std::string_view piece) {
            payload = piece.substr(0, piece.size() - sizeof(uint64_t));
            return absl::OkStatus();
          }).ok());
  return payload;
}

std::string Sealed(const std::string& payload) {
  std::string piece;
  const auto keep = [&](std::string_view bytes) {
    piece = bytes;
    return absl::OkStatus();
  };
  ArchiveWriter out(keep);
  out.PutBytes(payload.data(), payload.size());
  Require(out.Finish().ok());
  return piece;
}

// The whole state, its edges, and its indexes.
std::array<std::string, 3> Payloads(const GraphOptions& options) {
  const auto engine = Engine::Create(options, {}).value();
  std::vector<EdgeUpdate> edges;
  for (const char* left : {"a", "b", "c", "a-long-name"}) {
    for (const char* right : {"b", "c", "d"}) edges.push_back({left, right, Operation::kInsert, 5});
  }
  Require(engine->Apply(edges).ok());
  return {PayloadOf([&](PieceWriter write) { return engine->Save(write); }),
          PayloadOf(engine->SaveEdges()),
          PayloadOf([&](PieceWriter write) { return engine->SaveIndexes(write); })};
}

void Run(Input input) {
  static const std::array<std::string, 3> valid[] = {
      Payloads({}), Payloads({.window = 10}),
      Payloads({.kind = Kind::kGeneral, .track = {.bicliques = true, .cliques = true}})};
  std::array<std::string, 3> pieces = valid[input.Byte() % std::size(valid)];
  std::string& victim = pieces[input.Byte() % pieces.size()];
  const bool whole = input.empty();
  while (!input.empty()) input.Damage(victim);
  for (std::string& piece : pieces) piece = Sealed(piece);

  std::array<std::string_view, 4> unread = {pieces[0], pieces[1], pieces[2], pieces[1]};
  const auto source = [&](size_t i) {
    return [&unread, i] { return std::exchange(unread[i], {}); };
  };
  for (const absl::Status& status :
       {Engine::Restore(source(0), 1).status(),
        Engine::Restore(source(1), 1, source(2), 1).status(),
        ForEachSavedEdge(source(3), 1, [](const EdgeUpdate&) { return absl::OkStatus(); })}) {
    Require(status.ok() || (!whole && absl::IsDataLoss(status)));
  }
}

}  // namespace

}  // namespace biclique::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  biclique::fuzz::Run({data, size});
  return 0;
}
