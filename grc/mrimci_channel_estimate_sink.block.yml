# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_channel_estimate_sink
label: Channel Estimate Sink
category: '[MRIM-CI]/Measurement'
flags:
- python
- cpp

parameters:
- id: path
  label: Recording (.npy)
  dtype: file_save
  default: ''

inputs:
- id: frames
  domain: message

outputs:
- id: estimates
  domain: message
  optional: true

templates:
  imports: from gnuradio import mrimci
  make: mrimci.channel_estimate_sink(${path})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/channel_estimate_sink.h>']
  declarations: 'gr::mrimci::channel_estimate_sink::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::channel_estimate_sink::make(${path});
  translations: {"'": '"'}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Keeps the response per carrier, delay profile, SNR and offsets of the latest frame. \
  Connect the frames port of a receiver or a Channel Estimator.

  Each estimate also leaves as a dictionary, and is added to the recording, which \
  numpy.load reads.

file_format: 1
