# SPDX-License-Identifier: GPL-3.0-or-later
# The build tree is importable: PYTHONPATH=<build>/python.
set(built_package ${PROJECT_BINARY_DIR}/python/gnuradio/mrimci)
set(installed_package ${MRIMCI_PYTHON_DIR}/gnuradio/mrimci)

add_subdirectory(bindings)

file(MAKE_DIRECTORY ${built_package})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
list(FILTER entries EXCLUDE
     REGEX "^(__pycache__|bindings|CMakeLists.txt|build.json.in|qa_.*)$")
foreach(entry IN LISTS entries)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${built_package}/${entry} SYMBOLIC)
    if(IS_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/${entry})
        install(DIRECTORY ${entry} DESTINATION ${installed_package} PATTERN __pycache__ EXCLUDE)
    else()
        install(FILES ${entry} DESTINATION ${installed_package})
    endif()
endforeach()

# What `mrimci doctor` compares the running system with.
configure_file(build.json.in ${built_package}/build.json @ONLY)
install(FILES ${built_package}/build.json DESTINATION ${installed_package})

# The tests that gr_modtool makes.
file(GLOB block_tests "qa_*.py")
foreach(source IN LISTS block_tests)
    cmake_path(GET source STEM suite)
    add_test(NAME python/${suite} COMMAND ${Python3_EXECUTABLE} ${source})
    set_tests_properties(python/${suite} PROPERTIES
        ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endforeach()
