# SPDX-License-Identifier: GPL-3.0-or-later
# Installs the examples and manual, and what find_package(gnuradio-mrimci) reads.

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-mrimci)
configure_package_config_file(cmake/gnuradio-mrimciConfig.cmake.in
    gnuradio-mrimciConfig.cmake INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(gnuradio-mrimciConfigVersion.cmake
    COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/gnuradio-mrimciConfig.cmake
              ${PROJECT_BINARY_DIR}/gnuradio-mrimciConfigVersion.cmake
        DESTINATION ${package_dir})
install(EXPORT mrimci-core NAMESPACE gnuradio:: DESTINATION ${package_dir})
if(NOT MRIMCI_CORE_ONLY)
    install(EXPORT mrimci-blocks NAMESPACE gnuradio:: DESTINATION ${package_dir})
endif()

install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/mrimci)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN CMakeLists.txt EXCLUDE)
install(FILES README.md CONTRIBUTING.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
