id: mrimci_subcarrier_allocator
label: Subcarrier Allocator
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
  make: mrimci.subcarrier_allocator(${settings})

documentation: |
  Spreads each subblock over the band and adds the pilots.

  Gives one value per FFT carrier for each payload symbol, from the lowest frequency \
  up.

file_format: 1
