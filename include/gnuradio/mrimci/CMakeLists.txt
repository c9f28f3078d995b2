# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB headers CONFIGURE_DEPENDS *.h)
install(FILES ${headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/gnuradio/mrimci)
install(DIRECTORY coding link modulation DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/gnuradio/mrimci)
