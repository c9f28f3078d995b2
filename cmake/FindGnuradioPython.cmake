# SPDX-License-Identifier: GPL-3.0-or-later
# Finds the Python interpreter that can import GNU Radio. With pyenv or conda
# the first python3 on PATH usually cannot.

get_target_property(gnuradio_include gnuradio::gnuradio-runtime INTERFACE_INCLUDE_DIRECTORIES)
list(GET gnuradio_include 0 gnuradio_include)
cmake_path(GET gnuradio_include PARENT_PATH gnuradio_prefix)

if(Python3_EXECUTABLE)
    set(candidates ${Python3_EXECUTABLE})
elseif(requested_python)
    set(candidates ${requested_python})
else()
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
require_package(pybind11 CONFIG HINTS ${gnuradio_prefix})
refuse_if_missing()
require_version(pybind11 ${pybind11_VERSION} 2.10)

execute_process(
    COMMAND ${Python3_EXECUTABLE} -c [[
import importlib.util, sys
print(", ".join(name for name in sys.argv[1:] if not importlib.util.find_spec(name)))
]] scipy matplotlib tqdm yaml pyqtgraph
    OUTPUT_VARIABLE missing_modules OUTPUT_STRIP_TRAILING_WHITESPACE)
if(missing_modules)
    message(WARNING "Some commands need these missing Python packages: ${missing_modules}.")
endif()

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
