# Defines biclique::core and biclique::client.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(PkgConfig)
find_package(Protobuf CONFIG QUIET) # Debian 12's has no such file.
if(NOT Protobuf_FOUND)
  find_dependency(Protobuf MODULE)
endif()
foreach(biclique_dependency absl gRPC hwy TBB)
  find_dependency(${biclique_dependency} CONFIG)
endforeach()
pkg_check_modules(sodium REQUIRED QUIET IMPORTED_TARGET libsodium)
pkg_check_modules(xxhash REQUIRED QUIET IMPORTED_TARGET libxxhash)
include(${CMAKE_CURRENT_LIST_DIR}/biclique-targets.cmake)
