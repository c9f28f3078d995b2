# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_space_time_detector
label: Space-Time Detector
category: '[MRIM-CI]/Space-Time'
flags:
- python
- cpp

parameters:
- id: scheme
  label: Scheme
  dtype: raw
  default: scheme
- id: detector
  label: Detector
  dtype: enum
  default: ml
  options:
  - ml
  - exhaustive
  option_labels:
  - ML
  - Exhaustive ML

inputs:
- label: y
  domain: stream
  dtype: complex
  vlen: ${ scheme.receive_antennas * scheme.slots }
- label: h
  domain: stream
  dtype: complex
  vlen: ${ scheme.receive_antennas * scheme.paths }

outputs:
- label: bits
  domain: stream
  dtype: byte

asserts:
- '${ isinstance(scheme, mrimci.space_time_scheme)  # Add a Space-Time Scheme block, and put its ID in Scheme. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.space_time_detector(${scheme}.name, '${detector}')

cpp_templates:
  includes: ['#include <gnuradio/mrimci/space_time_detector.h>']
  declarations: 'gr::mrimci::space_time_detector::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::space_time_detector::make(${scheme}, '${detector}');
  translations: {"'": '"'}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Decides each block by maximum likelihood, symbol by symbol where the scheme allows. \
  Gives one bit per byte.

file_format: 1
