# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_mrimci_link_settings
label: MRIM Link Settings
category: '[MRIM-CI]'
flags:
- show_id
- python
- cpp

value: ${ mrimci.link_settings(scheme, code, fft_len, cp_len, data_carriers, pilot_carriers, training, streams) }

parameters:
- id: scheme
  label: Scheme
  dtype: string
  default: mrim:n=4,k=2,M=4,W=2
  options:
  - mrim:n=4,k=2,M=4,W=2
  - mrim:n=4,k=2,M=4,W=2,design=tuned
  - mrim:n=4,k=3,M=4,W=2
  - rim-ci:n=4,k=2,M=4
  - riqim:n=4,k=2,M=4
  - iqim:n=4,k=2,M=4
  - ci-im:n=4,k=2,M=4
  - im:n=4,k=2,M=4
  - im-td:n=4,k=2,M=4
  - s-im:n=4,k=2,M=4
  - mm:n=4,M=4
  - remo:n=4,k=2,M=4
  - dm:n=4,k=2,M=16
  - ofdm:M=2
  - ofdm:M=4
  - ofdm:M=16
  - ofdm:M=64
  - ciod:M=4
  - ciod-sm:nt=4,M=4
  - ciod-mbm1:nt=2,nrf=1,M=4
  - ciod-mbm2:nt=2,nrf=0,M=4
  - mbm:nrf=1,M=4
- id: code
  label: Code
  dtype: string
  default: none
  options:
  - none
  - tlc:rate=1/3
  - tlc:rate=1/2
  - tlc:rate=2/3
  - tlc:rate=5/6
  - olc:rate=1/3
  - olc:rate=1/2
  - olc:rate=2/3
  - olc:rate=5/6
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
- id: training
  label: Training Interval
  dtype: int
  default: '16'
  options: ['2', '4', '8', '16']
  hide: part
- id: streams
  label: Streams
  dtype: int
  default: '1'
  options: ['1', '2']
  hide: part
# GRC's C++ output takes a variable's type from this.
- id: value
  label: Value
  dtype: string
  default: ''
  hide: all

templates:
  imports: from gnuradio import mrimci
  var_make: |-
    ## While a file loads, GRC orders its variables by the bare words in this line.
    self.${id} = ${id} = mrimci.link_settings(${scheme}, ${code}, ${fft_len}, ${cp_len}, ${data_carriers}, ${pilot_carriers}, ${training}, ${streams})  # ${no_quotes(scheme)} ${no_quotes(code)}
  callbacks:
  - self.set_${id}(mrimci.link_settings(${scheme}, ${code}, ${fft_len}, ${cp_len}, ${data_carriers}, ${pilot_carriers}, ${training}, ${streams}))

# GRC knows only plain types for a variable. It takes this one for a string, the scheme,
# and writes "std::string" before the text below.
cpp_templates:
  includes: ['#include <gnuradio/mrimci/link/link_settings.h>']
  var_make: |-
    ${id}_replace(const gr::mrimci::link_settings& all) {
            static_cast<gr::mrimci::link_settings&>(${id}) = all;
            return all.scheme;
        }
        struct ${id}_type : gr::mrimci::link_settings {
            using link_settings::link_settings;
            operator std::string() const { return scheme; }
            void operator=(const std::string& name) { scheme = name; }
        } ${id} = ${id}_type(${ str(scheme).replace("'", '"') }, ${ str(code).replace("'", '"') }, ${fft_len}, ${cp_len}, {${ str(list(data_carriers()))[1:-1] }}, {${ str(list(pilot_carriers()))[1:-1] }}, ${training}, ${streams});
  callbacks:
  - |-
    this->set_${id}(this->${id}_replace(gr::mrimci::link_settings(${ str(scheme).replace("'", '"') }, ${ str(code).replace("'", '"') }, ${fft_len}, ${cp_len}, {${ str(list(data_carriers()))[1:-1] }}, {${ str(list(pilot_carriers()))[1:-1] }}, ${training}, ${streams})))
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  What the two ends of a link must agree on. Give this block the ID "link", which the \
  other blocks use by default.

  Scheme: choose one from the list, and edit its numbers or type your own.
      n: the carriers in a cluster. An MRIM subblock has two clusters.
      k: how many of them are active. The choice of them carries the pattern bits.
      M: the points of the constellation, such as 4 for QPSK.
      W: the modes, which are rotated copies of the constellation. Which one a \
  cluster uses carries the mode bits.

  So mrim:n=4,k=2,M=4,W=2 sends 2 pattern, 2 mode and 8 symbol bits on 8 carriers.

      mrim: MRIM-CI-OFDM. With design=tuned, its constellations are optimised.
      rim-ci: the same with one mode.
      riqim, iqim: real and imaginary parts have patterns of their own.
      im: OFDM with index modulation.
      ci-im, im-td: the same with coordinate interleaving, or transmit diversity.
      s-im: OFDM-IM with every symbol spread over all n carriers.
      mm: multiple-mode OFDM-IM, in which n constellations are permuted.
      remo: one symbol on all active carriers.
      dm: dual mode, where the pattern chooses between two constellations.
      ofdm: plain QAM.
      codebook:file=PATH: your own table of codewords.
      ciod, ciod-sm, ciod-mbm1, ciod-mbm2, mbm: space-time schemes, for nt antennas \
  with nrf mirrors each. Each antenna in each mirror state needs a transmit port, up to 4.

  Code: none; olc for one LDPC code over all bits; or tlc for two layers, which \
  decodes the index bits first. Any rate may be typed, as in tlc:rate=0.6.

  FFT Size: a multiple of 64, up to 4096. Carriers count from DC; with both lists \
  empty, 13 carriers in 16 are used.

  Training Interval: the payload symbols between training symbols. Fewer follow faster \
  fading.

  Streams: 2 sends two streams of an OFDM scheme from two ports. The receiver then needs \
  two antennas or more.

file_format: 1
