# SPDX-License-Identifier: GPL-3.0-or-later
# gr_modtool adds its files to this list.
list(APPEND mrimci_python_files
    python_bindings.cc)
set_source_files_properties(${mrimci_python_files} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_OPTIONS -Wno-unused-variable)

file(GLOB bindings CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
list(REMOVE_ITEM bindings ${mrimci_python_files})
pybind11_add_module(_native NO_EXTRAS ${bindings} ${mrimci_python_files})
set(header_folder ${PROJECT_SOURCE_DIR}/include/gnuradio/mrimci)
file(GLOB_RECURSE headers CONFIGURE_DEPENDS ${header_folder}/*.h)
add_custom_command(OUTPUT block_help.inc DEPENDS make_help.py ${headers}
    COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/make_help.py ${header_folder}
            block_help.inc)
add_custom_target(block_help DEPENDS block_help.inc)
add_dependencies(_native block_help)
set_source_files_properties(block_help.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
    INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(_native PRIVATE gnuradio-mrimci mrimci-internal)
# The header of GNU Radio's Soapy blocks includes SoapySDR's.
if(EXISTS ${gnuradio_include}/gnuradio/soapy/block.h)
    find_path(SOAPYSDR_INCLUDE_DIR SoapySDR/Types.hpp HINTS ${gnuradio_include})
    if(NOT SOAPYSDR_INCLUDE_DIR)
        message(FATAL_ERROR "SoapySDR's headers are missing. ${where_to_get}")
    endif()
    target_include_directories(_native SYSTEM PRIVATE ${SOAPYSDR_INCLUDE_DIR})
endif()
include(MatchPybindAbi)
match_pybind_abi(_native)
target_compile_options(_native PRIVATE $<$<CONFIG:Release>:-O1>)
# The headers of pybind11 and GNU Radio take longer to compile than most bindings.
set_target_properties(_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 4)
target_compile_definitions(_native PRIVATE MRIMCI_VERSION="${PROJECT_VERSION}")
file(RELATIVE_PATH package_to_libraries ${CMAKE_INSTALL_PREFIX}/${installed_package}
     ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${built_package}
                      INSTALL_RPATH ${MRIMCI_ORIGIN}/${package_to_libraries})
install(TARGETS _native DESTINATION ${installed_package})

# gr_modtool's bindings take their help texts from these templates.
file(GLOB templates docstrings/*_pydoc_template.h)
foreach(template IN LISTS templates)
    cmake_path(GET template FILENAME name)
    string(REPLACE _template "" name ${name})
    configure_file(${template} ${name} COPYONLY)
endforeach()
set_property(SOURCE ${mrimci_python_files} PROPERTY INCLUDE_DIRECTORIES
             ${CMAKE_CURRENT_BINARY_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/docstrings)
