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

asserts:
- ${ isinstance(settings, mrimci.link_settings) }
- ${ 1 <= payload_len <= 65535 }
- ${ 0 <= gap <= 16777216 }
- ${ 0 <= backoff_db <= 100 }

templates:
  imports: from gnuradio import mrimci
  make: mrimci.transmitter(${settings}, ${payload_len}, ${gap}, ${continuous}, ${backoff_db})
  callbacks:
  - set_settings(${settings})

documentation: |
  The whole transmitter. Takes PDUs, or bytes. Bytes are framed by their packet_len \
  tags, or else every Payload bytes. A bad PDU is counted and dropped.

  Bursts carry the tags packet_len, tx_sob and tx_eob, and tx_time if the PDU has it. \
  Set the USRP Sink's TSB tag name to packet_len. In continuous mode zeros fill the \
  pauses and there are no tags.

  Back-off is the mean power below full scale. I and Q are limited to 1.

  The settings port takes a scheme string, or a dictionary with the keys scheme and \
  code.

file_format: 1
