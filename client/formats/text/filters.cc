#include "client/formats/text/filters.h"

#include <bzlib.h>
#include <iconv.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <cerrno>
#include <vector>

#include "absl/strings/str_cat.h"

namespace biclique::formats {

namespace {

absl::Status Damaged(const char* format) {
  return absl::InvalidArgumentError(
      absl::StrCat("its ", format, " data is damaged; get a new copy"));
}

// The streams of zlib, libbz2 and liblzma have fields of the same names.
template <typename Stream, typename Run>
int StepStream(Stream& stream, std::string_view& in, std::span<char>& out, Run run) {
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(const_cast<char*>(in.data()));
  stream.avail_in = static_cast<unsigned>(in.size());
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(out.data());
  stream.avail_out = static_cast<unsigned>(out.size());
  const int result = run(&stream);
  in.remove_prefix(in.size() - stream.avail_in);
  out = out.last(stream.avail_out);
  return result;
}

// Each of these reads on into the next member of a concatenated file.
class Gzip final : public Codec {
 public:
  Gzip() { inflateInit2(&stream_, 16 + MAX_WBITS); }
  ~Gzip() override { inflateEnd(&stream_); }

  absl::Status Step(std::string_view& in, std::span<char>& out) override {
    if (ended_ && in.empty()) return absl::OkStatus();
    if (ended_) inflateReset(&stream_);
    const int result =
        StepStream(stream_, in, out, [](z_stream* stream) { return inflate(stream, Z_NO_FLUSH); });
    ended_ = result == Z_STREAM_END;
    return ended_ || result == Z_OK || result == Z_BUF_ERROR ? absl::OkStatus() : Damaged("gzip");
  }
  bool at_boundary() const override { return ended_; }

 private:
  z_stream stream_ = {};
  bool ended_ = false;
};

class Bzip2 final : public Codec {
 public:
  ~Bzip2() override {
    if (open_) BZ2_bzDecompressEnd(&stream_);
  }

  absl::Status Step(std::string_view& in, std::span<char>& out) override {
    if (!open_ && in.empty()) return absl::OkStatus();
    if (!open_) BZ2_bzDecompressInit(&stream_, 0, 0);
    const int result = StepStream(stream_, in, out, BZ2_bzDecompress);
    open_ = result == BZ_OK;
    if (!open_) BZ2_bzDecompressEnd(&stream_);
    return open_ || result == BZ_STREAM_END ? absl::OkStatus() : Damaged("bzip2");
  }
  bool at_boundary() const override { return !open_; }

 private:
  bz_stream stream_ = {};
  bool open_ = false;
};

class Zstd final : public Codec {
 public:
  // Large dumps are packed with --long=31. Only such a file takes that much memory.
  Zstd() { ZSTD_DCtx_setParameter(stream_, ZSTD_d_windowLogMax, 31); }
  ~Zstd() override { ZSTD_freeDStream(stream_); }

  absl::Status Step(std::string_view& in, std::span<char>& out) override {
    if (ended_ && in.empty()) return absl::OkStatus();
    ZSTD_inBuffer input = {in.data(), in.size(), 0};
    ZSTD_outBuffer output = {out.data(), out.size(), 0};
    const size_t result = ZSTD_decompressStream(stream_, &output, &input);
    in.remove_prefix(input.pos);
    out = out.subspan(output.pos);
    ended_ = result == 0;
    return ZSTD_isError(result) != 0 ? Damaged("zstd") : absl::OkStatus();
  }
  bool at_boundary() const override { return ended_; }

 private:
  ZSTD_DStream* const stream_ = ZSTD_createDStream();
  bool ended_ = true;
};

class Xz final : public Codec {
 public:
  ~Xz() override { lzma_end(&stream_); }

