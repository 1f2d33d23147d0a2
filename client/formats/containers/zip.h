// Zip archives, by libzip.
#pragma once

#include <memory>
#include <string>

#include "client/formats/containers/expansion.h"

struct zip;

namespace biclique::formats {

class Zip {
 public:
  // Opens `path` again if that is a regular file, and else takes all of `bytes` into memory.
  static absl::StatusOr<Zip> Open(const std::string& path, Source& bytes,
                                  const Expansion& expansion);

  bool Has(const std::string& name) const;
  // The file called `wanted` or, if that is empty, the only one that may be data.
  absl::StatusOr<std::string> Choose(const std::string& wanted) const;
  // The source keeps the archive open.
  absl::StatusOr<std::unique_ptr<Source>> Read(const std::string& name) const;

 private:
  std::shared_ptr<zip> archive_;
};

}  // namespace biclique::formats
