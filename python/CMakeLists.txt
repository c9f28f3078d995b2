# SPDX-License-Identifier: GPL-3.0-or-later
# The build tree is importable: PYTHONPATH=<build>/python.
set(built_package ${CMAKE_CURRENT_BINARY_DIR}/gnuradio/mrimci)
set(installed_package ${MRIMCI_PYTHON_DIR}/gnuradio/mrimci)

file(GLOB bindings CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${bindings})
target_link_libraries(_native PRIVATE gnuradio-mrimci)
include(MatchPybindAbi)
match_pybind_abi(_native)
target_compile_options(_native PRIVATE $<$<CONFIG:Release>:-O1>)
# The headers of pybind11 and GNU Radio take longer to compile than most bindings.
set_target_properties(_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
target_compile_definitions(_native PRIVATE MRIMCI_VERSION="${PROJECT_VERSION}")
file(RELATIVE_PATH package_to_libraries ${CMAKE_INSTALL_PREFIX}/${installed_package}
     ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${built_package}
                      INSTALL_RPATH $ORIGIN/${package_to_libraries})

file(MAKE_DIRECTORY ${built_package})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/mrimci mrimci/*)
list(REMOVE_ITEM entries __pycache__)
foreach(entry IN LISTS entries)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/mrimci/${entry} ${built_package}/${entry}
         SYMBOLIC)
endforeach()

# What `mrimci doctor` compares the running system with.
configure_file(build.json.in ${built_package}/build.json @ONLY)

install(TARGETS _native DESTINATION ${installed_package})
install(FILES ${built_package}/build.json DESTINATION ${installed_package})
install(DIRECTORY mrimci/ DESTINATION ${installed_package} PATTERN __pycache__ EXCLUDE)
