units:
  well: {type: feed, flow: 30 L/s, solutes: {bromoform: 90 ug/L}}
  tower: {type: packed_column, from: well, packing: Tri-Packs 2 in, columns: 1, air_to_water: 10}
  tap: {type: product, from: tower, limits: {TTHM: 20 ug/L}}
