add_library(
  biclique_formats STATIC
  edge_list.cc
  emitter.cc
  format.cc
  json_lines.cc
  layout/columns.cc
  layout/header.cc
  layout/sample.cc
  layout/separator.cc
  layout/shapes.cc
  layout/size_line.cc
  layout/table.cc
  matrices.cc
  networks.cc
  reader.cc
  rows.cc
  text/fields.cc
  text/filters.cc
  text/line_reader.cc
  text/source.cc
  text/times.cc
  update_buffer.cc)
biclique_target(biclique_formats)
find_package(ZLIB REQUIRED)
find_package(BZip2 REQUIRED)
pkg_check_modules(libzstd REQUIRED IMPORTED_TARGET libzstd)
target_link_libraries(
  biclique_formats
  PUBLIC absl::statusor
  PRIVATE biclique_names absl::strings absl::time nlohmann_json::nlohmann_json BZip2::BZip2
          PkgConfig::libzstd ZLIB::ZLIB)
