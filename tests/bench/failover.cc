// Writes a batch, waits for its input to end, and writes another. Prints each revision.
//
// Usage: bench_failover ADDRESS,ADDRESS GRAPH
#include <iostream>
#include <string>

#include "client/client.h"

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const biclique::client::Client client({.address = argv[1]});
  for (const char* name : {"before", "after"}) {
    const biclique::EdgeUpdate batch[] = {{name, "the kill"}};
    const auto result = client.Apply(argv[2], batch);
    if (!result.ok()) {
      std::cerr << result.status() << '\n';
      return 1;
    }
    std::cout << "{\"revision\":" << result->revision << "}\n" << std::flush;
    std::cin.get();
  }
}
