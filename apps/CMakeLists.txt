# SPDX-License-Identifier: GPL-3.0-or-later
# The program finds its package by a relative path, so it needs no environment.
function(make_launcher output package_parent blocks)
    configure_file(mrimci.in ${output} @ONLY FILE_PERMISSIONS
        OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
endfunction()

make_launcher(${PROJECT_BINARY_DIR}/bin/mrimci ../python ../grc/blocks)

file(RELATIVE_PATH to_python ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_PREFIX}/${MRIMCI_PYTHON_DIR})
file(RELATIVE_PATH to_blocks ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/gnuradio/grc/blocks)
make_launcher(${CMAKE_CURRENT_BINARY_DIR}/mrimci ${to_python} ${to_blocks})
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/mrimci TYPE BIN)
