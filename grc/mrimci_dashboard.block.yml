# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_dashboard
label: QT GUI MRIM Dashboard
category: '[MRIM-CI]/Measurement'
flags:
- python

parameters:
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: samp_rate
- id: window
  label: Window (frames)
  dtype: int
  default: '100'
- id: csv_path
  label: CSV Log
  dtype: file_save
  default: ''
  hide: part
- id: conditions
  label: Restart Totals On
  dtype: raw
  default: ()
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- id: frames
  domain: message
- id: stats
  domain: message
  optional: true
- id: usrp
  domain: message
  optional: true

asserts:
- '${ 1 <= samp_rate <= 1e12  # Set Sample Rate to the rate of the link. }'
- '${ 1 <= window <= 100000  # Set Window to 1 to 100000 frames. }'

templates:
  imports: from gnuradio import mrimci
  make: |
    mrimci.dashboard(${samp_rate}, ${window}, ${csv_path})
    ${gui_hint() % ('self.%s.widget' % id)}
  callbacks:
  - restart_totals(${conditions})

documentation: |
  Shows the state of the link, the BER over time, the input spectrum, the channel of \
  each path, the constellation, carrier activity and counters. The payload's BER needs \
  the frames of a Test Frame Source.

  Connect a receiver's frames port. Its stats port adds overflows. The usrp port takes \
  the status of MRIM Radio blocks, or the async_msgs of a USRP Sink.

  The totals start again when the scheme or code changes, and when a variable that is \
  named in Restart Totals On does, as in (snr_db, gain).

file_format: 1
