// Between rings and their messages, for the daemon and the C++ client alike.
#pragma once

#include "biclique/v1/biclique.pb.h"
#include "core/ring.h"

namespace biclique::api {

v1::Ring ToProto(const Ring& ring, uint64_t revision);
v1::WatchEvent::RingChange ToProto(const RingEvent& event);

// Adds a piece to `ring`, and says whether that is whole.
bool Append(const v1::Ring& piece, Ring& ring);
// `ring` is the whole of the one in `change`.
RingEvent FromProto(const v1::WatchEvent::RingChange& change, Ring ring);

// kNoTime unless it is `given`.
inline Time TimeOf(bool given, double seconds) { return given ? FromSeconds(seconds) : kNoTime; }

}  // namespace biclique::api
