# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_erasure_encoder
label: Erasure Encoder
category: '[MRIM-CI]'
flags:
- python
- cpp

parameters:
- id: settings
  label: Link
  dtype: raw
  default: link
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: samp_rate
- id: redundancy
  label: Redundancy
  dtype: real
  default: '0.25'
- id: max_delay
  label: Repair Delay (s)
  dtype: real
  default: '0.14'
- id: payload_len
  label: Payload (bytes)
  dtype: int
  default: '1000'
  hide: part

inputs:
- id: pdus
  domain: message

outputs:
- id: pdus
  domain: message

asserts:
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link. }'
- '${ 1 <= samp_rate <= 1e12  # Set Sample Rate to the rate of the link. }'
- '${ 0 <= redundancy <= 10  # Set Redundancy to 0 to 10 parity frames per frame of data. }'
- '${ 0.001 <= max_delay <= 60  # Set Repair Delay to 0.001 to 60 seconds. }'
- '${ 1 <= payload_len <= 65520  # Set Payload to 1 to 65520 bytes. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.erasure_encoder(${settings}, ${samp_rate}, ${redundancy}, ${max_delay}, ${payload_len})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/erasure_encoder.h>']
  declarations: 'gr::mrimci::erasure_encoder::sptr ${id};'
  make: 'this->${id} = gr::mrimci::erasure_encoder::make(${settings}, ${samp_rate}, ${redundancy}, ${max_delay}, ${payload_len});'
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Adds Reed-Solomon parity to PDUs, so that a one-way link can rebuild lost ones. Connect \
  it to a transmitter's pdus port. The other end is an Erasure Decoder, or mrimci rx.

  Each PDU leaves at once. Redundancy parity frames follow for each frame of data, \
  within Repair Delay; a slow source gets more. Link and Sample Rate give the \
  time that a frame takes.

  A PDU of up to 65535 bytes is cut into parts of at most Payload bytes. Its metadata \
  is not carried.

file_format: 1
