# SPDX-License-Identifier: GPL-3.0-or-later
# Gives a library its public headers, version and place in the installation.
function(mrimci_library target export_set)
    target_include_directories(${target}
        PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
               $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib>
               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    target_compile_features(${target} PUBLIC cxx_std_17)
    target_compile_options(${target} PRIVATE -fno-semantic-interposition)
    set_target_properties(${target} PROPERTIES VERSION ${PROJECT_VERSION}
        SOVERSION ${PROJECT_VERSION_MAJOR} INSTALL_RPATH $ORIGIN)
    install(TARGETS ${target} EXPORT ${export_set})
endfunction()

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS
     support/*.cc modulation/*.cc coding/*.cc ofdm/*.cc link/*.cc simulation/*.cc)
add_library(mrimci-core SHARED ${core_sources})
mrimci_library(mrimci-core mrimci-core)
unity_by_folder(mrimci-core)
set_target_properties(mrimci-core PROPERTIES OUTPUT_NAME gnuradio-mrimci-core)
target_link_libraries(mrimci-core PUBLIC $<BUILD_INTERFACE:Boost::boost>
    PRIVATE Threads::Threads ZLIB::ZLIB
    PkgConfig::HWY PkgConfig::VOLK PkgConfig::FFTW PkgConfig::MATIO)
# Without contraction, scalar code rounds alike on every CPU, so both ends of a link
# derive the same tables. The kernels ask for fused operations explicitly.
target_compile_options(mrimci-core PRIVATE -ffp-contract=off -fno-math-errno
    $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
# These kernels are written in vectors. Making further versions of their loops only takes
# the compiler's time.
set_source_files_properties(coding/ldpc_kernel.cc modulation/detection/soft_kernel.cc
    PROPERTIES COMPILE_OPTIONS
    "$<$<CXX_COMPILER_ID:GNU>:-fno-tree-vectorize;-fno-split-loops;-fno-ipa-cp-clone>")
# Each of Highway's targets compiles every kernel again. On x86, whose targets are the bits
# of 0x7FFF, three are enough. The kernels need vectors of a fixed size, which rules out SVE.
set(unused_targets HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)
if(HWY_VERSION VERSION_GREATER 1.0.3)
    string(APPEND unused_targets "|(0x7FFF&~(HWY_AVX3|HWY_AVX2|HWY_SSE4))")
endif()
target_compile_definitions(mrimci-core PRIVATE HWY_COMPILE_ALL_ATTAINABLE
    "HWY_DISABLED_TARGETS=(${unused_targets})")

if(NOT MRIMCI_CORE_ONLY)
    file(GLOB_RECURSE block_sources CONFIGURE_DEPENDS blocks/*.cc)
    add_library(gnuradio-mrimci SHARED ${block_sources})
    mrimci_library(gnuradio-mrimci mrimci-blocks)
    target_link_libraries(gnuradio-mrimci
        PUBLIC mrimci-core gnuradio::gnuradio-runtime
        PRIVATE gnuradio::gnuradio-fft gnuradio::gnuradio-filter)
    # GNU Radio's headers take far longer to compile than any one block.
    set_target_properties(gnuradio-mrimci PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8)
endif()
