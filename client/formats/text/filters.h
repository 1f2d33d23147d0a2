// Decompression and character encodings, by zlib, libbz2, libzstd, liblzma and iconv.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "client/formats/text/source.h"

namespace biclique::formats {

class Codec {
 public:
  virtual ~Codec() = default;

  // Takes bytes from the front of `in`, and fills the front of `out`; both shrink by that much.
  virtual absl::Status Step(std::string_view& in, std::span<char>& out) = 0;
  // Whether the input may end here.
  virtual bool at_boundary() const = 0;
};

// Null unless `head` starts as gzip, bzip2, zstd or xz data does.
std::unique_ptr<Codec> DecompressorFor(std::string_view head);
// To UTF-8.
absl::StatusOr<std::unique_ptr<Codec>> ConverterFrom(const std::string& encoding);

std::unique_ptr<Source> Filter(std::unique_ptr<Source> source, std::unique_ptr<Codec> codec);

}  // namespace biclique::formats
