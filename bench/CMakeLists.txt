# SPDX-License-Identifier: GPL-3.0-or-later
find_package(benchmark QUIET)
if(benchmark_FOUND)
    add_executable(kernel_bench kernels.cc beside_volk.cc)
    target_link_libraries(kernel_bench PRIVATE mrimci-internal benchmark::benchmark)
endif()
