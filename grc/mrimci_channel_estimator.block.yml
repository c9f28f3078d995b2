# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_channel_estimator
label: Channel Estimator
category: '[MRIM-CI]/Receive Stages'
flags:
- python
- cpp

parameters:
- id: settings
  label: Link
  dtype: raw
  default: link

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- label: y
  domain: stream
  dtype: complex
- label: h
  domain: stream
  dtype: complex
- id: frames
  domain: message
  optional: true

asserts:
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.channel_estimator(${settings})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/channel_estimator.h>']
  declarations: 'gr::mrimci::channel_estimator::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::channel_estimator::make(${settings});
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Follows timing, phase and the channel through a frame. Gives the received carriers y \
  and their channel h, one value per FFT carrier for each payload symbol, and a \
  noise_var tag.

  The frames port feeds a Channel Estimate Sink.

file_format: 1
