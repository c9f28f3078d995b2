# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_subcarrier_allocator
label: Subcarrier Allocator
category: '[MRIM-CI]/Transmit Stages'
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
- label: in
  domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.subcarrier_allocator(${settings}, ${framed})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/subcarrier_allocator.h>']
  declarations: 'gr::mrimci::subcarrier_allocator::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::subcarrier_allocator::make(${settings}, ${framed});
  translations: {'True': 'true', 'False': 'false'}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Spreads each subblock over the band and adds the pilots.

  Gives one value per FFT carrier for each payload symbol, from the lowest frequency \
  up.

  With Framed set to No, it works on a bare stream that needs no tags.

file_format: 1
