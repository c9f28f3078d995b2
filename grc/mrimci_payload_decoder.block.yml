# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_payload_decoder
label: Payload Decoder
category: '[MRIM-CI]/Receive Stages'
flags:
- python
- cpp

parameters:
- id: settings
  label: Link
  dtype: raw
  default: link
- id: llrs
  label: Input
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [LLRs, Bits]
- id: iterations
  label: LDPC Iterations
  dtype: int
  default: '50'
  hide: part
- id: keep_bad
  label: Keep Bad Frames
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: part

inputs:
- label: in
  domain: stream
  dtype: ${ 'float' if llrs else 'byte' }

outputs:
- label: bytes
  domain: stream
  dtype: byte
  optional: true
- id: pdus
  domain: message
  optional: true
- id: frames
  domain: message
  optional: true

asserts:
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link. }'
- '${ 1 <= iterations <= 1000  # Set LDPC Iterations to 1 to 1000. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.payload_decoder(${settings}, ${llrs}, ${iterations}, ${keep_bad})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/payload_decoder.h>']
  declarations: 'gr::mrimci::payload_decoder::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::payload_decoder::make(${settings}, ${llrs}, ${iterations}, ${keep_bad});
  translations: {'True': 'true', 'False': 'false'}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Follows a detector block of your own. It takes one item for each channel bit, subblock \
  after subblock: an LLR that is positive for 0, or a bit in a byte. It decodes them with \
  the link's code, if there is one, and checks the CRC. The outputs are those of the MRIM \
  Receiver.

  Your block must pass the Subcarrier Deallocator's tags on. GNU Radio does that for a \
  block that states its relative rate.

file_format: 1
