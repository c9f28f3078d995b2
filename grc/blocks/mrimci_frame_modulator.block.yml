id: mrimci_frame_modulator
label: Frame Modulator
category: '[MRIM-CI]/Transmit Stages'
flags:
- python

parameters:
- id: settings
  label: Link Settings
  dtype: raw
  default: link
- id: gap
  label: Gap (samples)
  dtype: int
  default: '0'
  hide: part
- id: backoff_db
  label: Back-off (dB)
  dtype: real
  default: '12'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- ${ isinstance(settings, mrimci.link_settings) }
- ${ 0 <= gap <= 16777216 }
- ${ 0 <= backoff_db <= 100 }

templates:
  imports: from gnuradio import mrimci
  make: mrimci.frame_modulator(${settings}, ${gap}, ${backoff_db})

documentation: |
  Adds the preamble, header and training symbols, and does the inverse FFT and the \
  prefix. The burst is tagged as by the MRIM Transmitter.

file_format: 1
