# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_space_time_encoder
label: Space-Time Encoder
category: '[MRIM-CI]/Space-Time'
flags:
- python
- cpp

parameters:
- id: scheme
  label: Scheme
  dtype: raw
  default: scheme

inputs:
- label: bits
  domain: stream
  dtype: byte

outputs:
- label: ant
  domain: stream
  dtype: complex
  multiplicity: ${ scheme.antennas }
- label: state
  domain: stream
  dtype: byte

asserts:
- '${ isinstance(scheme, mrimci.space_time_scheme)  # Add a Space-Time Scheme block, and put its ID in Scheme. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.space_time_encoder(${scheme}.name)

cpp_templates:
  includes: ['#include <gnuradio/mrimci/space_time_encoder.h>']
  declarations: 'gr::mrimci::space_time_encoder::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::space_time_encoder::make(${scheme});
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Takes one bit per byte. Gives a sample for each antenna, and the state of the RF \
  mirrors, per time slot.

  A USRP has no RF mirrors: use the Mirror Channel.

file_format: 1
