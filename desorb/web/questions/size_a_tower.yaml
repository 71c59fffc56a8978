# Replace the flow and the water with your own. Whatever is left out of the tower, desorb chooses.
format: 1
title: A new tower
sizes: metric
units:
  water:
    type: feed
    flow: 200 m3/h
    temperature: 15 degC
    solutes: {chloroform: 70 ug/L, bromodichloromethane: 20 ug/L, dibromochloromethane: 8 ug/L, bromoform: 2 ug/L}
  tower:
    type: packed_column
    from: water
  tap:
    type: product
    from: tower
    regulation: US
    safety_margin: 25 %
minimize: annual_cost
