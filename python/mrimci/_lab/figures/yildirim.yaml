# SPDX-License-Identifier: GPL-3.0-or-later
source: Yildirim, Basar and Altunbas 2021, CIOD-MBM
defaults: {axis: ebn0_db, levels: [-4, 2, 34], floor: 1.0e-5, errors: 500, max_bits: 5.0e+7}
figures:
  yildirim-2:
    title: Four receive antennas
    theory: bound
    max_bits: 1.0e+7
    floor: 1.0e-4
    curves:
      I, 4 bit/s/Hz: {scheme: "ciod-mbm1:nt=4,nrf=3,nr=4"}
      II, 4 bit/s/Hz: {scheme: "ciod-mbm2:nt=4,nrf=1,nr=4"}
      I, 4.5 bit/s/Hz: {scheme: "ciod-mbm1:nt=4,nrf=2,M=8,nr=4"}
      II, 4.5 bit/s/Hz: {scheme: "ciod-mbm2:nt=4,nrf=2,nr=4"}
      I, 6.5 bit/s/Hz: {scheme: "ciod-mbm1:nt=8,nrf=3,M=16,nr=4"}
      II, 6.5 bit/s/Hz: {scheme: "ciod-mbm2:nt=8,nrf=4,nr=4", max_bits: 3.0e+6}
    claims:
      - {text: II gains on I at 4 bit/s/Hz and BER 1e-3, gain: ["II, 4 bit/s/Hz", "I, 4 bit/s/Hz"], at: 1.0e-3, about: 0}
      - {text: II gains on I at 4.5 bit/s/Hz, gain: ["II, 4.5 bit/s/Hz", "I, 4.5 bit/s/Hz"], at: 1.0e-3, at_least: 0}
      - {text: II gains on I at 6.5 bit/s/Hz, gain: ["II, 6.5 bit/s/Hz", "I, 6.5 bit/s/Hz"], at: 1.0e-3, at_least: 0}
  yildirim-3:
    title: Two receive antennas, 4 bit/s/Hz
    curves:
      CIOD-MBM I: {scheme: "ciod-mbm1:nt=4,nrf=3"}
      CIOD-MBM II: {scheme: "ciod-mbm2:nt=4,nrf=1"}
      CIOD: {scheme: "ciod:M=16"}
      CIOD-SM: {scheme: "ciod-sm:nt=4,M=8"}
      MBM: {scheme: "mbm:nrf=2,M=4"}
      SIMO: {scheme: "simo:M=16"}
    claims:
      - {text: I gains on CIOD at BER 1e-5, gain: [CIOD-MBM I, CIOD], at: 1.0e-5, about: 5}
      - {text: I gains on MBM, gain: [CIOD-MBM I, MBM], at: 1.0e-5, about: 10}
      - {text: I gains on SIMO, gain: [CIOD-MBM I, SIMO], at: 1.0e-5, about: 10}
      - {text: I gains on CIOD-SM, gain: [CIOD-MBM I, CIOD-SM], at: 1.0e-5, about: 10}
