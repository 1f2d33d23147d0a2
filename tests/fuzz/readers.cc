// Reads arbitrary bytes as a graph file.
#include <sys/mman.h>
#include <unistd.h>

#include "client/formats/reader.h"
#include "client/names.h"
#include "tests/fuzz/input.h"

namespace biclique::fuzz {

namespace {

constexpr const char* kFormats[] = {"",      "",       "",    "",       "csv",          "mtx",
                                    "pajek", "dimacs", "cxt", "matrix", "transactions", "adjacency",
                                    "jsonl"};
// Random bytes seldom start as these do.
constexpr const char* kOpenings[] = {
    "",
    "",
    "",
    "",
    "",
    "%%MatrixMarket matrix coordinate real symmetric\n",
    "%%MatrixMarket array\n2 2\n",
    "*Vertices 4 2\n1 \"a\"\n*Edges\n",
    "p edge 3 2\n",
    "B\n\n2\n2\n",
    "user,item,time\n",
    "{\"left\":\"a\",\"right\":",
    "\xFF\xFE",
    "\x1F\x8B\x08",
    "\x28\xB5\x2F\xFD",
    "BZh91AY&SY",
    "\xFD\x37zXZ",
    "PK\3\4",
    "user,op,item,date\n",
    "hashtag,item\n#",
    "a   b\n--- ---\n",
    "| a | b |\n|--|--|\n",
    "#id\ta\tb\tAll\n",
    R"({"table":"t","type":"update","old":[{"item":1}],"data":[)",
    ",a,b,c\n",
    "id,a,b,c\n1,x,y,x\n2,x,z,\n3,w,y,x\n4,w,z,\n",
    R"({"n":1,"item":[{"from":["a"],"to":"b","op":"add"},{"from":)",
    "[{\"item\":",
    R"({"op":"u","before":{"item":1,"b":2},"after":)",
    "<graphml><graph><edge source=\"a\" target=\"b\"/><node id=\"a\">",
    "<gexf><graph><node id=\"a\" label=\"b\"><attvalue for=\"type\" value=\"1\"/></node><edge "};

void Run(Input input) {
  const size_t bits = input.Byte();
  formats::ReadOptions options = {.format = kFormats[input.Byte() % std::size(kFormats)],
                                  .times = bits % 4 == 3};
  if (bits % 5 == 4) options.header = bits % 2 == 0;
  if (bits % 7 == 6) options.columns = {bits % 2 == 0 ? "item" : "3", "1"};
  if (bits % 17 == 16) options.columns = {"item.from", "item.to"};
  options.fill_down = bits % 19 == 18;
  if (bits % 11 == 10) options.where = {"3>1"};
  if (bits % 9 == 8) options.split = bits % 2 == 0 ? "list" : ";";
  options.skip_incomplete = bits % 13 == 12;
  std::string text = kOpenings[input.Byte() % std::size(kOpenings)];
  text.append(input.Rest());
  const int file = memfd_create("input", 0);
  Require(write(file, text.data(), text.size()) == static_cast<ssize_t>(text.size()));
  const std::string path = "/proc/self/fd/" + std::to_string(file);

  const auto whole = formats::ReadAll(path, options);
  if (whole.ok()) {
    // Small batches give the same updates.
    const auto reader = formats::OpenReader(path, options).value();
    size_t at = 0;
    for (formats::UpdateBuffer batch; !reader->ended();) {
      Require(reader->Read(3, batch).ok() && batch.size() <= 3);
      for (const EdgeUpdate& update : batch.updates()) {
        Require(at < whole->size() && update.right == whole->updates()[at].right);
        ++at;
        Require(client::CheckVertexName(update.left, "").ok() &&
                client::CheckVertexName(update.right, "").ok());
      }
    }
    Require(at == whole->size());
  }
  close(file);
}

}  // namespace

}  // namespace biclique::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  biclique::fuzz::Run({data, size});
  return 0;
}
