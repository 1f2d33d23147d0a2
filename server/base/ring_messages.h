// Rings as the API's messages.
#pragma once

#include "absl/functional/function_ref.h"
#include "biclique/v1/biclique.pb.h"
#include "core/ring.h"

namespace biclique::server {

v1::Ring ToProto(const Ring& ring, uint64_t revision);
v1::WatchEvent::RingChange ToProto(const RingEvent& event);
Ring FromProto(const v1::Ring& ring);

// Passes `ring` on in pieces of about 1 MiB at most.
void SplitRing(v1::Ring ring, absl::FunctionRef<void(v1::Ring)> output);

}  // namespace biclique::server
