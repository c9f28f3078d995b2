# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_radio_sink
label: MRIM Radio Sink
category: '[MRIM-CI]'
flags:
- python
- throttle

parameters:
- id: driver
  label: Driver
  dtype: enum
  default: uhd
  options: [uhd, soapy]
  option_labels: [UHD, SoapySDR]
- id: device
  label: Device Arguments
  dtype: string
  default: type=b200
- id: freq
  label: Frequency (Hz)
  dtype: real
  default: 2.45e9
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: samp_rate
- id: gain
  label: Gain (dB)
  dtype: real
  default: '0'
- id: channels
  label: Channels
  dtype: int_vector
  default: '[0]'
  hide: part
- id: antenna
  label: Antenna
  dtype: string
  default: ''
  hide: part
- id: fatal
  label: If It Fails
  dtype: enum
  default: 'True'
  options: ['True', 'False']
  option_labels: [End the program, Only report it]
  hide: part
- id: lo_offset
  label: LO Offset (Hz)
  category: Options
  dtype: raw
  default: None
  hide: part
- id: bandwidth
  label: Bandwidth (Hz)
  category: Options
  dtype: real
  default: '0'
  hide: part
- id: device_rate
  label: Lowest Device Rate
  category: Options
  dtype: real
  default: '0'
  hide: part
- id: oversample
  label: Oversample
  category: Options
  dtype: int
  default: '1'
  hide: part
- id: subdev
  label: Subdevice
  category: Options
  dtype: string
  default: ''
  hide: part
- id: wire_format
  label: Wire Format
  category: Options
  dtype: string
  default: ''
  hide: part
- id: stream_args
  label: Stream Arguments
  category: Options
  dtype: string
  default: ''
  hide: part
- id: clock_source
  label: Clock Source
  category: Options
  dtype: string
  default: ''
  hide: part
- id: time_source
  label: Time Source
  category: Options
  dtype: string
  default: ''
  hide: part

inputs:
- domain: stream
  dtype: complex
  multiplicity: ${ len(channels) }
- id: command
  domain: message
  optional: true

outputs:
- id: status
  domain: message
  optional: true

asserts:
- '${ 1 <= samp_rate <= 1e10  # Set Sample Rate to the rate of the link. }'
- '${ 1 <= len(channels) <= 4  # Name 1 to 4 Channels, such as [0, 1]. }'

templates:
  imports: from gnuradio import mrimci
  make: |-
    mrimci.radio_sink(
        ${device}, ${freq}, ${samp_rate}, ${gain}, '${driver}', fatal=${fatal},
        channels=${channels}, antenna=${antenna}, lo_offset=${lo_offset},
        bandwidth=${bandwidth}, subdev=${subdev}, wire_format=${wire_format},
        stream_args=${stream_args}, clock_source=${clock_source},
        time_source=${time_source}, device_rate=${device_rate}, oversample=${oversample})
  callbacks:
  - set_freq(${freq})
  - set_gain(${gain})

documentation: |
  Sends through a USRP or a SoapySDR device, on GNU Radio's own block for it. It \
  resamples if the device cannot make the Sample Rate, follows the tags tx_sob, tx_eob \
  and tx_time, and stops only when the last sample has left.

  Device Arguments are such as type=b200 for UHD, and driver=hackrf for SoapySDR. Empty \
  options leave the device's default. With LO Offset None, a USRP's LO is moved off the \
  band where there is room for that. With Lowest Device Rate 0, a HackRF runs at \
  8 Msample/s or more.

  Behind a transmitter that oversamples, give the raised Sample Rate and the same \
  Oversample.

  The port command takes gr-uhd's commands for freq and gain.

  Connect status to the usrp port of a dashboard. No real radio has been tried yet.

file_format: 1
