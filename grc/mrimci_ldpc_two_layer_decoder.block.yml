# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_ldpc_two_layer_decoder
label: LDPC Two-Layer Decoder
category: '[MRIM-CI]/Receive Stages'
flags:
- python

parameters:
- id: settings
  label: Link Settings
  dtype: raw
  default: link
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
- label: y
  domain: stream
  dtype: complex
- label: h
  domain: stream
  dtype: complex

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
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link Settings. }'
- '${ 1 <= iterations <= 1000  # Set LDPC Iterations to 1 to 1000. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.ldpc_two_layer_decoder(${settings}, ${iterations}, ${keep_bad})

documentation: |
  Demaps and decodes layer 1, and then layer 2 with the index known. The noise \
  variance comes in the noise_var tag.

  The outputs are those of the MRIM Receiver. Each report says whether layer1_ok and \
  layer2_ok.

  With Keep Bad Frames, the byte stream keeps its place, as a BER block needs: bad \
  payloads leave as decoded, and lost ones as zeros.

file_format: 1
