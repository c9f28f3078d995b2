# SPDX-License-Identifier: GPL-3.0-or-later
# conda env create -f environment.yml && conda activate mrimci && scripts/setup
name: mrimci
channels:
  - conda-forge
  - nodefaults
dependencies:
  # To build
  - c-compiler
  - cxx-compiler
  - cmake >=3.20
  - ninja
  - pkg-config
  - gnuradio >=3.10.3,<3.11
  - libboost-devel >=1.71
  - libhwy >=1.0.3
  - volk >=2.5
  - fftw >=3.3.9
  - libmatio >=1.5.21
  - isa-l >=2.30
  - pybind11 >=2.10
  # To run
  - numpy
  - scipy
  - matplotlib-base
  - tqdm
  - pyyaml
  - pyqtgraph
  - qwt =6.3.0=*_0  # later builds are for Qt 6, and crash GNU Radio's plots
  # To test
  - cppunit
  - hypothesis
