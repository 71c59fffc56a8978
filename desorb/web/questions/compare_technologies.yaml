# Replace the flow and the water with your own. Each alternative is designed, and all are ranked.
format: 1
title: Which technology?
sizes: metric
units:
  water:
    type: feed
    flow: 200 m3/h
    temperature: 15 degC
    solutes: {chloroform: 70 ug/L, bromodichloromethane: 20 ug/L, dibromochloromethane: 8 ug/L, bromoform: 2 ug/L}
  treatment:
    type: choice
    from: water
    alternatives:
      tower: {type: packed_column}
      trays: {type: tray_stripper}
      spray: {type: spray_tank, mode: recirculating}
      bubbles: {type: diffused_basin}
  tap:
    type: product
    from: treatment
    regulation: US
    safety_margin: 25 %
minimize: annual_cost