  absl::Status Step(std::string_view& in, std::span<char>& out) override {
    constexpr uint64_t kMostMemory = uint64_t{1} << 29;
    while (!open_ && in.starts_with('\0')) in.remove_prefix(1);  // Padding between members.
    if (!open_ && in.empty()) return absl::OkStatus();
    if (!open_ && lzma_stream_decoder(&stream_, kMostMemory, 0) != LZMA_OK) return Damaged("xz");
    const int result = StepStream(stream_, in, out,
                                  [](lzma_stream* stream) { return lzma_code(stream, LZMA_RUN); });
    open_ = result != LZMA_STREAM_END;
    if (result == LZMA_MEMLIMIT_ERROR)
      return absl::InvalidArgumentError("unpacking it takes over 512 MiB; pipe it through xz -d");
    return !open_ || result == LZMA_OK || result == LZMA_BUF_ERROR ? absl::OkStatus()
                                                                   : Damaged("xz");
  }
  bool at_boundary() const override { return !open_; }

 private:
  lzma_stream stream_ = {};
  bool open_ = false;
};

class Converter final : public Codec {
 public:
  Converter(iconv_t converter, std::string from) : converter_(converter), from_(std::move(from)) {}
  ~Converter() override { iconv_close(converter_); }

  absl::Status Step(std::string_view& in, std::span<char>& out) override {
    if (in.empty()) return absl::OkStatus();
    auto* from = const_cast<char*>(in.data());
    char* to = out.data();
    size_t unread = in.size();
    size_t room = out.size();
    const bool invalid =
        iconv(converter_, &from, &unread, &to, &room) == SIZE_MAX && errno == EILSEQ;
    in.remove_prefix(in.size() - unread);
    out = out.last(room);
    if (!invalid) return absl::OkStatus();
    return absl::InvalidArgumentError(
        absl::StrCat("the text is not valid ", from_, "; name its encoding with --encoding"));
  }
  bool at_boundary() const override { return true; }

 private:
  iconv_t converter_;
  const std::string from_;
};

class Filtered final : public Source {
 public:
  Filtered(std::unique_ptr<Source> source, std::unique_ptr<Codec> codec)
      : source_(std::move(source)), codec_(std::move(codec)) {}

  absl::StatusOr<std::string_view> Next(Deadline deadline) override {
    while (status_.ok()) {
      std::span<char> room = output_;
      const size_t before = unread_.size();
      status_ = codec_->Step(unread_, room);
      // What came before a fault is still good, and tells the fault's line.
      if (room.size() < output_.size())
        return std::string_view(output_.data(), output_.size() - room.size());
      if (unread_.size() < before || !status_.ok()) continue;

      input_ = std::string(unread_);  // Part of a character.
      unread_ = input_;
      auto more = source_->Next(deadline);
      if (!more.ok()) return more.status();
      if (more->empty()) {
        if (unread_.empty() && codec_->at_boundary()) return more;
        return absl::InvalidArgumentError("the file is cut short; get a whole copy");
      }
      unread_ = input_.append(*more);
    }
    return status_;
  }

 private:
  const std::unique_ptr<Source> source_;
  const std::unique_ptr<Codec> codec_;
  std::string input_;
  std::string_view unread_;
  std::vector<char> output_ = std::vector<char>(size_t{128} << 10);
  absl::Status status_;
};

}  // namespace

std::unique_ptr<Codec> DecompressorFor(std::string_view head) {
  if (head.starts_with("\x1F\x8B")) return std::make_unique<Gzip>();
  if (head.size() > 4 && head.starts_with("BZh") &&
      (head.substr(4).starts_with("1AY&SY") || head[4] == '\x17'))
    return std::make_unique<Bzip2>();
  if (head.starts_with("\x28\xB5\x2F\xFD") || head.starts_with("\x50\x2A\x4D\x18"))
    return std::make_unique<Zstd>();
  if (head.starts_with("\xFD\x37zX")) return std::make_unique<Xz>();
  return nullptr;
}

absl::StatusOr<std::unique_ptr<Codec>> ConverterFrom(const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return absl::InvalidArgumentError(absl::StrCat(
        "unknown encoding \"", encoding, "\"; `iconv -l` lists those that --encoding takes"));
  }
  return std::make_unique<Converter>(converter, encoding);
}

std::unique_ptr<Source> Filter(std::unique_ptr<Source> source, std::unique_ptr<Codec> codec) {
  return std::make_unique<Filtered>(std::move(source), std::move(codec));
}

}  // namespace biclique::formats
