id: variable_mrimci_space_time_scheme
label: Space-Time Scheme
category: '[MRIM-CI]/Space-Time'
flags:
- show_id
- python

value: ${ mrimci.space_time_scheme(scheme) }

parameters:
- id: scheme
  label: Scheme
  dtype: string
  default: ciod-mbm1:nt=4,nrf=1,M=4,nr=2

templates:
  imports: from gnuradio import mrimci
  var_make: self.${id} = ${id} = mrimci.space_time_scheme(${scheme})

documentation: |
  Names a space-time scheme: ciod-mbm1, ciod-mbm2, ciod, mbm or simo. Give this block \
  the ID "scheme", which the other space-time blocks use by default.

file_format: 1
