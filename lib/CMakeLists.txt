# SPDX-License-Identifier: GPL-3.0-or-later
# Gives a library its public headers, version and place in the installation.
function(mrimci_library target export_set)
    target_include_directories(${target}
        PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
        PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
    target_compile_features(${target} PUBLIC cxx_std_17)
    set_target_properties(${target} PROPERTIES VERSION ${PROJECT_VERSION}
        SOVERSION ${PROJECT_VERSION_MAJOR} INSTALL_RPATH ${MRIMCI_ORIGIN})
    install(TARGETS ${target} EXPORT ${export_set})
endfunction()

find_library(FFTW_THREADS_LIBRARY fftw3f_threads HINTS ${FFTW_LIBRARY_DIRS} REQUIRED)
set(core_needs Threads::Threads PkgConfig::HWY PkgConfig::VOLK
               ${FFTW_THREADS_LIBRARY} PkgConfig::FFTW matio::matio PkgConfig::ISAL)
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS
     support/*.cc modulation/*.cc coding/*.cc ofdm/*.cc link/*.cc simulation/*.cc)
set(process_state support/planner_lock.cc modulation/codebooks/table_store.cc)
list(TRANSFORM process_state PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
list(REMOVE_ITEM core_sources ${process_state})
add_library(mrimci-objects OBJECT ${core_sources})
unity_by_folder(mrimci-objects)
target_include_directories(mrimci-objects PRIVATE ${PROJECT_SOURCE_DIR}/include .)
target_link_libraries(mrimci-objects PRIVATE Boost::boost ${core_needs})
target_compile_options(mrimci-objects PRIVATE -fno-semantic-interposition)
# Without contraction, scalar code rounds alike on every CPU, so both ends of a link
# derive the same tables. The kernels ask for fused operations explicitly.
target_compile_options(mrimci-objects PRIVATE -ffp-contract=off -fno-math-errno
    $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
# GCC would load a complex number whole just after storing its halves, which stalls the CPU.
target_compile_options(mrimci-objects PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-tree-slp-vectorize>)
# These kernels are written in vectors. Making further versions of their loops only takes
# the compiler's time.
set_source_files_properties(coding/ldpc_kernel.cc modulation/detection/soft_kernel.cc
    PROPERTIES COMPILE_OPTIONS
    "$<$<CXX_COMPILER_ID:GNU>:-fno-tree-vectorize;-fno-split-loops;-fno-ipa-cp-clone>")
# Guarding the scope of their many inlined vectors would more than double that time.
if(MRIMCI_SANITIZE MATCHES address)
    file(GLOB detection_kernels modulation/detection/*_kernel.cc)
    set_property(SOURCE ${detection_kernels} APPEND PROPERTY COMPILE_OPTIONS
                 -fno-sanitize-address-use-after-scope)
endif()
# Each of Highway's targets compiles every kernel again. On x86, whose targets are the bits
# of 0x7FFF, three are enough. The kernels need vectors of a fixed size, which rules out SVE.
set(unused_targets HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)
if(HWY_VERSION VERSION_GREATER 1.0.3)
    string(APPEND unused_targets "|(0x7FFF&~(HWY_AVX3|HWY_AVX2|HWY_SSE4))")
endif()
target_compile_definitions(mrimci-objects PRIVATE HWY_COMPILE_ALL_ATTAINABLE
    "HWY_DISABLED_TARGETS=(${unused_targets})")

add_library(mrimci-core SHARED $<TARGET_OBJECTS:mrimci-objects> ${process_state})
mrimci_library(mrimci-core mrimci-core)
set_target_properties(mrimci-core PROPERTIES OUTPUT_NAME gnuradio-mrimci-core)
target_link_libraries(mrimci-core PRIVATE ${core_needs})

# The blocks, the bindings and the tests need more than the core exports, and take it from
# this archive. What must exist once in a process stays in the shared library.
add_library(mrimci-internal STATIC $<TARGET_OBJECTS:mrimci-objects>)
target_include_directories(mrimci-internal INTERFACE .)
target_link_libraries(mrimci-internal INTERFACE mrimci-core Boost::boost ${core_needs})
target_link_options(mrimci-internal INTERFACE
    $<$<NOT:$<PLATFORM_ID:Darwin>>:LINKER:--exclude-libs,libmrimci-internal.a>)

if(MRIMCI_CORE_ONLY)
    return()
endif()

# gr_modtool adds its files to these two lists.
list(APPEND mrimci_sources
)
list(APPEND test_mrimci_sources
)

file(GLOB_RECURSE block_sources CONFIGURE_DEPENDS blocks/*.cc)
add_library(gnuradio-mrimci SHARED ${block_sources} ${mrimci_sources})
mrimci_library(gnuradio-mrimci mrimci-blocks)
target_link_libraries(gnuradio-mrimci
    PUBLIC mrimci-core gnuradio::gnuradio-runtime
    PRIVATE mrimci-internal gnuradio::gnuradio-fft gnuradio::gnuradio-filter)
# GNU Radio's headers take far longer to compile than any one block.
set_target_properties(gnuradio-mrimci PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 10)
set_property(SOURCE ${mrimci_sources} PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
# gr_modtool's templates have unused variables.
set_property(SOURCE ${mrimci_sources} PROPERTY COMPILE_OPTIONS -Wno-error=unused-variable)

foreach(source IN LISTS test_mrimci_sources)
    find_package(Boost CONFIG REQUIRED COMPONENTS unit_test_framework)
    cmake_path(GET source STEM suite)
    add_executable(${suite} ${source})
    target_compile_definitions(${suite} PRIVATE BOOST_TEST_DYN_LINK BOOST_TEST_MAIN)
    target_link_libraries(${suite} PRIVATE gnuradio-mrimci Boost::unit_test_framework)
    add_test(NAME blocks/${suite} COMMAND ${suite})
endforeach()
