# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_subcarrier_deallocator
label: Subcarrier Deallocator
category: '[MRIM-CI]/Receive Stages'
flags:
- python
- cpp

parameters:
- id: settings
  label: Link
  dtype: raw
  default: link
- id: framed
  label: Framed
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']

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
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.subcarrier_deallocator(${settings}, ${framed})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/subcarrier_deallocator.h>']
  declarations: 'gr::mrimci::subcarrier_deallocator::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::subcarrier_deallocator::make(${settings}, ${framed});
  translations: {'True': 'true', 'False': 'false'}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Drops the pilots and empty carriers, and gathers y and h into subblocks, one after \
  another. A Zadoff-Chu sequence becomes part of h.

  With Framed set to No, it works on a bare stream that needs no tags.

file_format: 1
