# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_frame_modulator
label: Frame Modulator
category: '[MRIM-CI]/Transmit Stages'
flags:
- python
- cpp

parameters:
- id: settings
  label: Link
  dtype: raw
  default: link
- id: gap
  label: Gap (samples)
  dtype: int
  default: '0'
  hide: part
- id: backoff_db
  label: Back-off (dB)
  dtype: real
  default: '12'
  hide: part
- id: shaping
  label: Shaping
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'none' if shaping else 'part' }
- id: papr
  label: PAPR (dB)
  dtype: string
  default: 'off'
  options: ['off', auto, '5', '6', '7', '8']
  hide: ${ 'part' if papr == 'off' else 'none' }
- id: oversample
  label: Oversample
  dtype: int
  default: '1'
  hide: ${ 'part' if oversample == 1 else 'none' }

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link. }'
- '${ 0 <= gap <= 16777216  # Set Gap to 0 to 16777216 samples. }'
- '${ 0 <= backoff_db <= 100  # Set Back-off to 0 to 100 dB. }'
- '${ str(papr) in ("off", "auto") or 4 <= float(papr) <= 12  # Set PAPR to off, auto, or 4 to 12 dB. }'
- '${ 1 <= oversample <= 64  # Set Oversample to 1 to 64. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.frame_modulator(${settings}, ${gap}, ${backoff_db}, ${shaping}, ${papr}, ${oversample})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/frame_modulator.h>']
  declarations: 'gr::mrimci::frame_modulator::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::frame_modulator::make(${settings}, ${gap}, ${backoff_db}, {${shaping}, ${papr}, ${oversample}});
  translations: {'True': 'true', 'False': 'false', "'": '"'}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Adds the preamble, header and training symbols, and does the inverse FFT and the \
  prefix. The burst is tagged as by the MRIM Transmitter.

  Shaping lowers the spectrum's skirts; use it on a radio. PAPR reduces the peaks, and \
  raises the output until they just fit. With Oversample, the output has that many times \
  the link's sample rate.

file_format: 1
