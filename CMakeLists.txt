# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.20)
project(gr-mrimci VERSION 2.0.0 LANGUAGES C CXX)

option(MRIMCI_CORE_ONLY "Build the core library alone, without GNU Radio or Python" OFF)
option(MRIMCI_TESTS "Offer the tests, if CppUnit is installed" ON)
option(MRIMCI_BENCHMARKS "Offer the kernel benchmarks, if Google Benchmark is installed" ON)
option(MRIMCI_WERROR "Treat compiler warnings as errors" OFF)
set(MRIMCI_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE_PROGRAM})
endif()

add_compile_options(-Wall -Wextra -Wno-psabi $<$<BOOL:${MRIMCI_WERROR}>:-Werror>)
if(MRIMCI_SANITIZE)
    add_compile_options(-fsanitize=${MRIMCI_SANITIZE} -fno-sanitize-recover=all
                        -fno-omit-frame-pointer)
    add_link_options(-fsanitize=${MRIMCI_SANITIZE})
endif()

include(GNUInstallDirs)
include(Requirements)
include(UnityByFolder)

if(NOT MRIMCI_CORE_ONLY)
    include(FindGnuradioPython)
endif()

add_subdirectory(lib)
if(NOT MRIMCI_CORE_ONLY)
    add_subdirectory(python)
    add_subdirectory(apps)
    add_subdirectory(grc)
endif()

# Tests and benchmarks are built only for this target, so none of them can stop the
# product's build.
add_custom_target(test_programs)
function(add_test_programs folder)
    add_subdirectory(${folder} EXCLUDE_FROM_ALL)
    get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
    if(targets)
        add_dependencies(test_programs ${targets})
    endif()
endfunction()
if(MRIMCI_TESTS)
    enable_testing()
    add_test_programs(tests)
endif()
if(MRIMCI_BENCHMARKS)
    add_test_programs(bench)
endif()
include(InstallPackage)
