# SPDX-License-Identifier: GPL-3.0-or-later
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
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link Settings. }'
- '${ 0 <= gap <= 16777216  # Set Gap to 0 to 16777216 samples. }'
- '${ 0 <= backoff_db <= 100  # Set Back-off to 0 to 100 dB. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.frame_modulator(${settings}, ${gap}, ${backoff_db})

documentation: |
  Adds the preamble, header and training symbols, and does the inverse FFT and the \
  prefix. The burst is tagged as by the MRIM Transmitter.

file_format: 1
