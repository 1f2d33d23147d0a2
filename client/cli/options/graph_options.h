// The options of a graph, as the command takes and prints them.
#pragma once

#include "client/cli/options/arguments.h"
#include "client/cli/options/flags.h"
#include "client/cli/print/output.h"

namespace biclique::cli {

void SizeFlags(Flags flags, Arguments& a);
void TrackFlag(Flags flags, Arguments& a);
void KindFlag(Flags flags, Arguments& a);
// --kind, --track and the minimum sizes.
void GraphFlags(Flags flags, Arguments& a);
void WindowFlag(Flags flags, Arguments& a);
// --within and --sides.
void RingShapeFlags(Flags flags, Arguments& a);
// --within, --sides and --keep-rings.
void RingOptionFlags(Flags flags, Arguments& a);
// --keep and --raise.
void KeepFlags(Flags flags, Arguments& a);
// --keep, --raise and --on-overflow.
void OverflowFlags(Flags flags, Arguments& a);
void ListingFlag(Flags flags, Arguments& a);
// Tells people that what a write has printed about the groups is from before it, if it is.
void NoteListingBehind(const client::GraphInfo& info, const Arguments& a, Output& out);

// As --within takes them.
std::string ShownWidths(const std::vector<Time>& widths);
const char* KindName(Kind kind);

// Returns the error, if there is no graph to print.
absl::Status PrintInfo(const absl::StatusOr<client::GraphInfo>& info, Record record);

}  // namespace biclique::cli
