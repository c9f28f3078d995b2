# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.20)
project(gr-mrimci VERSION 3.0.0 LANGUAGES C CXX)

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
# Only what api.h marks is exported.
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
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

# GNU Radio's package looks for Boost in a way that CMake 3.30 would warn of.
set(CMAKE_POLICY_DEFAULT_CMP0167 NEW)
if(POLICY CMP0167)
    cmake_policy(SET CMP0167 NEW)
endif()

include(GNUInstallDirs)
include(Requirements)
include(UnityByFolder)

if(NOT MRIMCI_CORE_ONLY)
    set(requested_python "${PYTHON_EXECUTABLE}")
    set(ENABLE_PYTHON OFF CACHE BOOL "Let GNU Radio's package choose the interpreter")
    set(ENABLE_TESTING OFF CACHE BOOL "Let GNU Radio's package look for Boost.Test")
    mark_as_advanced(ENABLE_PYTHON ENABLE_TESTING)
    # This calls find_package(Gnuradio), the words by which gr_modtool knows a module.
    require_package(Gnuradio COMPONENTS fft filter)
endif()
refuse_if_missing()

if(NOT MRIMCI_CORE_ONLY)
    # Up to 3.10.2, the lock of GNU Radio's FFT planner is Boost's, which the core cannot share.
    require_version("GNU Radio" ${Gnuradio_VERSION} 3.10.3)
    include(FindGnuradioPython)
endif()

if(MRIMCI_TESTS)
    enable_testing()
endif()

add_subdirectory(include/gnuradio/mrimci)
add_subdirectory(lib)
if(NOT MRIMCI_CORE_ONLY)
    add_subdirectory(python/mrimci)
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
    add_test_programs(tests)
endif()
if(MRIMCI_BENCHMARKS)
    add_test_programs(bench)
endif()
add_subdirectory(docs)
include(InstallPackage)
