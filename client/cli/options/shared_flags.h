// The flags that several commands share.
#pragma once

#include <chrono>
#include <functional>

#include "client/cli/options/arguments.h"
#include "client/cli/options/flags.h"
#include "client/cli/options/graph_options.h"

namespace biclique::cli {

void DurationFlag(Flags flags, const char* name, const char* help,
                  std::function<void(std::chrono::milliseconds)> set);

// A revision's number, or else a date or time, which the daemon checks.
void WhenFlag(Flags flags, const char* name, const char* help, std::optional<client::When>& when);
// --server, --json, --timeout and --retry-for.
void CommonFlags(Flags flags, Arguments& a);
// TLS and the token.
void AccessFlags(Flags flags, client::ClientOptions& options);

// --left and --right, whose help has these words around the vertex.
void VertexFlags(Flags flags, Arguments& a, const char* before, const char* after);
// --vertex.
void MemberFlag(Flags flags, Arguments& a, const char* help);
// --left, --right, --vertex and --family.
void FilterFlags(Flags flags, Arguments& a);
// --any-left, --without-left and their kin, --by and --omit.
void ListFlags(Flags flags, Arguments& a);
// FilterFlags, ListFlags and the minimum sizes: what selects and shapes the groups of a change.
void ChangeFlags(Flags flags, Arguments& a);
void ExcludeChangeFlags(Flags flags, const char* flag);
void RingFlag(Flags flags, Arguments& a, const char* help);
void IgnoreFlag(Flags flags, Arguments& a);
void CsvFlag(Flags flags, Arguments& a);

// How to read a file or a record.
void FormatFlags(Flags flags, Arguments& a);
// FILE, and the FormatFlags.
void FileArgument(Flags flags, Arguments& a);
// GRAPH with --at, or --file with the flags that say how to read and search it.
void GraphOrFileArguments(Flags flags, Arguments& a);
void BatchFlags(Flags flags, Arguments& a);
void ThreadsFlag(Flags flags, Arguments& a);

}  // namespace biclique::cli
