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
- ${ isinstance(settings, mrimci.link_settings) }
- ${ 1 <= iterations <= 1000 }

templates:
  imports: from gnuradio import mrimci
  make: mrimci.ldpc_two_layer_decoder(${settings}, ${iterations})

documentation: |
  Demaps and decodes layer 1, and then layer 2 with the index known. The noise \
  variance comes in the noise_var tag.

  The outputs are those of the MRIM Receiver. Each report says whether layer1_ok and \
  layer2_ok.

file_format: 1
