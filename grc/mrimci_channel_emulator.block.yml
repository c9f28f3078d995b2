# SPDX-License-Identifier: GPL-3.0-or-later
id: mrimci_channel_emulator
label: Channel Emulator
category: '[MRIM-CI]'
flags:
- python
- cpp

parameters:
- id: channel
  label: Channel
  dtype: string
  default: taps:L=10
  options:
  - awgn
  - taps:L=1
  - taps:L=10
  - taps:L=10,K=6
  - taps:L=10,nr=2
  - tdl:model=EVA,doppler=70
  - tdl:model=C,spread=1e-6
  - awgn:tone=10,at=20.3
  - awgn:backoff=6
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '20'
- id: settings
  label: Link
  dtype: raw
  default: link
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: samp_rate
  hide: part
- id: fit_radio
  label: Fit a Radio
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
- id: backoff_db
  label: Back-off (dB)
  dtype: real
  default: '12'
  hide: part
- id: oversample
  label: Oversample
  dtype: int
  default: '1'
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ getattr(settings, 'ports', 1) }
- id: command
  domain: message
  optional: true

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ mrimci.channel_emulator(channel, 0, settings, samp_rate).antennas() }

asserts:
- '${ isinstance(settings, mrimci.link_settings)  # Add an MRIM Link Settings block, and put its ID in Link. }'
- '${ mrimci.channel_emulator(channel, 0, settings, samp_rate) is not None  # Choose a channel from the list, and edit its numbers. }'
- '${ snr_db >= -100  # Set SNR to -100 dB or more. }'
- '${ 0 <= backoff_db <= 100 and 1 <= oversample <= 64  # Set Back-off and Oversample as in the transmitter. }'

templates:
  imports: from gnuradio import mrimci
  make: mrimci.channel_emulator(${channel}, ${snr_db}, ${settings}, ${samp_rate}, ${backoff_db}, ${seed}, ${fit_radio}, ${oversample})
  callbacks:
  - set_channel(${channel})
  - set_snr_db(${snr_db})

cpp_templates:
  includes: ['#include <gnuradio/mrimci/channel_emulator.h>']
  declarations: 'gr::mrimci::channel_emulator::sptr ${id};'
  make: |-
    this->${id} = gr::mrimci::channel_emulator::make(${channel}, ${snr_db}, ${settings}, ${samp_rate}, ${backoff_db}, ${seed}, ${fit_radio}, ${oversample});
  callbacks:
  - |-
    set_channel(${ str(channel).replace("'", '"') })
  - set_snr_db(${snr_db})
  translations: {'True': 'true', 'False': 'false', "'": '"', float..inf..: INFINITY}
  packages: [gnuradio-mrimci]
  link: ['gnuradio::gnuradio-mrimci']

documentation: |
  A channel of the simulator, with calibrated noise. It keeps tags. A channel without \
  Doppler is drawn anew for each burst.

  Channel: choose one from the list, and edit its numbers.
      awgn: noise alone.
      taps: L Rayleigh taps, one sample apart. K adds a line of sight, in dB.
      tdl: a model of 3GPP, or file=profile.csv.
      measured:file=air.npy: measured responses.
  Each also takes doppler (Hz), cfo (subcarriers), tone or band (dB above the signal), \
  nr (antennas, each with an output), and backoff (dB) for an amplifier.

  SNR is per data subcarrier and antenna; float("inf") adds no noise. Back-off and \
  Oversample must be the transmitter's, and Sample Rate is the link's.

  Before a radio, set Fit a Radio. It lowers the output until fades and noise fit, and \
  warns of what is clipped all the same.

  The command port takes a channel string, or a dictionary with channel or snr_db.

file_format: 1
