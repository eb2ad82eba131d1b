# SPDX-License-Identifier: GPL-3.0-or-later
# Configure with -DCMAKE_INSTALL_PREFIX=/usr, then run cpack.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-burstfec authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "${PROJECT_DESCRIPTION}")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Encoders, decoders, interleavers and DQPSK for links whose errors come in bursts.")
set(CPACK_PACKAGING_INSTALL_PREFIX ${CMAKE_INSTALL_PREFIX})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
  gnuradio "python3-charset-normalizer (>= 2.0)" python3-joblib "python3-matplotlib (>= 3.5)"
  python3-numpy "python3-rich (>= 10.15)" python3-scipy "python3-soundfile (>= 0.11)" python3-yaml)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS python3-distributed)
include(CPack)
