# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_mrimci_space_time_scheme
label: Space-Time Scheme
category: '[MRIM-CI]/Space-Time'
flags:
- show_id
- python
- cpp

value: ${ mrimci.space_time_scheme(scheme) }

parameters:
- id: scheme
  label: Scheme
  dtype: string
  default: ciod-mbm1:nt=4,nrf=1,M=4,nr=2
  options:
  - ciod-mbm1:nt=4,nrf=1,M=4,nr=2
  - ciod-mbm2:nt=2,nrf=2,M=4,nr=2
  - ciod:M=4,nr=2
  - ciod-sm:nt=4,M=4,nr=2
  - mbm:nrf=2,M=4,nr=2
  - simo:M=4,nr=2
# GRC's C++ output takes a variable's type from this.
- id: value
  label: Value
  dtype: string
  default: ''
  hide: all

templates:
  imports: from gnuradio import mrimci
  var_make: self.${id} = ${id} = mrimci.space_time_scheme(${scheme})

cpp_templates:
  var_make: |-
    ${id} = ${ str(scheme).replace("'", '"') };

documentation: |
  Names a space-time scheme: ciod-mbm1, ciod-mbm2, ciod, ciod-sm, mbm or simo. Give this \
  block the ID "scheme", which the other space-time blocks use by default.

  Choose one from the list, and edit its numbers.
      nt: transmit antennas.
      nrf: RF mirrors around each, which give it 2^nrf states.
      M: the points of the constellation.
      nr: receive antennas.

file_format: 1
