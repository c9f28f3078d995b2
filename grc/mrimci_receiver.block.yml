# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_receiver
label: MRIM Receiver
category: '[MRIM-CI]'
flags:
- python
- cpp

parameters:
- id: settings
  label: Link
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
- id: own_detector
  label: Own Detector
  dtype: raw
  default: None
  hide: ${ 'none' if own_detector else 'part' }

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
- '${ all(isinstance(one, mrimci.link_settings) for one in (settings if isinstance(settings, (list, tuple)) else [settings]))  # Add an MRIM Link Settings block, and put its ID in Link. }'
- '${ 0 <= max_offset <= (settings[0] if isinstance(settings, (list, tuple)) else settings).fft_len / 2  # Set Offset Search to at most half the FFT size. }'
- '${ 1 <= iterations <= 1000  # Set LDPC Iterations to 1 to 1000. }'
- '${ 1 <= threads <= 64  # Set Decoder Threads to 1 to 64. }'
- '${ 1 <= antennas <= 4  # Set Antennas to 1 to 4. }'
- '${ mrimci.receiver(settings, detector, antennas=antennas) is not None  # Choose the ML detector for a large scheme, and two antennas or more for two streams. }'
- '${ own_detector is None or callable(own_detector)  # Set Own Detector to None, or to a function. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.receiver(${settings}, ${ own_detector if own_detector() else repr(str(detector)) }, ${iterations}, ${max_offset}, ${threads}, ${antennas}, ${keep_bad})
  callbacks:
  - set_settings(${settings})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/receiver.h>']
  declarations: 'gr::mrimci::receiver::sptr ${id};'
  make: |-
    % if own_detector():
    #error Own Detector is a Python function, and needs Python output.
    % endif
    this->${id} = gr::mrimci::receiver::make({${ str(settings).strip('[]()') }}, '${detector}', ${iterations}, ${max_offset}, ${threads}, ${antennas}, ${keep_bad});
  callbacks:
  - |-
    set_settings({${ str(settings).strip('[]()') }})
  translations: {'True': 'true', 'False': 'false', "'": '"'}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  The whole receiver. It needs no AGC or DC blocker in front.

  Link may be a list with one FFT size, prefix and layout; the header of each \
  frame chooses among them.

  Good payloads leave as bytes and on pdus. The frames port reports every frame, good \
  or not, for a BER Monitor, Channel Estimate Sink or Dashboard. The stats port gives \
  the counters ten times a second.

  Antennas gives it an input for each receive antenna. They must share an oscillator \
  and a sample clock, as the two channels of a B210 do.

  With Keep Bad Frames, the byte stream keeps its place, as a BER block needs: bad \
  payloads leave as decoded, and lost ones as zeros.

  The exhaustive detector serves up to 20 bits per subblock.

  Own Detector takes a function from y, h and noise_var to bits or LLRs, such as one \
  from a Python Module block.

file_format: 1
