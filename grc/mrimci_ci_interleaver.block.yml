# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_ci_interleaver
label: CI Interleaver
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
  make: mrimci.ci_interleaver(${settings}, ${framed})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/ci_interleaver.h>']
  declarations: 'gr::mrimci::ci_interleaver::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::ci_interleaver::make(${settings}, ${framed});
  translations: {'True': 'true', 'False': 'false'}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Trades imaginary parts between the carriers of each subblock. Schemes without \
  coordinate interleaving pass unchanged.

  With Framed set to No, it works on a bare stream that needs no tags.

file_format: 1
