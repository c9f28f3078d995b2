# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_detector
label: IM Detector
category: '[MRIM-CI]/Receive Stages'
flags:
- python
- cpp

parameters:
- id: settings
  label: Link
  dtype: raw
  default: link
- id: detector
  label: Detector
  dtype: enum
  default: ml
  options:
  - ml
  - maxlog
  - llr
  - exhaustive
  option_labels:
  - ML
  - Max-Log
  - LLR
  - Exhaustive ML
  hide: part
- id: framed
  label: Framed
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
- id: keep_bad
  label: Keep Bad Frames
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'part' if framed else 'all' }
- id: llrs
  label: Give LLRs
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'all' if framed else 'none' }
- id: noise_var
  label: Noise Variance
  dtype: real
  default: '0.1'
  hide: ${ 'none' if not framed and (llrs or detector == 'llr') else 'all' }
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
- label: out
  domain: stream
  dtype: ${ 'float' if llrs and not framed else 'byte' }
  optional: ${ framed }
- id: pdus
  domain: message
  optional: true
  hide: ${ not framed }
- id: frames
  domain: message
  optional: true
  hide: ${ not framed }

asserts:
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link. }'
- '${ not framed or getattr(settings, "code", "none").strip().lower() == "none"  # For a coded link, use the LDPC Two-Layer Decoder instead. }'
- '${ detector != "exhaustive" or mrimci.detector(settings, detector, False)  # Above 20 bits per subblock, set Detector to ML, which decides the same. }'
- '${ framed or not llrs or detector == "ml"  # To give LLRs, set Detector to ML. }'
- '${ framed or noise_var > 0  # Set Noise Variance to that of one carrier, 10 ** (-snr_db / 10). }'
- '${ own_detector is None or callable(own_detector)  # Set Own Detector to None, or to a function. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.detector(${settings}, ${ own_detector if own_detector() else repr(str(detector)) }, ${framed}, ${keep_bad}${ '' if framed() else f', {llrs}, {noise_var}' })
  callbacks:
  - set_noise_var(${noise_var})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/detector.h>']
  declarations: 'gr::mrimci::detector::sptr ${id};'
  make: |-
    % if own_detector():
    #error Own Detector is a Python function, and needs Python output.
    % endif
    this->${id} = gr::mrimci::detector::make(${settings}, '${detector}', ${framed}, ${keep_bad}${ '' if framed() else f', {llrs}, {noise_var}' });
  callbacks:
  - set_noise_var(${noise_var})
  translations: {'True': 'true', 'False': 'false', "'": '"'}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Decides the bits of uncoded frames, descrambles them and checks the CRC. The outputs \
  are those of the MRIM Receiver.

  For a coded link, use the LDPC Two-Layer Decoder in its place. The exhaustive \
  detector serves up to 20 bits per subblock.

  With Keep Bad Frames, the byte stream keeps its place, as a BER block needs: bad \
  payloads leave as decoded, and lost ones as zeros.

  With Framed set to No, it takes bare streams of y and h, and gives one bit per byte. \
  With Give LLRs it gives one float per bit, positive for 0; GNU Radio's FEC decoders \
  want the opposite sign. The LLRs and the LLR detector need the noise variance of one \
  carrier.

  Own Detector takes a function from y, h and noise_var to bits or LLRs, such as one \
  from a Python Module block.

file_format: 1
