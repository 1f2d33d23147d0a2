// Applies one batch in this process and through a daemon.
#include <iostream>

#include "client/client.h"
#include "core/engine.h"

int main() {
  const biclique::EdgeUpdate batch[] = {{"ann", "tea"}, {"ann", "jam"}, {"bob", "tea"}};
  const auto engine = biclique::Engine::Create({}, biclique::RandomSecret()).value();
  const biclique::client::Client client;
  client.CreateGraph("consumer").value();
  std::cout << "engine " << engine->Apply(batch).value()->added() << ", daemon "
            << client.Apply("consumer", batch).value().added << '\n';
  return client.DropGraph("consumer").ok() ? 0 : 1;
}
