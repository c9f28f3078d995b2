id: mrimci_subcarrier_deallocator
label: Subcarrier Deallocator
category: '[MRIM-CI]/Receive Stages'
flags:
- python

parameters:
- id: settings
  label: Link Settings
  dtype: raw
  default: link

inputs:
- label: y
  domain: stream
  dtype: complex
- label: h
  domain: stream
  dtype: complex

outputs:
- label: y
  domain: stream
  dtype: complex
- label: h
  domain: stream
  dtype: complex

asserts:
- ${ isinstance(settings, mrimci.link_settings) }

templates:
  imports: from gnuradio import mrimci
  make: mrimci.subcarrier_deallocator(${settings})

documentation: |
  Drops the pilots and empty carriers, and gathers y and h into subblocks, one after \
  another. A Zadoff-Chu sequence becomes part of h.

file_format: 1
