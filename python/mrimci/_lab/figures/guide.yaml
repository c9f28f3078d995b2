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
      CI-IM: {scheme: ["ci-im:M=2", "ci-im:M=4", "ci-im:n=8,k=4", "ci-im:M=16"]}
      RIQIM: {scheme: ["riqim:M=2", "riqim:k=3,M=2", "riqim:M=4", "riqim:n=8,k=4", "riqim:M=16"]}
      IQIM: {scheme: ["iqim:M=2", "iqim:M=4", "iqim:M=16"]}
      ReMO: {scheme: ["remo:M=2", "remo:M=4", "remo:M=8", "remo:k=3,M=16,symbols=qam"]}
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
    code: ["tlc:rate=1/3", "tlc:rate=1/2", "tlc:rate=2/3", "tlc:rate=5/6"]
    curves:
      QPSK: {scheme: ofdm, code: ["olc:rate=1/3", "olc:rate=1/2", "olc:rate=2/3", "olc:rate=5/6"]}
      16-QAM: {scheme: "ofdm:M=16", code: ["olc:rate=1/3", "olc:rate=1/2", "olc:rate=0.6"]}
      MRIM 4,2,4,2: {scheme: mrim}
      MRIM 4,2,4,4, tuned: {scheme: "mrim:W=4,design=tuned"}
      Dual-mode IM 4,2,4: {scheme: "dm:M=4"}
      IM 4,2,4: {scheme: im}
      ReMO 4,2,4: {scheme: remo}
