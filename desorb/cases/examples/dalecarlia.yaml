# One set of towers for twelve months. Temperatures and THMs are those of the Dalecarlia plant's finished
# water in the Annual Report of Water Analysis 2019 of the Washington Aqueduct, US Army Corps of Engineers;
# non-detects count as zero. That water meets the US limit: the flow, people and target here are illustrative.
format: 1
title: Dalecarlia through 2019
population: 600000
sizes: us  # equipment in stock sizes
units:
  plant:
    type: feed
    flow: 100 MGD
    solutes: {TCM: 0, BDCM: 0, DBCM: 0, TBM: 0}  # each month sets its own
  towers:
    type: packed_column
    from: plant
    packing: [Tri-Packs 2 in, Nor-Pac 1.5 in, Nor-Pac 2 in]
  tap:
    type: product
    from: towers
    limits: {TTHM: 10 ug/L}
minimize: annual_cost
seasons:
  basis: every_period  # or running_annual_average
  periods:
    Jan:
      days: 31
      plant.temperature: 45 degF
      plant.solutes.TCM: 5.0 ug/L
      plant.solutes.BDCM: 3.4 ug/L
      plant.solutes.DBCM: 1.1 ug/L
    Feb:
      days: 28
      plant.temperature: 44 degF
      plant.solutes.TCM: 5.2 ug/L
      plant.solutes.BDCM: 3.7 ug/L
      plant.solutes.DBCM: 1.3 ug/L
    Mar:
      days: 31
      plant.temperature: 50 degF
      plant.solutes.TCM: 7.8 ug/L
      plant.solutes.BDCM: 3.6 ug/L
      plant.solutes.DBCM: 1.1 ug/L
    Apr:
      days: 30
      plant.temperature: 62 degF
      plant.solutes.TCM: 18.0 ug/L
      plant.solutes.BDCM: 8.4 ug/L
      plant.solutes.DBCM: 2.3 ug/L
    May:
      days: 31
      plant.temperature: 69 degF
      plant.solutes.TCM: 24.0 ug/L
      plant.solutes.BDCM: 5.5 ug/L
      plant.solutes.DBCM: 0.7 ug/L
    Jun:
      days: 30
      plant.temperature: 77 degF
      plant.solutes.TCM: 23.0 ug/L
      plant.solutes.BDCM: 9.2 ug/L
      plant.solutes.DBCM: 2.1 ug/L
      plant.solutes.TBM: 0.5 ug/L
    Jul:
      days: 31
      plant.temperature: 83 degF
      plant.solutes.TCM: 46.0 ug/L
      plant.solutes.BDCM: 14.0 ug/L
      plant.solutes.DBCM: 3.3 ug/L
    Aug:
      days: 31
      plant.temperature: 82 degF
      plant.solutes.TCM: 29.0 ug/L
      plant.solutes.BDCM: 14.0 ug/L
      plant.solutes.DBCM: 4.1 ug/L
    Sep:
      days: 30
      plant.temperature: 78 degF
      plant.solutes.TCM: 19.0 ug/L
      plant.solutes.BDCM: 11.0 ug/L
      plant.solutes.DBCM: 3.5 ug/L
    Oct:
      days: 31
      plant.temperature: 68 degF
      plant.solutes.TCM: 12.5 ug/L
      plant.solutes.BDCM: 9.7 ug/L
      plant.solutes.DBCM: 3.9 ug/L
    Nov:
      days: 30
      plant.temperature: 54 degF
      plant.solutes.TCM: 17.0 ug/L
      plant.solutes.BDCM: 6.8 ug/L
      plant.solutes.DBCM: 1.3 ug/L
    Dec:
      days: 31
      plant.temperature: 47 degF
      plant.solutes.TCM: 11.0 ug/L
      plant.solutes.BDCM: 5.1 ug/L
      plant.solutes.DBCM: 1.5 ug/L
