#include "client/formats/containers/xml.h"

#include <expat.h>

#include "absl/strings/str_cat.h"

namespace biclique::formats {

namespace {

constexpr size_t kMostXmlDepth = 100;
constexpr size_t kMostBetweenTags = size_t{16} << 20;

std::string_view LocalName(std::string_view name) { return name.substr(name.find(':') + 1); }

XmlReader& ReaderOf(void* data) { return *static_cast<XmlReader*>(data); }

}  // namespace

XmlReader::XmlReader(bool utf8) : parser_(XML_ParserCreate(utf8 ? "UTF-8" : nullptr)) {
  XML_SetUserData(parser_, this);
  XML_SetStartElementHandler(parser_, [](void* data, const char* name, const char** attributes) {
    XmlReader& self = ReaderOf(data);
    if (!self.status_.ok()) return;
    self.attributes_ = attributes;
    const absl::Status status =
        self.open_.size() < kMostXmlDepth
            ? self.Start(LocalName(name))
            : absl::InvalidArgumentError("elements are nested over 100 deep; flatten them");
    self.open_.emplace_back(LocalName(name));
    self.Handle(status);
  });
  XML_SetEndElementHandler(parser_, [](void* data, const char* name) {
    XmlReader& self = ReaderOf(data);
    if (!self.status_.ok()) return;
    self.open_.pop_back();
    self.Handle(self.End(LocalName(name), self.text_));
  });
  XML_SetCharacterDataHandler(parser_, [](void* data, const char* text, int size) {
    ReaderOf(data).text_.append(text, size);
  });
  static constexpr char kNoEntities[] = "entities are not read; write their values out";
  XML_SetEntityDeclHandler(parser_, [](void* data, auto...) {
    ReaderOf(data).Handle(absl::InvalidArgumentError(kNoEntities));
  });
  XML_SetSkippedEntityHandler(parser_, [](void* data, auto...) {
    ReaderOf(data).Handle(absl::InvalidArgumentError(kNoEntities));
  });
}

XmlReader::~XmlReader() { XML_ParserFree(parser_); }

absl::Status XmlReader::Feed(std::string_view piece) {
  since_tag_ += piece.size();
  if (since_tag_ > kMostBetweenTags)
    return absl::InvalidArgumentError("a text or tag is over 16 MiB long; shorten it");
  if (XML_Parse(parser_, piece.data(), static_cast<int>(piece.size()), piece.empty() ? 1 : 0) ==
      XML_STATUS_OK)
    return absl::OkStatus();
  const std::string problem = status_.ok()
                                  ? absl::StrCat(XML_ErrorString(XML_GetErrorCode(parser_)),
                                                 "; get a whole copy, or set --encoding")
                                  : std::string(status_.message());
  return absl::InvalidArgumentError(
      absl::StrCat("line ", XML_GetCurrentLineNumber(parser_), " of the XML: ", problem));
}

std::string XmlReader::Attribute(std::string_view name) const {
  for (const char** pair = attributes_; *pair != nullptr; pair += 2) {
    if (LocalName(pair[0]) == name) return pair[1];
  }
  return "";
}

void XmlReader::Handle(const absl::Status& status) {
  text_.clear();
  since_tag_ = 0;
  status_.Update(status);
  if (!status.ok()) XML_StopParser(parser_, XML_FALSE);
}

}  // namespace biclique::formats
