// A faster checksum for RocksDB.
#pragma once

#include "absl/status/status.h"

namespace biclique::server {

// Call it before a database is opened. Fails unless the checksum that RocksDB will use gives the
// values of RFC 3720 and those of the library's own code.
absl::Status CheckChecksum();

}  // namespace biclique::server
