// Decodes damaged snapshots whose checksums are right.
#include <vector>

#include "core/base/archive.h"
#include "core/engine.h"
#include "tests/fuzz/input.h"

namespace biclique::fuzz {

namespace {

std::string Payload(const GraphOptions& options) {
  const auto engine = Engine::Create(options, {}).value();
  std::vector<EdgeUpdate> edges;
  for (const char* left : {"a", "b", "c", "a-long-name"}) {
    for (const char* right : {"b", "c", "d"}) edges.push_back({left, right, Operation::kInsert, 5});
  }
  Require(engine->Apply(edges).ok());
  std::string payload;
  Require(engine
              ->Save([&](std::string_view piece) {
                payload = piece.substr(0, piece.size() - sizeof(uint64_t));
                return absl::OkStatus();
              })
              .ok());
  return payload;
}

void Run(Input input) {
  static const std::string valid[] = {
      Payload({}), Payload({.window = 10}),
      Payload({.kind = Kind::kGeneral, .track = {.bicliques = true, .cliques = true}})};
  std::string payload = valid[input.Byte() % std::size(valid)];
  const bool whole = input.empty();
  while (!input.empty()) input.Damage(payload);

  std::string piece;
  const auto keep = [&](std::string_view bytes) {
    piece = bytes;
    return absl::OkStatus();
  };
  ArchiveWriter out(keep);
  out.PutBytes(payload.data(), payload.size());
  Require(out.Finish().ok());
  std::string_view unread = piece;
  const auto engine = Engine::Restore([&] { return std::exchange(unread, {}); }, /*pieces=*/1);
  Require(engine.ok() || (!whole && absl::IsDataLoss(engine.status())));
}

}  // namespace

}  // namespace biclique::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  biclique::fuzz::Run({data, size});
  return 0;
}
