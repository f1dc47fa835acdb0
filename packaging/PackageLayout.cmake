# Read by CPack for each kind of package. The .deb keeps clear of an installed SUNDIALS.
if(CPACK_GENERATOR STREQUAL "DEB")
  set(CPACK_PACKAGING_INSTALL_PREFIX /opt/gnomon)
endif()
