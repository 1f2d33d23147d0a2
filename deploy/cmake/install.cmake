# `cmake --install` and the Debian package.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/biclique)
set(include_dir ${CMAKE_INSTALL_INCLUDEDIR}/biclique)
foreach(name core client messages names proto)
  set_target_properties(biclique_${name} PROPERTIES EXPORT_NAME ${name})
  install(TARGETS biclique_${name} EXPORT biclique COMPONENT libraries
          INCLUDES DESTINATION ${include_dir})
endforeach()
include(${CMAKE_CURRENT_LIST_DIR}/headers.cmake)
foreach(header IN LISTS installed_headers)
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${header} DESTINATION ${include_dir}/${folder} COMPONENT libraries)
endforeach()
install(DIRECTORY ${BICLIQUE_RELEASED_HEADERS}/core DESTINATION ${include_dir} COMPONENT libraries)
install(EXPORT biclique NAMESPACE biclique:: FILE biclique-targets.cmake
        DESTINATION ${config_dir} COMPONENT libraries)
write_basic_package_version_file(biclique-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES deploy/cmake/biclique-config.cmake ${PROJECT_BINARY_DIR}/biclique-config-version.cmake
        DESTINATION ${config_dir} COMPONENT libraries)

if(NOT BICLIQUE_BUILD_PROGRAMS)
  return()
endif()
install(TARGETS bicliqued biclique COMPONENT programs)
install(FILES proto/biclique/v1/biclique.proto
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bicliqued/proto/biclique/v1 COMPONENT programs)
set(doc_dir ${CMAKE_INSTALL_DATADIR}/doc/bicliqued)
install(FILES LICENSE DESTINATION ${doc_dir} RENAME copyright COMPONENT programs)
install(DIRECTORY docs DESTINATION ${doc_dir} COMPONENT programs)
install(FILES server/storage/README.md DESTINATION ${doc_dir}/server/storage COMPONENT programs)
install(FILES deploy/systemd/bicliqued.service DESTINATION /lib/systemd/system
        COMPONENT service EXCLUDE_FROM_ALL)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME bicliqued)
set(CPACK_PACKAGE_CONTACT "The bicliqued developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "daemon that keeps the dense groups of graphs current")
set(CPACK_PACKAGE_DESCRIPTION "Maintains maximal bicliques, cores, the maximum biclique and maximal
cliques under batches of edge updates, and serves them over gRPC.")
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_COMPONENTS_ALL programs service)
set(CPACK_COMPONENTS_GROUPING ALL_COMPONENTS_IN_ONE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
