# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_two_way_station
label: MRIM Two-Way Station
category: '[MRIM-CI]/Two-Way'
flags:
- python
- cpp
- throttle

parameters:
- id: address
  label: Address
  dtype: int
  default: '1'
- id: peer
  label: Peer's Address
  dtype: int
  default: '2'
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: samp_rate
- id: ladder
  label: Ladder
  dtype: raw
  default: mrimci.default_ladder()
- id: max_delay
  label: Longest Wait (s)
  dtype: real
  default: '0.06'
  hide: part
- id: timeout
  label: Give Up After (s)
  dtype: real
  default: '2'
  hide: part
- id: continuous
  label: Output
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Bursts, Continuous]
- id: backoff_db
  label: Back-off (dB)
  dtype: real
  default: '12'
  hide: part
- id: max_offset
  label: Offset Search (subcarriers)
  dtype: real
  default: '4'
  hide: part
- id: threads
  label: Decoder Threads
  dtype: int
  default: '1'
  hide: part
- id: shaping
  label: Shaping
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'none' if shaping else 'part' }
- id: papr
  label: PAPR (dB)
  dtype: string
  default: 'off'
  options: ['off', auto, '5', '6', '7', '8']
  hide: ${ 'part' if papr == 'off' else 'none' }
- id: oversample
  label: Oversample
  dtype: int
  default: '1'
  hide: ${ 'part' if oversample == 1 else 'none' }

inputs:
- label: rx
  domain: stream
  dtype: complex
- id: send
  domain: message
  optional: true

outputs:
- label: tx
  domain: stream
  dtype: complex
- id: received
  domain: message
  optional: true
- id: given_up
  domain: message
  optional: true
- id: stats
  domain: message
  optional: true
- id: frames
  domain: message
  optional: true
- id: receiver_stats
  domain: message
  optional: true

asserts:
- '${ 0 <= address <= 255 and 0 <= peer <= 255  # Set both addresses to 0 to 255. }'
- '${ address != peer  # Give two different addresses, and swap them at the other station. }'
- '${ 1 <= samp_rate <= 1e10  # Set Sample Rate to the rate of the radio. }'
- '${ all(isinstance(one, (str, mrimci.link_settings)) for one in (ladder if isinstance(ladder, (list, tuple)) else [ladder]))  # Set Ladder to mrimci.default_ladder(), or to a list of the IDs of MRIM Link Settings blocks. }'
- '${ max_delay >= 0.001 and timeout >= 0.001  # Set both times to 0.001 or more. }'
- '${ 0 <= backoff_db <= 100  # Set Back-off to 0 to 100 dB. }'
- '${ 1 <= threads <= 64  # Set Decoder Threads to 1 to 64. }'
- '${ str(papr) in ("off", "auto") or 4 <= float(papr) <= 12  # Set PAPR to off, auto, or 4 to 12 dB. }'
- '${ 1 <= oversample <= 64  # Set Oversample to 1 to 64. }'

templates:
  imports: from gnuradio import mrimci
  make: |-
    mrimci.two_way_station(
        ${address}, ${peer}, ${samp_rate}, ${ladder}, ${max_delay}, ${timeout},
        ${continuous}, ${backoff_db}, max_offset=${max_offset}, threads=${threads},
        shaping=${shaping}, papr=${papr}, oversample=${oversample})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/two_way_station.h>']
  declarations: 'gr::mrimci::two_way_station::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::two_way_station::make(${address}, ${peer}, ${samp_rate}, {${ '' if ladder == 'mrimci.default_ladder()' else str(ladder).strip('[]') }}, ${max_delay}, ${timeout}, ${continuous}, ${backoff_db}, 'ml', gr::mrimci::default_iterations, ${max_offset}, ${threads}, {${shaping}, ${papr}, ${oversample}});
  translations: {'True': 'true', 'False': 'false', "'": '"', mrimci.default_ladder: 'gr::mrimci::default_ladder'}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  One end of a link between two full-duplex stations, each sending on its own \
  frequency. PDUs put into send leave the other station's received port in order and \
  once, or else this station's given_up port. There is no routing, carrier sense or \
  encryption.

  Connect rx to a radio source and tx to a radio sink. The block keeps time by the \
  computer's clock, and needs no throttle.

  For each frame the station picks a scheme and code (an MCS) from the Ladder, which must be the \
  same at both ends. It is a list of Link Settings that differ only in scheme and code. \
  mrimci.default_ladder(link) gives the default rungs with the FFT size of link.

  A packet that has waited for Longest Wait is dropped, which keeps a full link quick. \
  Raise both times if no packet may be lost.

  Connect stats to a Two-Way Dashboard. The ports frames and receiver_stats are those \
  of the receiver inside.

  Shaping lowers the spectrum's skirts; use it on a radio. PAPR reduces the peaks, and \
  raises the output until they just fit. With Oversample, the output has that many times \
  the link's sample rate.

file_format: 1
