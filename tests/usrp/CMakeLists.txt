# SPDX-License-Identifier: GPL-3.0-or-later
# Drivers look their modules' symbols up by name.
set(CMAKE_CXX_VISIBILITY_PRESET default)

pkg_check_modules(UHD IMPORTED_TARGET uhd)
if(UHD_FOUND)
    add_library(loopback_device MODULE loopback_device.cc)
    target_link_libraries(loopback_device PRIVATE PkgConfig::UHD)
    set_target_properties(loopback_device PROPERTIES LIBRARY_OUTPUT_DIRECTORY ../uhd-modules)
endif()

pkg_check_modules(SOAPY IMPORTED_TARGET SoapySDR)
if(SOAPY_FOUND)
    add_library(soapy_device MODULE soapy_device.cc)
    target_link_libraries(soapy_device PRIVATE PkgConfig::SOAPY)
    set_target_properties(soapy_device PROPERTIES LIBRARY_OUTPUT_DIRECTORY ../soapy-modules)
endif()

pkg_check_modules(VENDORS QUIET libhackrf librtlsdr libbladeRF)
file(GLOB real_modules ${SOAPY_LIBDIR}/SoapySDR/modules*/*)
list(FILTER real_modules INCLUDE REGEX "lib(HackRF|rtlsdr|bladeRF)Support")
list(LENGTH real_modules real_module_count)
if(VENDORS_FOUND AND real_module_count EQUAL 3)
    add_library(vendor_stand_ins MODULE vendors/bladerf.cc vendors/hackrf.cc vendors/rtlsdr.cc)
    target_link_libraries(vendor_stand_ins PRIVATE Threads::Threads)
    set_target_properties(vendor_stand_ins PROPERTIES LIBRARY_OUTPUT_DIRECTORY .. UNITY_BUILD ON)
endif()
