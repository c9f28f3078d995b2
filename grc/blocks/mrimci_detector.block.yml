id: mrimci_detector
label: IM Detector
category: '[MRIM-CI]/Receive Stages'
flags:
- python

parameters:
- id: settings
  label: Link Settings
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
- ${ settings.code.strip().lower() == 'none' }
- ${ mrimci.detector(settings, detector) is not None }

templates:
  imports: from gnuradio import mrimci
  make: mrimci.detector(${settings}, '${detector}')

documentation: |
  Decides the bits of uncoded frames, descrambles them and checks the CRC. The outputs \
  are those of the MRIM Receiver.

  For a coded link, use the LDPC Two-Layer Decoder in its place. The exhaustive \
  detector serves up to 20 bits per subblock.

file_format: 1
