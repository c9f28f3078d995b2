# SPDX-License-Identifier: GPL-3.0-or-later
# pybind11 shares classes only between modules whose tags name the same compiler and version.
# Built with any other than GNU Radio's, our blocks would not import. GCC and Clang have one
# ABI over libstdc++, so the target takes GNU Radio's tag. pybind11 3 no longer tells them apart,
# and conda-forge leaves both parts of the tag empty.
function(match_pybind_abi target)
    execute_process(
        COMMAND ${Python3_EXECUTABLE} -c "from gnuradio.gr import gr_python as m; print(m.__file__)"
        OUTPUT_VARIABLE gnuradio_module OUTPUT_STRIP_TRAILING_WHITESPACE
        COMMAND_ERROR_IS_FATAL ANY)
    set(pattern "__pybind11_internals_v[0-9]+(_gcc|_clang)?(_libstdcpp|_libcpp)?(_cxxabi[0-9]+)?__")
    file(STRINGS ${gnuradio_module} tag REGEX ${pattern} LIMIT_COUNT 1)
    if(tag MATCHES ${pattern})
        target_compile_definitions(${target} PRIVATE
            PYBIND11_COMPILER_TYPE="${CMAKE_MATCH_1}" PYBIND11_BUILD_ABI="${CMAKE_MATCH_3}")
    endif()
endfunction()
