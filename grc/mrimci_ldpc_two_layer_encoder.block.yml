# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_ldpc_two_layer_encoder
label: LDPC Two-Layer Encoder
category: '[MRIM-CI]/Transmit Stages'
flags:
- python
- cpp

parameters:
- id: settings
  label: Link
  dtype: raw
  default: link
- id: payload_len
  label: Payload (bytes)
  dtype: int
  default: '1000'

inputs:
- label: bytes
  domain: stream
  dtype: byte
  optional: true
- id: pdus
  domain: message
  optional: true

outputs:
- label: bits
  domain: stream
  dtype: byte

asserts:
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link. }'
- '${ 1 <= payload_len <= 65535  # Set Payload to 1 to 65535 bytes. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.ldpc_two_layer_encoder(${settings}, ${payload_len})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/ldpc_two_layer_encoder.h>']
  declarations: 'gr::mrimci::ldpc_two_layer_encoder::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::ldpc_two_layer_encoder::make(${settings}, ${payload_len});
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Takes PDUs, or bytes. Bytes are framed by their packet_len tags, or else every \
  Payload bytes. Adds the CRC, scrambles, and encodes with the code of the Link \
  Settings.

  Gives one channel bit per byte, subblock after subblock, for the IM Mapper.

file_format: 1
