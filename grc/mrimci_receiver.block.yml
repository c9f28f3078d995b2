# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_receiver
label: MRIM Receiver
category: '[MRIM-CI]'
flags:
- python

parameters:
- id: settings
  label: Link Settings
  dtype: raw
  default: link
- id: detector
  label: Detector
  dtype: enum
  default: ml
  options:
  - ml
  - maxlog
  - llr
  - exhaustive
  option_labels:
  - ML
  - Max-Log
  - LLR
  - Exhaustive ML
  hide: part
- id: iterations
  label: LDPC Iterations
  dtype: int
  default: '50'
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
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: keep_bad
  label: Keep Bad Frames
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ antennas }
- id: settings
  domain: message
  optional: true

outputs:
- label: bytes
  domain: stream
  dtype: byte
  optional: true
- id: pdus
  domain: message
  optional: true
- id: frames
  domain: message
  optional: true
- id: stats
  domain: message
  optional: true

asserts:
- '${ all(isinstance(one, mrimci.link_settings) for one in (settings if isinstance(settings, (list, tuple)) else [settings]))  # Add an MRIM Link Settings block, and put its ID in Link Settings. }'
- '${ 0 <= max_offset <= (settings[0] if isinstance(settings, (list, tuple)) else settings).fft_len / 2  # Set Offset Search to at most half the FFT size. }'
- '${ 1 <= iterations <= 1000  # Set LDPC Iterations to 1 to 1000. }'
- '${ 1 <= threads <= 64  # Set Decoder Threads to 1 to 64. }'
- '${ 1 <= antennas <= 4  # Set Antennas to 1 to 4. }'
- '${ mrimci.receiver(settings, detector, antennas=antennas) is not None  # Choose the ML detector for a large scheme, and two antennas or more for two streams. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.receiver(${settings}, '${detector}', ${iterations}, ${max_offset}, ${threads}, ${antennas}, ${keep_bad})
  callbacks:
  - set_settings(${settings})

documentation: |
  The whole receiver. It needs no AGC or DC blocker in front.

  Link Settings may be a list with one FFT size, prefix and layout; the header of each \
  frame chooses among them.

  Good payloads leave as bytes and on pdus. The frames port reports every frame, good \
  or not, for a BER Monitor, Channel Estimate Sink or Dashboard. The stats port gives \
  the counters ten times a second.

  Antennas gives it an input for each receive antenna. They must share an oscillator \
  and a sample clock, as the two channels of a B210 do.

  With Keep Bad Frames, the byte stream keeps its place, as a BER block needs: bad \
  payloads leave as decoded, and lost ones as zeros.

  The exhaustive detector serves up to 20 bits per subblock.

file_format: 1
