# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_test_frame_source
label: Test Frame Source
category: '[MRIM-CI]/Measurement'
flags:
- python
- cpp

parameters:
- id: payload_len
  label: Payload (bytes)
  dtype: int
  default: '1000'
- id: frames
  label: 'Frames (0: no end)'
  dtype: int
  default: '0'
- id: first_sequence
  label: First Sequence Number
  dtype: int
  default: '0'
  hide: part

outputs:
- label: out
  domain: stream
  dtype: byte

asserts:
- '${ 1 <= payload_len <= 65535  # Set Payload to 1 to 65535 bytes. }'
- '${ frames >= 0  # Set Frames to a count, or to 0 for no end. }'
- '${ 0 <= first_sequence <= 4294967295  # Set the first sequence number to 0 to 4294967295. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.test_frame_source(${payload_len}, ${frames}, ${first_sequence})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/test_frame_source.h>']
  declarations: 'gr::mrimci::test_frame_source::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::test_frame_source::make(${payload_len}, ${frames}, ${first_sequence});
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Gives payloads that follow from their sequence numbers, so a BER Monitor needs no \
  wire to the transmitter.

file_format: 1
