# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_frame_synchronizer
label: Frame Synchronizer
category: '[MRIM-CI]/Receive Stages'
flags:
- python
- cpp

parameters:
- id: settings
  label: Link
  dtype: raw
  default: link
- id: max_offset
  label: Offset Search (subcarriers)
  dtype: real
  default: '4'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: complex
- id: frames
  domain: message
  optional: true

asserts:
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link. }'
- '${ 0 <= max_offset <= settings.fft_len / 2  # Set Offset Search to between 0 and half the FFT size. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.frame_synchronizer(${settings}, ${max_offset})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/frame_synchronizer.h>']
  declarations: 'gr::mrimci::frame_synchronizer::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::frame_synchronizer::make(${settings}, ${max_offset});
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Finds frames, reads their headers, and passes their samples on without DC or carrier \
  offset.

  Frames that were cut off, or sent with other settings, are reported on the frames \
  port instead.

file_format: 1
