# SPDX-License-Identifier: GPL-3.0-or-later
# The paper prints no gains, so its claims are that each gain is above zero.
source: Choi, Jin and Park 2025, two-layer coding
defaults: {metric: fer, floor: 3.0e-3, errors: 200}
figures:
  choi-4:
    title: dm 4,2,16 at rate 0.6
    scheme: "dm:n=4,k=2,M=16"
    levels: [11, 0.2, 15]
    curves:
      OLC: {code: "olc:rate=0.6"}
      TLC: {code: "tlc:rate=0.6,k1=70"}
      TLC, automatic split: {code: "tlc:rate=0.6"}
    claims:
      - &tlc_wins {text: TLC gains on OLC at FER 1e-2, gain: [TLC, OLC], at: 1.0e-2, at_least: 0}
    figures_of_note: &automatic
      - {text: SNR that the automatic split needs for FER 1e-2, needs: "TLC, automatic split", at: 1.0e-2}
      - {text: Its gain on OLC, gain: ["TLC, automatic split", OLC], at: 1.0e-2}
  choi-5:
    title: dm 8,2,16 at rate 0.6
    scheme: "dm:n=8,k=2,M=16"
    levels: [11.4, 0.2, 15]
    curves:
      OLC: {code: "olc:rate=0.6"}
      TLC: {code: "tlc:rate=0.6,k1=4"}
      TLC-FLP: {code: "tlc:rate=0.6,k1=26,alpha=16"}
      TLC, automatic split: {code: "tlc:rate=0.6"}
    claims:
      - *tlc_wins
      - &flp_wins {text: FLP gains on TLC, gain: [TLC-FLP, TLC], at: 1.0e-2, at_least: 0}
    figures_of_note: *automatic
  choi-6:
    title: dm 8,4,4 at rate 0.5
    scheme: "dm:n=8,k=4,M=4"
    levels: [5.8, 0.2, 10]
    curves:
      OLC: {code: "olc:rate=0.5"}
      TLC: {code: "tlc:rate=0.5,k1=32"}
      TLC-FLP: {code: "tlc:rate=0.5,k1=50,alpha=20"}
      TLC, automatic split: {code: "tlc:rate=0.5"}
    claims: [*tlc_wins, *flp_wins]
    figures_of_note: *automatic
