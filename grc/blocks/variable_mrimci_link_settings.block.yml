id: variable_mrimci_link_settings
label: MRIM Link Settings
category: '[MRIM-CI]'
flags:
- show_id
- python

value: ${ mrimci.link_settings(scheme, code, fft_len, cp_len, data_carriers, pilot_carriers) }

parameters:
- id: scheme
  label: Scheme
  dtype: string
  default: mrim:n=4,k=2,M=4,W=2
- id: code
  label: Code
  dtype: string
  default: none
- id: fft_len
  label: FFT Size
  dtype: int
  default: '128'
- id: cp_len
  label: Cyclic Prefix
  dtype: int
  default: '16'
- id: data_carriers
  label: Data Carriers
  dtype: int_vector
  default: '[]'
  hide: part
- id: pilot_carriers
  label: Pilot Carriers
  dtype: int_vector
  default: '[]'
  hide: part

templates:
  imports: from gnuradio import mrimci
  var_make: |-
    ## While a file loads, GRC orders its variables by the bare words in this line.
    self.${id} = ${id} = mrimci.link_settings(${scheme}, ${code}, ${fft_len}, ${cp_len}, ${data_carriers}, ${pilot_carriers})  # ${no_quotes(scheme)} ${no_quotes(code)}
  callbacks:
  - self.set_${id}(mrimci.link_settings(${scheme}, ${code}, ${fft_len}, ${cp_len}, ${data_carriers}, ${pilot_carriers}))

documentation: |
  What the two ends of a link must agree on. Give this block the ID "link", which the \
  other blocks use by default.

  Scheme: mrim, rim-ci, dm, remo, im, ci-im, riqim, iqim, ofdm or codebook, with keys \
  as in mrim:n=4,k=2,M=4,W=2.

  Code: none, olc:rate=0.5 or tlc:rate=0.5.

  FFT Size: a multiple of 64, up to 4096. Carriers count from DC; with both lists \
  empty, 13 carriers in 16 are used.

file_format: 1
