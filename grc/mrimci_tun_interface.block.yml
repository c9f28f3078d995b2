# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_tun_interface
label: MRIM TUN Interface
category: '[MRIM-CI]/Two-Way'
flags:
- python

parameters:
- id: interface
  label: Interface
  dtype: string
  default: mrimci0
- id: address
  label: IP Address
  dtype: string
  default: 10.73.0.1/24
- id: mtu
  label: MTU (bytes)
  dtype: int
  default: '1500'
  hide: part

inputs:
- id: pdus
  domain: message
  optional: true

outputs:
- id: pdus
  domain: message
  optional: true

asserts:
- '${ 68 <= mtu <= 65535  # Set MTU to 68 to 65535 bytes. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.tun_interface(${interface}, ${address}, ${mtu}, fatal=True)

documentation: |
  GNU Radio's TUNTAP PDU block, set up for IP. Packets that programs send to the \
  interface leave as PDUs, and PDUs that enter go to the programs.

  The interface gets the IP Address, with its prefix length, and is brought up. That \
  needs root. Without root, let root make and set up the interface beforehand, and \
  leave IP Address empty.

file_format: 1
