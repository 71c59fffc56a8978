title: A small tower, for every job
population: 5000
units:
  well: {type: feed, flow: 30 L/s, solutes: {chloroform: 90 ug/L}}
  tower: {type: packed_column, from: well, packing: [Tri-Packs 2 in, Nor-Pac 2 in], columns: 1}
  tap: {type: product, from: tower, limits: {TTHM: 20 ug/L}}
study:
  grid: {well.temperature: [10 degC, 20 degC]}
uncertainty:
  samples: 10
  inputs:
    tower.kla_factor: {distribution: uniform, min: 0.6, max: 0.9}
tradeoff: {values: [40 ug/L, 10 ug/L]}
