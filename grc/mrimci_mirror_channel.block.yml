# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_mirror_channel
label: Mirror Channel
category: '[MRIM-CI]/Space-Time'
flags:
- python
- cpp

parameters:
- id: scheme
  label: Scheme
  dtype: raw
  default: scheme
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '20'
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part

inputs:
- label: ant
  domain: stream
  dtype: complex
  multiplicity: ${ scheme.antennas }
- label: state
  domain: stream
  dtype: byte

outputs:
- label: y
  domain: stream
  dtype: complex
  vlen: ${ scheme.receive_antennas * scheme.slots }
- label: h
  domain: stream
  dtype: complex
  vlen: ${ scheme.receive_antennas * scheme.paths }

asserts:
- '${ isinstance(scheme, mrimci.space_time_scheme)  # Add a Space-Time Scheme block, and put its ID in Scheme. }'
- '${ -100 <= snr_db <= 300  # Set SNR to -100 to 300 dB. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.mirror_channel(${scheme}.name, ${snr_db}, ${seed})
  callbacks:
  - set_snr_db(${snr_db})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/mirror_channel.h>']
  declarations: 'gr::mrimci::mirror_channel::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::mirror_channel::make(${scheme}, ${snr_db}, ${seed});
  callbacks:
  - set_snr_db(${snr_db})
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Emulates RF mirrors: each antenna and mirror state has its own flat Rayleigh gains, \
  drawn anew for each block.

  Gives the received block y and the true gains h. SNR is per receive antenna.

file_format: 1
