# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_ldpc_two_layer_decoder
label: LDPC Two-Layer Decoder
category: '[MRIM-CI]/Receive Stages'
flags:
- python
- cpp

parameters:
- id: settings
  label: Link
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
- id: own_detector
  label: Own Detector
  dtype: raw
  default: None
  hide: ${ 'none' if own_detector else 'part' }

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
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link. }'
- '${ 1 <= iterations <= 1000  # Set LDPC Iterations to 1 to 1000. }'
- '${ own_detector is None or callable(own_detector)  # Set Own Detector to None, or to a function. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.ldpc_two_layer_decoder(${settings}, ${iterations}, ${keep_bad}, ${own_detector})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/ldpc_two_layer_decoder.h>']
  declarations: 'gr::mrimci::ldpc_two_layer_decoder::sptr ${id};'
  make: |-
    % if own_detector():
    #error Own Detector is a Python function, and needs Python output.
    % endif
    this->${id} = gr::mrimci::ldpc_two_layer_decoder::make(${settings}, ${iterations}, ${keep_bad});
  translations: {'True': 'true', 'False': 'false'}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Demaps and decodes layer 1, and then layer 2 with the index known. The noise \
  variance comes in the noise_var tag.

  The outputs are those of the MRIM Receiver. Each report says whether layer1_ok and \
  layer2_ok.

  With Keep Bad Frames, the byte stream keeps its place, as a BER block needs: bad \
  payloads leave as decoded, and lost ones as zeros.

  Own Detector takes a function from y, h and noise_var to bits or LLRs, such as one \
  from a Python Module block.

file_format: 1
