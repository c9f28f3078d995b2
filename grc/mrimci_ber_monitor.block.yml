# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_ber_monitor
label: BER Monitor
category: '[MRIM-CI]/Measurement'
flags:
- python
- cpp

parameters:
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: samp_rate
- id: window
  label: Window (frames)
  dtype: int
  default: '100'
- id: interval
  label: Interval (s)
  dtype: real
  default: '0.5'
  hide: part
- id: csv_path
  label: CSV Log
  dtype: file_save
  default: ''
  hide: part
- id: by_settings
  label: On New Settings
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Count on, Start again]
  hide: part

inputs:
- id: frames
  domain: message
- id: reset
  domain: message
  optional: true
- id: status
  domain: message
  optional: true

outputs:
- id: stats
  domain: message
  optional: true

asserts:
- '${ 1 <= samp_rate <= 1e12  # Set Sample Rate to the rate of the link. }'
- '${ 1 <= window <= 100000  # Set Window to 1 to 100000 frames. }'
- '${ 0 <= interval <= 1e6  # Set Interval to 0 seconds or more. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.ber_monitor(${samp_rate}, ${window}, ${interval}, ${csv_path}, ${by_settings})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/ber_monitor.h>']
  declarations: 'gr::mrimci::ber_monitor::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::ber_monitor::make(${samp_rate}, ${window}, ${interval}, ${csv_path}, ${by_settings});
  translations: {'True': 'true', 'False': 'false', "'": '"'}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  Counts the errors in the frames of a Test Frame Source. Connect a receiver's frames \
  port.

  Each Interval of signal, it sends its figures on stats and appends them to the log: \
  BER with a 95% interval, BER before decoding by kind of bit, FER, lost frames, SNR \
  and goodput. Those that start with window_ cover the latest frames, and are empty \
  once none has come for half a second.

  Any message on reset clears them. Connect a Radio Source's status to log its gain.

file_format: 1
