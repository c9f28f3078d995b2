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
- ${ 1 <= samp_rate <= 1e12 }
- ${ 1 <= window <= 100000 }

templates:
  imports: from gnuradio import mrimci
  make: |
    mrimci.dashboard(${samp_rate}, ${window}, ${csv_path})
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: |
  Shows the BER over time, the channel, the constellation, carrier activity and \
  counters for the frames of a Test Frame Source.

  Connect a receiver's frames port. Its stats port adds overflows, and the async_msgs \
  port of a USRP Sink, on usrp, adds underruns.

file_format: 1
