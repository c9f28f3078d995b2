# SPDX-License-Identifier: GPL-3.0-or-later
source: Song et al. 2026, MRIM-CI-OFDM
defaults: {channel: "taps:L=10", levels: [0, 2, 44], floor: 2.0e-5}
figures:
  song-3:
    title: Detectors
    curves:
      exhaustive ML: {scheme: mrim, detector: exhaustive, max_bits: 3.0e+6, floor: 5.0e-4}
      low-complexity ML: {scheme: mrim, theory: bound, errors: 20000}
      Max-Log: {scheme: mrim, detector: maxlog, errors: 20000}
    claims:
      - {text: Max-Log loses to ML at BER 1e-3, gain: [low-complexity ML, Max-Log], at: 1.0e-3, at_most: 0.2}
  song-4:
    title: 1.25 bit/s/Hz
    curves:
      MRIM 4,2,2,4: {scheme: "mrim:M=2,W=4"}
      RIM-CI 4,2,4: {scheme: rim-ci}
      RIQIM 4,3,2: {scheme: "riqim:k=3,M=2"}
      CI-IM 8,4,2: {scheme: "ci-im:n=8,k=4,M=2"}
      IM 4,3,2: {scheme: "im:k=3,M=2"}
    claims:
      - {text: SNR that MRIM needs for BER 1e-3, needs: "MRIM 4,2,2,4", at: 1.0e-3, about: 13}
      - {text: MRIM gains on RIM-CI, gain: ["MRIM 4,2,2,4", "RIM-CI 4,2,4"], at: 1.0e-3, about: 3}
      - {text: MRIM gains on CI-IM, gain: ["MRIM 4,2,2,4", "CI-IM 8,4,2"], at: 1.0e-3, about: 3}
      - {text: MRIM gains on RIQIM, gain: ["MRIM 4,2,2,4", "RIQIM 4,3,2"], at: 1.0e-3, about: 3}
      - {text: MRIM gains on IM, gain: ["MRIM 4,2,2,4", "IM 4,3,2"], at: 1.0e-3, at_least: 5}
  song-5:
    title: 1.75 bit/s/Hz
    curves:
      MRIM 4,2,4,4: {scheme: "mrim:W=4"}
      RIM-CI 4,3,4: {scheme: "rim-ci:k=3"}
      RIQIM 8,4,4: {scheme: "riqim:n=8,k=4", max_bits: 3.0e+7, floor: 1.0e-4}
      IQIM 4,3,2: {scheme: "iqim:k=3,M=2"}
      CI-IM 8,4,4: {scheme: "ci-im:n=8,k=4"}
      IM 8,4,4: {scheme: "im:n=8,k=4"}
    claims:
      - {text: MRIM gains on IM at BER 1e-3, gain: ["MRIM 4,2,4,4", "IM 8,4,4"], at: 1.0e-3, about: 2}
      - {text: RIQIM gains on MRIM, gain: ["RIQIM 8,4,4", "MRIM 4,2,4,4"], at: 1.0e-3, between: [2, 3]}
  song-6:
    title: Modes, for n=8, k=4, M=4
    errors: 20000
    curves:
      W=1: {scheme: "mrim:n=8,k=4,W=1"}
      W=2: {scheme: "mrim:n=8,k=4,W=2"}
      W=4: {scheme: "mrim:n=8,k=4,W=4"}
      RIM-CI: {scheme: "rim-ci:n=8,k=4"}
    claims:
      - {text: W=2 loses to W=1 at BER 1e-3, gain: [W=1, W=2], at: 1.0e-3, at_most: 0.5}
  song-7:
    title: Modes, for n=4, k=2, M=4
    curves:
      W=1: {scheme: "mrim:W=1"}
      W=2: {scheme: "mrim:W=2"}
      W=4: {scheme: "mrim:W=4"}
    claims:
      - {text: W=4 loses to W=2 at BER 1e-3, gain: [W=2, W=4], at: 1.0e-3, about: 5}
      - {text: W=2 gains on W=1 at BER 1e-4, gain: [W=2, W=1], at: 1.0e-4, at_least: 0}
  song-8:
    title: Cluster sizes
    curves:
      4,2,4,2 (1.5 bit/s/Hz): {scheme: mrim}
      8,4,4,2 (1.5 bit/s/Hz): {scheme: "mrim:n=8,k=4"}
      4,2,16,2 (2.5 bit/s/Hz): {scheme: "mrim:M=16"}
      8,4,16,2 (2.5 bit/s/Hz): {scheme: "mrim:n=8,k=4,M=16"}
    claims:
      - text: n=8 gains on n=4 at 2.5 bit/s/Hz and BER 1e-3
        gain: ["8,4,16,2 (2.5 bit/s/Hz)", "4,2,16,2 (2.5 bit/s/Hz)"]
        at: 1.0e-3
        about: 2
  song-9:
    title: Achievable rate
    metric: rate
    axis: ebn0_db
    levels: [-15, 2.5, 30]
    curves:
      MRIM 4,2,8,4: {scheme: "mrim:M=8,W=4"}
      RIQIM 4,2,8: {scheme: "riqim:M=8"}
      CI-IM 4,2,8: {scheme: "ci-im:M=8"}
      IM 4,2,8: {scheme: "im:M=8"}
    claims:
      - {text: "MRIM's rate at high SNR, in bit/s/Hz", value: "MRIM 4,2,8,4", at: 30, between: [2.2, 2.3]}
      - {text: "MRIM's rate at an Eb/N0 of 0 dB", value: "MRIM 4,2,8,4", at: 0, between: [1.9, 2.1]}
  song-10:
    title: Ranks of error events, for n=4, k=2, M=4
    metric: share
    axis: rank
    curves:
      W=1: {scheme: "mrim:W=1"}
      W=2: {scheme: "mrim:W=2"}
      W=4: {scheme: "mrim:W=4"}
    claims:
      - {text: Share of rank 6 for W=1, value: W=1, at: 6, between: [0.585, 0.625]}
      - {text: Share of rank 6 for W=4, value: W=4, at: 6, between: [0.585, 0.625]}
      - {text: Share of rank 8 for W=2, value: W=2, at: 8, between: [0.12, 0.14]}
      - {text: Share of rank 2 for W=1, value: W=1, at: 2, at_most: 0.03}
  song-11:
    title: Ranks of error events, by activation ratio
    metric: share
    axis: rank
    curves:
      MRIM 4,1,4,2: {scheme: "mrim:k=1"}
      MRIM 4,2,4,2: {scheme: "mrim:k=2"}
      MRIM 4,3,4,2: {scheme: "mrim:k=3"}
      RIM-CI 4,3,4: {scheme: "rim-ci:k=3"}
      RIQIM 4,3,4: {scheme: "riqim:k=3"}
  song-12:
    title: Errors in the channel estimate
    levels: [0, 4, 40]
    curves:
      MRIM, exact: {scheme: mrim}
      MRIM, variance 0.01: {scheme: mrim, csi: "additive:var=0.01"}
      MRIM, variance 0.05: {scheme: mrim, csi: "additive:var=0.05"}
      CI-IM, exact: {scheme: ci-im}
      CI-IM, variance 0.01: {scheme: ci-im, csi: "additive:var=0.01"}
      CI-IM, variance 0.05: {scheme: ci-im, csi: "additive:var=0.05"}
