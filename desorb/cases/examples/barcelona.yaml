# Sant Joan Despí, Barcelona: case study 3 of Canosa & Martí 2018, with its flow, people and target.
format: 1
title: Sant Joan Despí, Barcelona
population: 2250000
sizes: exact  # exact, or stock sizes: us or metric
units:
  plant:
    type: feed
    flow: 330000 L/min  # or gpm, MGD, ML/d, m3/h
    temperature: 20 degC
    solutes:
      chloroform: 9.4 ug/L
      bromodichloromethane: 18.7 ug/L
      dibromochloromethane: 28.8 ug/L
      bromoform: 39.6 ug/L
  towers:
    type: packed_column
    from: plant
    # A setting is a value (fixed), a range, or a list of choices.
    air_to_water: {min: 5, max: 200}
    # packing, columns, diameter and height are left out, so desorb chooses them.
  tap:
    type: product
    from: towers
    limits: {TTHM: 21.7 ug/L}  # or a regulation's name, such as US
minimize: capital_per_life_saved
