# SPDX-License-Identifier: GPL-3.0-or-later
# Finds the libraries of the core, and names whatever is missing or too old.

set(where_to_get "scripts/packages.txt names Debian's packages, and environment.yml conda's.")

# require_version(NAME FOUND OLDEST)
function(require_version name found oldest)
    if(found VERSION_LESS oldest)
        message(FATAL_ERROR "${name} ${found} is too old: gr-mrimci needs ${oldest} or later. "
                            "conda has newer ones: see environment.yml.")
    endif()
endfunction()

# Makes the target PkgConfig::PREFIX, or adds the name to the list `missing`.
macro(require_library prefix module name oldest)
    pkg_check_modules(${prefix} QUIET IMPORTED_TARGET ${module})
    if(${prefix}_FOUND)
        # pkg_check_modules() would remember an old version past an upgrade.
        if(${prefix}_VERSION VERSION_LESS ${oldest})
            unset(__pkg_config_checked_${prefix} CACHE)
        endif()
        require_version("${name}" "${${prefix}_VERSION}" ${oldest})
    else()
        list(APPEND missing "${name}")
    endif()
endmacro()

# Makes the target matio::matio. In conda, matio.pc needs an hdf5.pc that is not shipped.
macro(require_matio oldest)
    find_path(MATIO_INCLUDE_DIR matio_pubconf.h)
    find_library(MATIO_LIBRARY matio)
    if(MATIO_INCLUDE_DIR AND MATIO_LIBRARY)
        file(STRINGS ${MATIO_INCLUDE_DIR}/matio_pubconf.h matio_version
             REGEX "define MATIO_(MAJOR_VERSION|MINOR_VERSION|RELEASE_LEVEL)")
        list(TRANSFORM matio_version REPLACE "[^0-9]" "")
        list(JOIN matio_version . matio_version)
        require_version(matio ${matio_version} ${oldest})
        add_library(matio::matio UNKNOWN IMPORTED)
        set_target_properties(matio::matio PROPERTIES IMPORTED_LOCATION ${MATIO_LIBRARY}
                              INTERFACE_INCLUDE_DIRECTORIES ${MATIO_INCLUDE_DIR})
    else()
        list(APPEND missing matio)
    endif()
endmacro()

# Makes its targets, or adds the name to the list `missing`.
macro(require_package name)
    find_package(${name} QUIET ${ARGN})
    if(NOT ${name}_FOUND)
        list(APPEND missing ${name})
    endif()
endmacro()

function(refuse_if_missing)
    if(missing)
        list(JOIN missing ", " names)
        message(FATAL_ERROR "Missing, or without headers: ${names}. ${where_to_get}")
    endif()
endfunction()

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
require_library(FFTW fftw3f FFTW 3.3.9)
require_library(ISAL libisal ISA-L 2.30)
require_matio(1.5.21)
require_package(Threads)
# CMake 3.30 drops its own module for Boost in favour of Boost's.
require_package(Boost CONFIG)
if(Boost_FOUND)
    require_version(Boost ${Boost_VERSION} 1.71)
endif()
