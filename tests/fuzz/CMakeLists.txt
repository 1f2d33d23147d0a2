# Outside `./dev fuzz` the targets are only compiled, which keeps them current and linted.
foreach(name readers records requests snapshot)
  if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
    add_executable(fuzz_${name} ${name}.cc)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT ${name}.cc)
    target_compile_options(fuzz_${name} PRIVATE -O0)
  endif()
  biclique_target(fuzz_${name})
  target_link_libraries(fuzz_${name} PRIVATE biclique_formats biclique_names biclique_process
                                             biclique_rpc)
endforeach()
