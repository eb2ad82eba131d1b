# SPDX-License-Identifier: GPL-3.0-or-later
# rattler-build build --recipe conda --channel conda-forge
package:
  name: gnuradio-burstfec
  version: 0.2.0

source:
  path: ..

build:
  script:
    - cmake -S . -B conda-build -G Ninja ${CMAKE_ARGS} -DCMAKE_INSTALL_PREFIX="$PREFIX"
      -DCMAKE_PREFIX_PATH="$PREFIX" -DPYTHON_EXECUTABLE="$PYTHON" -DGR_PYTHON_DIR="$SP_DIR"
    - cmake --build conda-build --parallel "$CPU_COUNT"
    - cmake --install conda-build

requirements:
  build:
    - c-compiler
    - cxx-compiler
    - cmake
    - ninja
    - pkg-config
  host:
    - gnuradio-core >=3.10,<3.11
    - gnuradio-grc  # so that the Python chosen is one that GRC is packaged for
    - libboost-devel
    - libhwy
    - numpy >=2
    - pybind11
    - pybind11-abi
    - python
  run:
    - ${{ pin_compatible("gnuradio-core", upper_bound="x.x.x") }}
    - charset-normalizer >=2.0
    - joblib
    - matplotlib-base >=3.5
    - numpy
    - pysoundfile >=0.11
    - python
    - pyyaml
    - rich >=10.15
    - scipy

tests:
  - requirements:
      run:
        - gnuradio-grc
    script:
      - burstfec demo
      - grcc -o . "$PREFIX/share/gnuradio/examples/burstfec/file_over_bursts.grc"
      - python file_over_bursts.py | grep intact

about:
  summary: Burst-error-correcting codes, interleavers and DQPSK for GNU Radio
  license: GPL-3.0-or-later
  license_file: LICENSE
