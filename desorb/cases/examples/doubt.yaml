# San Diego's water with a margin, for `desorb uncertainty`, `desorb study` and `desorb tradeoff`.
# The distributions are illustrative.
format: 1
title: San Diego under doubt
population: 120000
sizes: us  # equipment in stock sizes
units:
  plant:
    type: feed
    flow: 15000 L/min
    temperature: 20 degC
    solutes: {chloroform: 70 ug/L, BDCM: 10 ug/L, DBCM: 2 ug/L}
  towers:
    type: packed_column
    from: plant
    packing: Tri-Packs 2 in
    height_safety_factor: 1.25  # the design counts on four fifths of the height
  tap:
    type: product
    from: towers
    limits: {TTHM: 21 ug/L}
uncertainty:
  samples: 500
  seed: 1
  inputs:
    towers.height_safety_factor: {distribution: uniform, min: 1, max: 1.1}
    towers.kla_factor: {distribution: triangular, min: 0.55, mode: 0.75, max: 1}
    plant.temperature: {distribution: normal, mean: 20 degC, sd: 3 degC}
    compounds.chloroform.henry_factor: {distribution: lognormal, median: 1, gsd: 1.15}
    compounds.chloroform.inhalation_slope: {distribution: lognormal, median: 0.0805, gsd: 2}
    cost.factors.site: {distribution: uniform, min: 0.5, max: 2}
study:
  grid:
    plant.temperature: {from: 5 degC, to: 30 degC, points: 6}
    plant.flow: [15000 L/min, 22500 L/min]
tradeoff:
  values: [60 ug/L, 45 ug/L, 30 ug/L, 21 ug/L, 10 ug/L, 5 ug/L, 2 ug/L]
