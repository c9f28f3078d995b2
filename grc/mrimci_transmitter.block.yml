# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_transmitter
label: MRIM Transmitter
category: '[MRIM-CI]'
flags:
- python
- cpp

parameters:
- id: settings
  label: Link
  dtype: raw
  default: link
- id: payload_len
  label: Payload (bytes)
  dtype: int
  default: '1000'
- id: gap
  label: Gap (samples)
  dtype: int
  default: '0'
  hide: part
- id: continuous
  label: Mode
  dtype: enum
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - Bursts
  - Continuous
- id: backoff_db
  label: Back-off (dB)
  dtype: real
  default: '12'
  hide: part
- id: lead_in
  label: Lead-in (samples)
  dtype: int
  default: '0'
  hide: part
- id: max_backlog
  label: Max Backlog (s)
  dtype: real
  default: '0'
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
- label: bytes
  domain: stream
  dtype: byte
  optional: true
- id: pdus
  domain: message
  optional: true
- id: settings
  domain: message
  optional: true

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ getattr(settings, 'ports', 1) }

asserts:
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link. }'
- '${ 1 <= payload_len <= 65535  # Set Payload to 1 to 65535 bytes. }'
- '${ 0 <= gap <= 16777216  # Set Gap to 0 to 16777216 samples. }'
- '${ 0 <= backoff_db <= 100  # Set Back-off to 0 to 100 dB. }'
- '${ 0 <= lead_in <= 16777216  # Set Lead-in to 0 to 16777216 samples. }'
- '${ 0 <= max_backlog <= 1e9  # Set Max Backlog to seconds, or to 0 for no limit. }'
- '${ str(papr) in ("off", "auto") or 4 <= float(papr) <= 12  # Set PAPR to off, auto, or 4 to 12 dB. }'
- '${ 1 <= oversample <= 64  # Set Oversample to 1 to 64. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.transmitter(${settings}, ${payload_len}, ${gap}, ${continuous}, ${backoff_db}, ${lead_in}, ${max_backlog}, ${shaping}, ${papr}, ${oversample})
  callbacks:
  - set_settings(${settings})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/transmitter.h>']
  declarations: 'gr::mrimci::transmitter::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::transmitter::make(${settings}, ${payload_len}, ${gap}, ${continuous}, ${backoff_db}, ${lead_in}, ${max_backlog}, {${shaping}, ${papr}, ${oversample}});
  callbacks:
  - set_settings(${settings})
  translations: {'True': 'true', 'False': 'false', "'": '"'}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  The whole transmitter. Takes PDUs, or bytes. Bytes are framed by their packet_len \
  tags, or else every Payload bytes. A bad PDU is counted and dropped.

  Bursts carry the tags packet_len, tx_sob and tx_eob, and tx_time if the PDU has it. \
  For a plain USRP Sink, leave its TSB tag name empty. In continuous mode zeros fill \
  the pauses and there are no tags. There is one output for each port of the settings.

  Lead-in zeros start each burst, for an amplifier to settle. A PDU that has waited for \
  Max Backlog is dropped; 0 keeps them all.

  Back-off is the mean power below full scale. I and Q are limited to 1.

  The settings port takes a scheme string, or a dictionary with the keys scheme and \
  code.

  Shaping lowers the spectrum's skirts; use it on a radio. PAPR reduces the peaks, and \
  raises the output until they just fit. With Oversample, the output has that many times \
  the link's sample rate.

file_format: 1
