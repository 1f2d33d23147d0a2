# The worker is copied to machines that have nothing of ours installed, so it compiles the kernel
# for the baseline instruction set and links statically.
set(kernel base/meter.cc bicliques/bit_search.cc bicliques/kernel.cc bicliques/row_classes.cc
           bicliques/row_packer.cc bicliques/sparse_search.cc bicliques/wide_search.cc
           search/collector.cc)
list(TRANSFORM kernel PREPEND ${PROJECT_SOURCE_DIR}/core/)
add_executable(biclique-worker worker/change_search.cc worker/main.cc worker/neighborhood.cc
                               worker/portable.cc worker/share.cc ${kernel})
biclique_target(biclique-worker)
target_compile_definitions(biclique-worker PRIVATE HWY_COMPILE_ONLY_STATIC)
target_link_libraries(biclique-worker PRIVATE CLI11::CLI11)

pkg_check_modules(worker_abseil REQUIRED absl_status absl_flat_hash_map absl_time)
if(EXISTS ${worker_abseil_absl_status_LIBDIR}/libabsl_status.a AND NOT sanitized)
  list(JOIN worker_abseil_STATIC_LIBRARIES "," archives)
  target_link_directories(biclique-worker PRIVATE ${worker_abseil_LIBRARY_DIRS})
  target_link_libraries(biclique-worker PRIVATE "$<LINK_GROUP:RESCAN,${archives}>")
  target_link_options(biclique-worker PRIVATE -static -s)
else()
  message(STATUS "biclique-worker uses shared libraries, so it runs only where they are")
  target_link_libraries(biclique-worker PRIVATE absl::flat_hash_map absl::statusor absl::time hwy::hwy)
endif()
