# SPDX-License-Identifier: GPL-3.0-or-later
# Finds the libraries of the core, and refuses by name whatever is too old.

set(where_to_get "scripts/packages.txt names Debian's packages, and environment.yml conda's.")

# require_version(NAME FOUND OLDEST)
function(require_version name found oldest)
    if(found VERSION_LESS oldest)
        message(FATAL_ERROR
                "${name} ${found} is too old: gr-mrimci needs ${oldest} or later.")
    endif()
endfunction()

# Makes the target PkgConfig::PREFIX.
macro(require_library prefix module name oldest)
    pkg_check_modules(${prefix} QUIET IMPORTED_TARGET ${module})
    if(NOT ${prefix}_FOUND)
        message(FATAL_ERROR "${name} is missing: pkg-config does not know '${module}'. "
                            "scripts/packages.txt lists the packages to install.")
    endif()
    # pkg_check_modules() would remember an old version past an upgrade.
    if(${prefix}_VERSION VERSION_LESS ${oldest})
        unset(__pkg_config_checked_${prefix} CACHE)
    endif()
    require_version("${name}" "${${prefix}_VERSION}" ${oldest})
endmacro()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    require_version(GCC ${CMAKE_CXX_COMPILER_VERSION} 11)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    require_version(Clang ${CMAKE_CXX_COMPILER_VERSION} 14)
endif()

# The folder of the library that is being loaded, in a run-time search path.
if(APPLE)
    set(MRIMCI_ORIGIN @loader_path)
else()
    set(MRIMCI_ORIGIN $ORIGIN)
endif()

find_package(PkgConfig REQUIRED)
require_library(HWY libhwy Highway 1.0.3)
require_library(VOLK volk VOLK 2.5)
require_library(FFTW fftw3f FFTW 3.3)
require_library(MATIO matio matio 1.5.21)
require_library(ISAL libisal ISA-L 2.30)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
# CMake 3.30 drops its own module for Boost in favour of Boost's.
find_package(Boost CONFIG REQUIRED)
require_version(Boost ${Boost_VERSION} 1.71)
