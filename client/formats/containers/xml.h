// XML as events, by Expat.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "client/formats/text/source.h"

struct XML_ParserStruct;

namespace biclique::formats {

// Names lose their prefixes. It refuses entities, which it therefore never loads or expands, and
// bounds the depth and the length of a text or a tag.
class XmlReader {
 public:
  // With `utf8`, the document's own declaration of an encoding is ignored.
  explicit XmlReader(bool utf8 = false);
  virtual ~XmlReader();
  XmlReader(const XmlReader&) = delete;
  XmlReader& operator=(const XmlReader&) = delete;

  // The last piece is empty.
  absl::Status Feed(std::string_view piece);

 protected:
  virtual absl::Status Start(std::string_view element) = 0;
  // `text` is what came since the last tag.
  virtual absl::Status End(std::string_view element, const std::string& text) = 0;

  // Of the element that is starting. Empty if it has none of this name.
  std::string Attribute(std::string_view name) const;
  // Of the element that is starting or ending. Empty for the root.
  std::string_view parent() const { return open_.empty() ? std::string_view() : open_.back(); }

 private:
  void Handle(const absl::Status& status);

  XML_ParserStruct* const parser_;
  const char** attributes_ = nullptr;
  std::vector<std::string> open_;
  std::string text_;
  size_t since_tag_ = 0;
  absl::Status status_;
};

}  // namespace biclique::formats
