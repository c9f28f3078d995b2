id: mrimci_ci_interleaver
label: CI Interleaver
category: '[MRIM-CI]/Transmit Stages'
flags:
- python

parameters:
- id: settings
  label: Link Settings
  dtype: raw
  default: link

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

templates:
  imports: from gnuradio import mrimci
  make: mrimci.ci_interleaver(${settings})

documentation: |
  Trades imaginary parts between the carriers of each subblock. Schemes without \
  coordinate interleaving pass unchanged.

file_format: 1
