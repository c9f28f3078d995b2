# SPDX-License-Identifier: GPL-3.0-or-later
pkg_check_modules(CPPUNIT IMPORTED_TARGET cppunit)
if(NOT CPPUNIT_FOUND)
    message(STATUS "CppUnit is not installed: the tests are left out")
    return()
endif()

file(GLOB_RECURSE core_tests CONFIGURE_DEPENDS core/qa_*.cc)
if(MRIMCI_SANITIZE STREQUAL thread)
    list(FILTER core_tests INCLUDE REGEX /qa_link.cc)
    set(word_in_names threads)
endif()
add_executable(core_tests core/main.cc ${core_tests})
unity_by_folder(core_tests)
target_include_directories(core_tests PRIVATE core)
target_link_libraries(core_tests PRIVATE mrimci-internal PkgConfig::CPPUNIT Threads::Threads)
target_compile_options(core_tests PRIVATE $<$<CONFIG:Release>:-O1>)
foreach(source IN LISTS core_tests)
    cmake_path(GET source STEM suite)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME folder)
    add_test(NAME ${folder}/${suite} COMMAND core_tests ${suite} ${word_in_names})
    set_tests_properties(${folder}/${suite} PROPERTIES LABELS core TIMEOUT 900)
endforeach()

# Without libFuzzer these are only compiled, so that they do not rot.
file(GLOB fuzz_targets CONFIGURE_DEPENDS fuzz/*.cc)
foreach(source IN LISTS fuzz_targets)
    cmake_path(GET source STEM target)
    if(MRIMCI_SANITIZE MATCHES fuzzer)
        add_executable(fuzz_${target} fuzz/${target}.cc)
        target_link_options(fuzz_${target} PRIVATE -fsanitize=fuzzer)
    else()
        add_library(fuzz_${target} OBJECT fuzz/${target}.cc)
    endif()
    target_link_libraries(fuzz_${target} PRIVATE mrimci-internal)
endforeach()

add_executable(core_link ${PROJECT_SOURCE_DIR}/examples/cpp/core_link.cc)
target_link_libraries(core_link PRIVATE mrimci-core)

if(MRIMCI_CORE_ONLY)
    return()
endif()

file(GLOB block_tests CONFIGURE_DEPENDS blocks/qa_*.cc)
add_executable(block_tests core/main.cc ${block_tests})
target_include_directories(block_tests PRIVATE core)
target_link_libraries(block_tests PRIVATE gnuradio-mrimci mrimci-internal PkgConfig::CPPUNIT Threads::Threads)
target_compile_options(block_tests PRIVATE $<$<CONFIG:Release>:-O1>)
foreach(source IN LISTS block_tests)
    cmake_path(GET source STEM suite)
    add_test(NAME blocks/${suite} COMMAND block_tests ${suite})
    set_tests_properties(blocks/${suite} PROPERTIES TIMEOUT 900)
endforeach()

add_subdirectory(usrp)
get_directory_property(test_devices DIRECTORY usrp BUILDSYSTEM_TARGETS)
if(test_devices)
    add_dependencies(test_programs ${test_devices})
endif()

# The tests start Python hundreds of times. It keeps its bytecode in the build folder, and
# must be free to write it there, or it compiles all of numpy at every start.
set(test_environment
    PYTHONPATH=${PROJECT_BINARY_DIR}/python:${CMAKE_CURRENT_SOURCE_DIR}/python
    OPENBLAS_NUM_THREADS=1
    PYTHONPYCACHEPREFIX=${CMAKE_CURRENT_BINARY_DIR}/pycache
    PYTHONDONTWRITEBYTECODE=
    MRIMCI_BUILD_DIR=${PROJECT_BINARY_DIR})
file(GLOB_RECURSE python_tests CONFIGURE_DEPENDS python/qa_*.py)
foreach(source IN LISTS python_tests)
    cmake_path(GET source STEM suite)
    add_test(NAME python/${suite} COMMAND ${Python3_EXECUTABLE} ${source} -v)
    set_tests_properties(python/${suite} PROPERTIES
        LABELS python TIMEOUT 900 SKIP_RETURN_CODE 77 ENVIRONMENT "${test_environment}")
    # The longest start first, so that none is left running alone at the end.
    if(suite MATCHES "^qa_(files|examples|docs|usrp|lab|error_rates|gain|air|radio_examples)$")
        set_tests_properties(python/${suite} PROPERTIES COST 100)
    endif()
endforeach()
