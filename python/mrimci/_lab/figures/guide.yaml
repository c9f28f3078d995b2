# SPDX-License-Identifier: GPL-3.0-or-later
source: The manual's own comparisons
defaults: {}
figures:
  guide-tuned:
    title: design=tuned beside the paper's design
    levels: [8, 1, 26]
    floor: 7.0e-4
    errors: 400000
    max_bits: 5.0e+8
    curves:
      4,2,4,1: {scheme: "mrim:W=1"}
      4,2,4,1 tuned: {scheme: "mrim:W=1,design=tuned"}
      4,2,4,2: {scheme: "mrim:W=2"}
      4,2,4,2 tuned: {scheme: "mrim:W=2,design=tuned"}
      4,2,2,4: {scheme: "mrim:M=2,W=4"}
      4,2,2,4 tuned: {scheme: "mrim:M=2,W=4,design=tuned"}
      4,2,4,4: {scheme: "mrim:W=4"}
      4,2,4,4 tuned: {scheme: "mrim:W=4,design=tuned"}
    figures_of_note:
      - {text: "Gain for 4,2,4,1 at BER 1e-3", gain: ["4,2,4,1 tuned", "4,2,4,1"], at: 1.0e-3}
      - {text: "Gain for 4,2,4,2 at BER 1e-3", gain: ["4,2,4,2 tuned", "4,2,4,2"], at: 1.0e-3}
      - {text: "Gain for 4,2,2,4 at BER 1e-3", gain: ["4,2,2,4 tuned", "4,2,2,4"], at: 1.0e-3}
      - {text: "Gain for 4,2,4,4 at BER 1e-3", gain: ["4,2,4,4 tuned", "4,2,4,4"], at: 1.0e-3}
  guide-coded-mrim:
    title: mrim 4,2,4,2 beside QPSK
    metric: fer
    scheme: mrim
    floor: 3.0e-3
    errors: 200
    curves:
      QPSK as for 1/2: {scheme: ofdm, code: "olc:rate=0.375", levels: [-0.5, 0.25, 14]}
      TLC 1/2: {code: "tlc:rate=1/2", levels: [0.5, 0.25, 14]}
      OLC 1/2: {code: "olc:rate=1/2", levels: [2, 0.25, 14]}
      QPSK as for 2/3: {scheme: ofdm, code: "olc:rate=0.5", levels: [1.5, 0.25, 14]}
      TLC 2/3: {code: "tlc:rate=2/3", levels: [3, 0.25, 14]}
      OLC 2/3: {code: "olc:rate=2/3", levels: [4, 0.25, 14]}
      QPSK as for 5/6: {scheme: ofdm, code: "olc:rate=0.625", levels: [3.75, 0.25, 14]}
      TLC 5/6: {code: "tlc:rate=5/6", levels: [6, 0.25, 14]}
      OLC 5/6: {code: "olc:rate=5/6", levels: [7, 0.25, 14]}
    figures_of_note:
      - {text: SNR that TLC needs for FER 1e-2 at rate 1/2, needs: TLC 1/2, at: 1.0e-2}
      - {text: Its gain on OLC, gain: [TLC 1/2, OLC 1/2], at: 1.0e-2}
      - {text: Its gain on QPSK, gain: [TLC 1/2, QPSK as for 1/2], at: 1.0e-2}
      - {text: SNR that TLC needs for FER 1e-2 at rate 2/3, needs: TLC 2/3, at: 1.0e-2}
      - {text: Its gain on OLC, gain: [TLC 2/3, OLC 2/3], at: 1.0e-2}
      - {text: Its gain on QPSK, gain: [TLC 2/3, QPSK as for 2/3], at: 1.0e-2}
      - {text: SNR that TLC needs for FER 1e-2 at rate 5/6, needs: TLC 5/6, at: 1.0e-2}
      - {text: Its gain on OLC, gain: [TLC 5/6, OLC 5/6], at: 1.0e-2}
      - {text: Its gain on QPSK, gain: [TLC 5/6, QPSK as for 5/6], at: 1.0e-2}
  # Both pairs carry 1 bit/s/Hz, through the real receiver.
  guide-moving:
    title: EVA with a Doppler of 300 Hz
    metric: fer
    channel: "link:model=EVA,doppler=300,training=4"
    levels: [0, 2, 32]
    floor: 1.0e-2
    errors: 200
    max_bits: 2.0e+7
    curves: &at_one_bit
      MRIM 4,3,4,2 at rate 1/2: {scheme: "mrim:k=3", code: "tlc:rate=1/2"}
      QPSK at rate 1/2: {scheme: ofdm, code: "olc:rate=1/2"}
      MRIM 4,2,2,2 uncoded: {scheme: "mrim:M=2", errors: 1.0e+9, max_bits: 2.0e+6, floor: 0}
      BPSK uncoded: {scheme: "ofdm:M=2", errors: 1.0e+9, max_bits: 2.0e+6, floor: 0}
    figures_of_note: &who_wins
      - {text: SNR that coded MRIM needs for FER 0.1, needs: "MRIM 4,3,4,2 at rate 1/2", at: 0.1}
      - {text: Its gain on QPSK, gain: ["MRIM 4,3,4,2 at rate 1/2", QPSK at rate 1/2], at: 0.1}
      - {text: FER of uncoded MRIM at 30 dB, value: "MRIM 4,2,2,2 uncoded", at: 30}
      - {text: FER of uncoded BPSK at 30 dB, value: BPSK uncoded, at: 30}
  guide-interference:
    title: 0 dB of interference on 6 carriers
    metric: fer
    channel: "link:L=10,band=0,width=6"
    levels: [0, 2, 32]
    floor: 1.0e-2
    errors: 200
    max_bits: 2.0e+7
    curves: *at_one_bit
    figures_of_note: *who_wins
  # With the axis "efficiency", each scheme or code in a list is one point of its curve.
  guide-uncoded:
    title: SNR for BER 1e-3, uncoded
    axis: efficiency
    needed_for: 1.0e-3
    levels: [6, 1, 44]
    curves:
      OFDM: {scheme: ["ofdm:M=2", "ofdm:M=4", "ofdm:M=8"]}
      IM: {scheme: ["im:M=2", "im:M=4", "im:k=3", "im:M=16"]}
      Dual-mode IM: {scheme: ["dm:M=4"]}
      Multiple-mode IM: {scheme: ["mm:n=2,M=2", "mm:M=2", "mm:M=4"]}
      Spread IM: {scheme: ["s-im:k=1", "s-im:k=3,M=2", s-im, "s-im:k=3", "s-im:k=2,M=16,symbols=qam"]}
      CI-IM: {scheme: ["ci-im:M=2", "ci-im:M=4", "ci-im:n=8,k=4", "ci-im:M=16"]}
      RIQIM: {scheme: ["riqim:M=2", "riqim:k=3,M=2", "riqim:M=4", "riqim:n=8,k=4", "riqim:M=16"]}
      IQIM: {scheme: ["iqim:M=2", "iqim:M=4", "iqim:M=16"]}
      ReMO, tuned:
        scheme:
          - "remo:M=2,design=tuned"
          - "remo:M=4,design=tuned"
          - "remo:M=8,design=tuned"
          - "remo:k=3,M=16,symbols=qam,design=tuned"
      MRIM: {scheme: ["mrim:M=2", "mrim:M=2,W=4", mrim, "mrim:W=4", "mrim:M=16"]}
      MRIM, tuned:
        scheme:
          - "mrim:M=2,design=tuned"
          - "mrim:M=2,W=4,design=tuned"
          - "mrim:design=tuned"
          - "mrim:W=4,design=tuned"
          - "mrim:M=16,design=tuned"
  guide-coded:
    title: SNR for FER 1e-2, coded
    metric: fer
    axis: efficiency
    needed_for: 1.0e-2
    levels: [-3, 0.25, 20]
    errors: 50
    max_bits: 2.0e+7
    code: ["tlc:rate=1/3", "tlc:rate=1/2", "tlc:rate=2/3"]
    curves:
      QPSK:
        scheme: ofdm
        code: ["olc:rate=1/4", "olc:rate=3/8", "olc:rate=1/2", "olc:rate=5/8"]
      16-QAM:
        scheme: "ofdm:M=16"
        code: &four_bits ["olc:rate=1/4", "olc:rate=5/16", "olc:rate=3/8", "olc:rate=1/2"]
        levels: [2, 0.25, 20]
      MRIM 4,4,16,1: {scheme: "mrim:k=4,M=16,W=1", code: *four_bits, levels: [2, 0.25, 20]}
      MRIM 4,4,4,2:
        scheme: "mrim:k=4"
        code: ["tlc:rate=2/9", "tlc:rate=1/3", "tlc:rate=4/9", "tlc:rate=5/9"]
      MRIM 4,3,4,2:
        scheme: "mrim:k=3"
        code: ["tlc:rate=1/4", "tlc:rate=3/8", "tlc:rate=1/2", "tlc:rate=5/8", "tlc:rate=3/4"]
      MRIM 4,2,4,2:
        scheme: mrim
        code: ["tlc:rate=1/3", "tlc:rate=1/2", "tlc:rate=2/3", "tlc:rate=5/6"]
      Dual-mode IM 4,2,4: {scheme: "dm:M=4"}
      IM 4,2,4: {scheme: im}
      Spread IM 4,2,4: {scheme: s-im}
      Multiple-mode IM 4,2: {scheme: "mm:M=2"}
      MRIM 4,4,4,1: {scheme: "mrim:k=4,W=1", code: ["olc:rate=1/4"]}
