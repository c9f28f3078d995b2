# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_im_mapper
label: IM Mapper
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
  hide: ${ 'none' if framed else 'all' }
- id: framed
  label: Framed
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']

inputs:
- label: in
  domain: stream
  dtype: byte
  optional: ${ framed }
- id: pdus
  domain: message
  optional: true
  hide: ${ not framed }

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link. }'
- '${ 1 <= payload_len <= 65535  # Set Payload to 1 to 65535 bytes. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.im_mapper(${settings}, ${payload_len}, ${framed})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/im_mapper.h>']
  declarations: 'gr::mrimci::im_mapper::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::im_mapper::make(${settings}, ${payload_len}, ${framed});
  translations: {'True': 'true', 'False': 'false'}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Maps the bits of an LDPC Two-Layer Encoder to subblocks, before coordinate \
  interleaving.

  It also takes payloads, as PDUs or bytes, and then does the encoder's work first.

  With Framed set to No, it takes a bare stream of bits, one per byte, as in the \
  paper's block diagram. There is then no CRC, scrambling, code or tag.

file_format: 1
