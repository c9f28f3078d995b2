# SPDX-License-Identifier: GPL-3.0-or-later
# Found in the build tree with GRC_BLOCKS_PATH=<build>/grc/blocks.
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR}/blocks SYMBOLIC)
file(GLOB blocks CONFIGURE_DEPENDS *.yml)
install(FILES ${blocks} DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
