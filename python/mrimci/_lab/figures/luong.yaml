# SPDX-License-Identifier: GPL-3.0-or-later
# The pattern table for n=4, k=2 is the first author's, which design=tuned selects.
source: Luong, Ko and Choi, repeated MCIK-OFDM
defaults: {levels: [0, 2.5, 47.5], floor: 2.0e-5}
figures:
  luong-1:
    title: Symbol errors at 1 bit/s/Hz
    metric: ser
    curves: &one_bit
      ReMO: {scheme: "remo:design=tuned", theory: closed-form}
      CI-IM: {scheme: "ci-im:M=2"}
      OFDM-IM-TD: {scheme: "im-td:M=2"}
      MCIK: {scheme: "im:M=2"}
      OFDM: {scheme: "ofdm:M=2"}
    claims:
      - {text: ReMO gains on OFDM at SER 1e-4, gain: [ReMO, OFDM], at: 1.0e-4, at_least: 14}
      - {text: ReMO gains on MCIK, gain: [ReMO, MCIK], at: 1.0e-4, at_least: 9}
  luong-2:
    title: Bit errors at 1 bit/s/Hz
    curves: *one_bit
    claims:
      - {text: ReMO gains on CI-IM at BER 1e-4, gain: [ReMO, CI-IM], at: 1.0e-4, about: 1}
      - {text: ReMO gains on OFDM-IM-TD, gain: [ReMO, OFDM-IM-TD], at: 1.0e-4, about: 2}
  luong-3:
    title: Bit errors at 1.25 bit/s/Hz
    curves:
      ReMO 4,2,8: {scheme: "remo:M=8,design=tuned", theory: closed-form}
      CI-IM 8,4,2: {scheme: "ci-im:n=8,k=4,M=2"}
      OFDM-IM-TD 8,4,2: {scheme: "im-td:n=8,k=4,M=2"}
      MCIK 4,3,2: {scheme: "im:k=3,M=2"}
    claims:
      - {text: ReMO gains on CI-IM at BER 1e-4, gain: ["ReMO 4,2,8", "CI-IM 8,4,2"], at: 1.0e-4, about: 2}
      - {text: ReMO gains on OFDM-IM-TD, gain: ["ReMO 4,2,8", "OFDM-IM-TD 8,4,2"], at: 1.0e-4, about: 2}
      - {text: ReMO gains on MCIK, gain: ["ReMO 4,2,8", "MCIK 4,3,2"], at: 1.0e-4, about: 10}
  luong-4:
    title: Index errors, for n=4, k=2
    metric: index_error_rate
    levels: [0, 2.5, 25]
    floor: 0
    errors: 1.0e+6
    max_bits: 3.0e+7
    curves:
      ReMO M=2: {scheme: "remo:M=2,design=tuned", theory: closed-form}
      ReMO M=4: {scheme: "remo:M=4,design=tuned"}
      ReMO M=8: {scheme: "remo:M=8,design=tuned"}
      ReMO M=16: {scheme: "remo:M=16,design=tuned"}
      MCIK M=4: {scheme: im}
    claims:
      - {text: M=16 loses to M=2 at 1e-4, gain: [ReMO M=2, ReMO M=16], at: 1.0e-4, about: 0}
      - {text: ReMO gains on MCIK, gain: [ReMO M=4, MCIK M=4], at: 1.0e-4, about: 2.5}
  luong-5:
    title: Orders, for n=4, k=3
    metric: ser
    curves:
      M=2: {scheme: "remo:k=3,M=2,design=tuned", theory: closed-form}
      M=4: {scheme: "remo:k=3,M=4,design=tuned", theory: closed-form}
      M=8: {scheme: "remo:k=3,M=8,design=tuned", theory: closed-form}
      M=16: {scheme: "remo:k=3,M=16,design=tuned", theory: closed-form}
  luong-6:
    title: Active carriers, for n=5
    metric: ser
    curves:
      k=2, M=4: {scheme: "remo:n=5,k=2,design=tuned"}
      k=3, M=4: {scheme: "remo:n=5,k=3,design=tuned"}
      k=4, M=4: {scheme: "remo:n=5,k=4,design=tuned"}
      k=2, M=16: {scheme: "remo:n=5,k=2,M=16,design=tuned"}
      k=3, M=16: {scheme: "remo:n=5,k=3,M=16,design=tuned"}
      k=4, M=16: {scheme: "remo:n=5,k=4,M=16,design=tuned"}
    claims:
      - {text: k=2 gains on k=3 for M=4 at SER 1e-4, gain: ["k=2, M=4", "k=3, M=4"], at: 1.0e-4, at_least: 0}
      - {text: k=4 gains on k=3 for M=16, gain: ["k=4, M=16", "k=3, M=16"], at: 1.0e-4, at_least: 0}
  luong-7:
    title: A fixed error in the channel estimate
    levels: [0, 2.5, 40]
    curves:
      ReMO, 0.05: {scheme: "remo:design=tuned", csi: "fixed:var=0.05", theory: closed-form}
      CI-IM, 0.05: {scheme: "ci-im:M=2", csi: "fixed:var=0.05"}
      OFDM-IM-TD, 0.05: {scheme: "im-td:M=2", csi: "fixed:var=0.05"}
      MCIK, 0.05: {scheme: "im:M=2", csi: "fixed:var=0.05"}
      ReMO, 0.01: {scheme: "remo:design=tuned", csi: "fixed:var=0.01", theory: closed-form}
      CI-IM, 0.01: {scheme: "ci-im:M=2", csi: "fixed:var=0.01"}
      OFDM-IM-TD, 0.01: {scheme: "im-td:M=2", csi: "fixed:var=0.01"}
      MCIK, 0.01: {scheme: "im:M=2", csi: "fixed:var=0.01"}
    claims:
      - {text: ReMO gains on CI-IM at BER 1e-2 and variance 0.05, gain: ["ReMO, 0.05", "CI-IM, 0.05"], at: 1.0e-2, about: 2.5}
      - {text: ReMO gains on MCIK, gain: ["ReMO, 0.05", "MCIK, 0.05"], at: 1.0e-2, at_least: 10}
      - {text: ReMO gains on OFDM-IM-TD, gain: ["ReMO, 0.05", "OFDM-IM-TD, 0.05"], at: 1.0e-2, about: 3}
  luong-8:
    title: MMSE channel estimates
    metric: ser
    curves:
      k=2, M=4, exact: {scheme: "remo:design=tuned", theory: closed-form}
      k=2, M=4, MMSE: {scheme: "remo:design=tuned", csi: mmse, theory: closed-form}
      k=3, M=8, exact: {scheme: "remo:k=3,M=8,design=tuned", theory: closed-form}
      k=3, M=8, MMSE: {scheme: "remo:k=3,M=8,design=tuned", csi: mmse, theory: closed-form}
    claims:
      - {text: MMSE loses for k=3 at SER 1e-4, gain: ["k=3, M=8, exact", "k=3, M=8, MMSE"], at: 1.0e-4, about: 2.2}
      - {text: MMSE loses for k=2, gain: ["k=2, M=4, exact", "k=2, M=4, MMSE"], at: 1.0e-4, about: 4}
  luong-9:
    title: MMSE channel estimates at 1.5 bit/s/Hz
    csi: mmse
    curves:
      ReMO 4,3,16: {scheme: "remo:k=3,M=16,symbols=qam,design=tuned"}
      CI-IM 4,2,4: {scheme: ci-im}
      OFDM-IM-TD 4,2,4: {scheme: im-td}
      MCIK 4,2,4: {scheme: im}
    claims:
      - {text: ReMO gains on CI-IM at BER 1e-4, gain: ["ReMO 4,3,16", "CI-IM 4,2,4"], at: 1.0e-4, about: 1.5}
      - {text: ReMO gains on OFDM-IM-TD, gain: ["ReMO 4,3,16", "OFDM-IM-TD 4,2,4"], at: 1.0e-4, about: 1.5}
      - {text: ReMO gains on MCIK, gain: ["ReMO 4,3,16", "MCIK 4,2,4"], at: 1.0e-4, about: 12}
  luong-10:
    title: Peak-to-average power
    metric: ccdf
    axis: papr_db
    curves:
      OFDM: {scheme: ofdm}
      MCIK 4,2,4: {scheme: im}
      ReMO 4,2,4: {scheme: "remo:zc=0,design=tuned"}
      ReMO 4,3,4: {scheme: "remo:k=3,zc=0,design=tuned"}
      ReMO 4,2,4 with Zadoff-Chu: {scheme: "remo:design=tuned"}
      ReMO 4,3,4 with Zadoff-Chu: {scheme: "remo:k=3,design=tuned"}
    claims:
      - {text: Zadoff-Chu lowers the PAPR of 1 symbol in 1000, gain: ["ReMO 4,3,4 with Zadoff-Chu", "ReMO 4,3,4"], at: 1.0e-3, at_least: 0}
      - {text: It brings ReMO below OFDM, gain: ["ReMO 4,3,4 with Zadoff-Chu", OFDM], at: 1.0e-3, at_least: 0}
