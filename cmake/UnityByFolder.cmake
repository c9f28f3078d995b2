# SPDX-License-Identifier: GPL-3.0-or-later
# Compiles the sources of each folder as one file, in about half the time, because the
# library headers are read and instantiated once. The private names of a folder's files
# must therefore differ. Highway's kernels include themselves, and so stay apart.
function(unity_by_folder target)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
        cmake_path(ABSOLUTE_PATH source)
        file(STRINGS ${source} is_kernel REGEX "foreach_target")
        file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${source})
        cmake_path(GET name PARENT_PATH folder)
        string(MAKE_C_IDENTIFIER "${folder}" group)
        if(NOT is_kernel)
            set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
        endif()
    endforeach()
endfunction()
