# SPDX-License-Identifier: GPL-3.0-or-later
# Finds GNU Radio, and the Python interpreter that can import it. With pyenv or conda
# the first python3 on PATH usually cannot.

set(requested_python "${PYTHON_EXECUTABLE}")
set(ENABLE_PYTHON OFF CACHE BOOL "Let GNU Radio's package choose the interpreter")
set(ENABLE_TESTING OFF CACHE BOOL "Let GNU Radio's package look for Boost.Test")
mark_as_advanced(ENABLE_PYTHON ENABLE_TESTING)
# GNU Radio's package looks for Boost in a way that CMake 3.30 would warn of.
set(CMAKE_POLICY_DEFAULT_CMP0167 NEW)
if(POLICY CMP0167)
    cmake_policy(SET CMP0167 NEW)
endif()
find_package(Gnuradio REQUIRED COMPONENTS fft filter)
# Up to 3.10.2, the lock of GNU Radio's FFT planner is Boost's, which the core cannot share.
require_version("GNU Radio" ${Gnuradio_VERSION} 3.10.3)

if(Python3_EXECUTABLE)
    set(candidates ${Python3_EXECUTABLE})
elseif(requested_python)
    set(candidates ${requested_python})
else()
    get_target_property(gnuradio_include gnuradio::gnuradio-runtime
                        INTERFACE_INCLUDE_DIRECTORIES)
    list(GET gnuradio_include 0 gnuradio_include)
    cmake_path(GET gnuradio_include PARENT_PATH gnuradio_prefix)
    cmake_path(CONVERT "$ENV{PATH}" TO_CMAKE_PATH_LIST candidates)
    list(PREPEND candidates ${gnuradio_prefix}/bin)
    list(APPEND candidates /usr/bin /usr/local/bin)
    list(TRANSFORM candidates APPEND /python3)
    list(REMOVE_DUPLICATES candidates)
endif()

set(gnuradio_python "")
foreach(candidate IN LISTS candidates)
    execute_process(COMMAND ${candidate} -c "import gnuradio.gr, numpy"
                    RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
    if(NOT failed)
        set(gnuradio_python ${candidate})
        break()
    endif()
endforeach()
if(NOT gnuradio_python)
    message(FATAL_ERROR "None of these interpreters can import gnuradio and numpy: "
                        "${candidates}. Name one that can with -DPython3_EXECUTABLE=PATH.")
endif()

set(Python3_EXECUTABLE ${gnuradio_python})
find_package(Python3 REQUIRED COMPONENTS Interpreter Development.Module)
require_version(Python ${Python3_VERSION} 3.9)
find_package(pybind11 REQUIRED CONFIG HINTS ${gnuradio_prefix})
require_version(pybind11 ${pybind11_VERSION} 2.10)

# Install where the interpreter looks under this prefix; failing that, the usual layout.
execute_process(
    COMMAND ${Python3_EXECUTABLE} -c [[
import os, site, sys
prefix = os.path.join(os.path.abspath(sys.argv[1]), "")
known = site.getsitepackages() + [site.getusersitepackages()]
inside = [p[len(prefix):] for p in known if p.startswith(prefix + "lib")]
print(inside[0] if inside else "lib/python%d.%d/site-packages" % sys.version_info[:2])
]] ${CMAKE_INSTALL_PREFIX}
    OUTPUT_VARIABLE MRIMCI_PYTHON_DIR OUTPUT_STRIP_TRAILING_WHITESPACE)
if(GR_PYTHON_DIR)
    cmake_path(ABSOLUTE_PATH GR_PYTHON_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH MRIMCI_PYTHON_DIR ${CMAKE_INSTALL_PREFIX} ${GR_PYTHON_DIR})
endif()
