# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_erasure_decoder
label: Erasure Decoder
category: '[MRIM-CI]'
flags:
- python
- cpp

inputs:
- id: pdus
  domain: message

outputs:
- id: pdus
  domain: message
  optional: true

templates:
  imports: from gnuradio import mrimci
  make: mrimci.erasure_decoder()

cpp_templates:
  includes: ['#include <gnuradio/mrimci/erasure_decoder.h>']
  declarations: 'gr::mrimci::erasure_decoder::sptr ${id};'
  make: 'this->${id} = gr::mrimci::erasure_decoder::make();'
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Gives back the PDUs of an Erasure Encoder, or of mrimci tx --live: in order, once, \
  and whole. Connect a receiver's pdus port.

  It may join a stream at any time. After a loss it waits for parity, for no longer \
  than the sender's Repair Delay, and then skips what is missing.

file_format: 1
