id: mrimci_ber_monitor
label: BER Monitor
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

inputs:
- id: frames
  domain: message
- id: reset
  domain: message
  optional: true

outputs:
- id: stats
  domain: message
  optional: true

asserts:
- ${ 1 <= samp_rate <= 1e12 }
- ${ 1 <= window <= 100000 }
- ${ 0 <= interval <= 1e6 }

templates:
  imports: from gnuradio import mrimci
  make: mrimci.ber_monitor(${samp_rate}, ${window}, ${interval}, ${csv_path})

documentation: |
  Counts the errors in the frames of a Test Frame Source. Connect a receiver's frames \
  port.

  Each Interval of signal, it sends its figures on stats and appends them to the log: \
  BER with a 95% interval, BER before decoding by kind of bit, FER, lost frames, SNR \
  and goodput. Those that start with window_ cover the latest frames.

  Any message on reset clears them.

file_format: 1
