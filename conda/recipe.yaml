# SPDX-License-Identifier: GPL-3.0-or-later
# rattler-build build --recipe conda/recipe.yaml -c conda-forge
package:
  name: gnuradio-mrimci
  version: 3.0.0

source:
  path: ..

build:
  script:
    - cmake -S . -B conda-build -G Ninja ${CMAKE_ARGS:-}
      -DCMAKE_PREFIX_PATH=$PREFIX -DCMAKE_INSTALL_PREFIX=$PREFIX -DCMAKE_INSTALL_LIBDIR=lib
      -DPython3_EXECUTABLE=$PREFIX/bin/python -DMRIMCI_TESTS=OFF -DMRIMCI_BENCHMARKS=OFF
    - cmake --build conda-build --parallel $CPU_COUNT
    - cmake --install conda-build

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - cmake >=3.20
    - ninja
    - pkg-config
  host:
    - fftw >=3.3.9
    - fmt
    - gnuradio-core >=3.10.3,<3.11
    - gnuradio-soapy
    - isa-l >=2.30
    - libboost-devel >=1.71
    - libhwy >=1.0.3
    - libmatio >=1.5.21
    - numpy
    - pybind11 >=2.10
    - pybind11-abi
    - python
    - soapysdr
    - spdlog
    - volk >=2.5
  run:
    - ${{ pin_compatible('gnuradio-core', upper_bound='x.x.x') }}
    - gnuradio
    - matplotlib-base
    - numpy
    - pyqtgraph
    - python
    - pyyaml
    - qwt ==6.3.0 *_0  # as in environment.yml
    - scipy
    - tqdm

tests:
  - script:
      - mrimci doctor
      - mrimci loopback
      - mrimci ber --scheme mrim --scheme ofdm --snr 0:8:16 -o curves.json
      - mrimci plot curves.json -o curves.png
      - grcc -o . $PREFIX/share/gnuradio/examples/mrimci/loopback_stages.grc
      - python loopback_stages.py
      - >-
        QT_QPA_PLATFORM=offscreen python -c "from PyQt5 import Qt; from gnuradio import qtgui;
        app = Qt.QApplication([]); qtgui.freq_sink_c(1024, 0, 0, 1, '', 1, None)"

about:
  summary: Index-modulation OFDM for GNU Radio
  license: GPL-3.0-or-later
  license_file: LICENSE
