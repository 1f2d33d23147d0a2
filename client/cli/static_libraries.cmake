# Resolving the symbols of the shared gRPC, Protobuf and Abseil libraries takes longer than many
# commands do, so the CLI links their archives where the system has them.
option(BICLIQUE_STATIC_CLI "Link gRPC, Protobuf and Abseil into the CLI, for a quick start" ON)

# Call it after linking `target` to the project's libraries, and before any others. The shared
# libraries stay on the link line, and the linker drops them as unused. TLS, DNS and compression
# stay shared, so that they get the system's security updates.
function(biclique_prefer_static_libraries target)
  if(NOT BICLIQUE_STATIC_CLI OR BUILD_SHARED_LIBS OR NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
    return()
  endif()
  get_target_property(grpc gRPC::grpc++ LOCATION)
  cmake_path(GET grpc PARENT_PATH folder)
  set(archives grpc++ grpc gpr address_sorting upb re2 protobuf absl_base)
  list(TRANSFORM archives REPLACE "(.+)" "${folder}/lib\\1.a")
  set(shared ssl crypto cares z)
  list(TRANSFORM shared REPLACE "(.+)" "${folder}/lib\\1.so")
  foreach(library IN LISTS archives shared)
    if(NOT EXISTS ${library})
      message(STATUS "${target} uses shared libraries, as there is no ${library}")
      return()
    endif()
  endforeach()
  file(GLOB abseil ${folder}/libabsl_*.a)
  list(APPEND archives ${abseil})
  list(REMOVE_DUPLICATES archives)
  target_link_libraries(${target} PRIVATE "$<LINK_GROUP:RESCAN,${archives}>" ${shared})
  target_link_options(${target} PRIVATE LINKER:--as-needed)
endfunction()
