# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.16)
project(core_link CXX)

find_package(gnuradio-mrimci 1.0 REQUIRED)
add_executable(core_link core_link.cc)
target_link_libraries(core_link PRIVATE gnuradio::mrimci-core)
