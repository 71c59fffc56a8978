population: 5000
units:
  well: {type: feed, flow: 30 L/s, solutes: {chloroform: 90 ug/L}}
  treatment:
    type: choice
    from: well
    alternatives:
      tower: {type: packed_column, packing: Tri-Packs 2 in, columns: 1}
      none: nothing
  tap: {type: product, from: treatment, limits: {TTHM: 20 ug/L}}
seasons:
  periods:
    winter: {days: 120, well.temperature: 4 degC}
    summer: {days: 245, well.temperature: 24 degC}
