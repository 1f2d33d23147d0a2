# The Python package must install without this folder, so it has the words that both use.
set(words_file ${PROJECT_SOURCE_DIR}/client/python/src/biclique/words.txt)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${words_file})
file(READ ${words_file} words)
file(CONFIGURE OUTPUT words_text.cc @ONLY CONTENT [[
#include "client/formats/text/vocabulary.h"
std::string_view biclique::formats::WordsText() { return R"words(@words@)words"; }
]])

add_library(
  biclique_formats STATIC
  ${CMAKE_CURRENT_BINARY_DIR}/words_text.cc
  containers/aligned.cc
  containers/expansion.cc
  containers/foreign.cc
  containers/json_values.cc
  containers/open.cc
  containers/workbook.cc
  containers/xml.cc
  containers/xml_graph.cc
  containers/zip.cc
  edge_list.cc
  emitter.cc
  envelopes.cc
  format.cc
  json_baskets.cc
  json_lines.cc
  json_record.cc
  layout/columns.cc
  layout/comments.cc
  layout/header.cc
  layout/lists.cc
  layout/marked_rows.cc
  layout/matrix.cc
  layout/sample.cc
  layout/separator.cc
  layout/size_line.cc
  layout/table.cc
  matrices.cc
  meaning/bare_keys.cc
  meaning/cells.cc
  meaning/condition.cc
  meaning/edge_rules.cc
  meaning/ends.cc
  meaning/name_watch.cc
  meaning/operations.cc
  meaning/readings.cc
  meaning/words.cc
  networks.cc
  read_ahead.cc
  reader.cc
  record_reader.cc
  report.cc
  rows.cc
  sorted_reader.cc
  text/fields.cc
  text/filters.cc
  text/line_reader.cc
  text/source.cc
  text/times.cc
  text/vocabulary.cc
  update_buffer.cc)
biclique_target(biclique_formats)
if(sanitized)
  target_compile_options(biclique_formats PRIVATE -O1)
endif()
find_package(ZLIB REQUIRED)
find_package(BZip2 REQUIRED)
find_package(EXPAT REQUIRED)
find_package(Iconv REQUIRED)
find_package(LibLZMA REQUIRED)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(libzstd REQUIRED IMPORTED_TARGET libzstd)
target_link_libraries(
  biclique_formats
  PUBLIC absl::flat_hash_set absl::statusor
  PRIVATE biclique_names absl::strings absl::time nlohmann_json::nlohmann_json BZip2::BZip2
          EXPAT::EXPAT Iconv::Iconv LibLZMA::LibLZMA PkgConfig::libzip PkgConfig::libzstd ZLIB::ZLIB)
