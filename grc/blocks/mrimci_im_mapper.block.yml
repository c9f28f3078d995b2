id: mrimci_im_mapper
label: IM Mapper
category: '[MRIM-CI]/Transmit Stages'
flags:
- python

parameters:
- id: settings
  label: Link Settings
  dtype: raw
  default: link
- id: payload_len
  label: Payload (bytes)
  dtype: int
  default: '1000'

inputs:
- label: in
  domain: stream
  dtype: byte
  optional: true
- id: pdus
  domain: message
  optional: true

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- ${ isinstance(settings, mrimci.link_settings) }
- ${ 1 <= payload_len <= 65535 }

templates:
  imports: from gnuradio import mrimci
  make: mrimci.im_mapper(${settings}, ${payload_len})

documentation: |
  Maps the bits of an LDPC Two-Layer Encoder to subblocks, before coordinate \
  interleaving.

  It also takes payloads, as PDUs or bytes, and then does the encoder's work first.

file_format: 1
