# Headers at the paths that earlier releases installed. Each includes what it has become.
set(BICLIQUE_RELEASED_HEADERS ${PROJECT_BINARY_DIR}/released PARENT_SCOPE)
target_include_directories(biclique_core INTERFACE $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/released>)

function(biclique_forward path)
  list(TRANSFORM ARGN REPLACE "(.+)" "#include \"core/\\1\"\n")
  string(JOIN "" includes ${ARGN})
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/released/core/${path}
       CONTENT "#pragma once\n\n${includes}")
endfunction()

foreach(name census collector matrix neighbor_sums plan signature_set star_matrix transients
             vertex_marks)
  biclique_forward(graph/${name}.h search/${name}.h)
endforeach()
biclique_forward(audit.h engine.h released/audit.h)
biclique_forward(indexes.h engine.h released/indexes.h)
biclique_forward(listing.h released/listing.h)
biclique_forward(base/rest.h released/rest.h)
biclique_forward(index/errand.h index/background_task.h)

# Release 1.2 installed these headers in folders named `internal`, and promised nothing for them.
# Those that still exist stay reachable there.
foreach(path base/pace base/sleep base/varint bicliques/row_classes bicliques/row_packer
             bicliques/wide_matrix bicliques/wide_search engine_state graph/edge_archive
             groups/size_search rings/overlap_index rings/timed_fitter rings/timeline)
  string(REGEX REPLACE "[a-z_]+$" "internal/\\0.h" earlier ${path})
  biclique_forward(${earlier} ${path}.h)
endforeach()
