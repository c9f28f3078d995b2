# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_transmitter
label: MRIM Transmitter
category: '[MRIM-CI]'
flags:
- python

parameters:
- id: settings
  label: Link Settings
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
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link Settings. }'
- '${ 1 <= payload_len <= 65535  # Set Payload to 1 to 65535 bytes. }'
- '${ 0 <= gap <= 16777216  # Set Gap to 0 to 16777216 samples. }'
- '${ 0 <= backoff_db <= 100  # Set Back-off to 0 to 100 dB. }'
- '${ 0 <= lead_in <= 16777216  # Set Lead-in to 0 to 16777216 samples. }'
- '${ 0 <= max_backlog <= 1e9  # Set Max Backlog to seconds, or to 0 for no limit. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.transmitter(${settings}, ${payload_len}, ${gap}, ${continuous}, ${backoff_db}, ${lead_in}, ${max_backlog})
  callbacks:
  - set_settings(${settings})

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

file_format: 1
