# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_two_way_dashboard
label: QT GUI MRIM Two-Way Dashboard
category: '[MRIM-CI]/Two-Way'
flags:
- python

parameters:
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- id: stats
  domain: message
- id: radio
  domain: message
  optional: true

templates:
  imports: from gnuradio import mrimci
  make: |
    mrimci.two_way_dashboard()
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: |
  Shows the goodput in each direction, the rung, the share of repeated frames and the \
  SNR at both ends, over the last 30 seconds. While there is no link, it names the \
  likely cause.

  Connect the stats port of a Two-Way Station. With the status port of a Radio Source on \
  radio, it also shows the input level, and warns when the input clips.

file_format: 1
