# A spray system for a storage tank that stands already. The figures are illustrative.
format: 1
title: Spray retrofit of a storage tank
population: 8000
sizes: us  # equipment in stock sizes
units:
  main:
    type: feed
    flow: 1 MGD
    temperature: 18 degC
    solutes:
      chloroform: 62 ug/L
      bromodichloromethane: 21 ug/L
      dibromochloromethane: 9 ug/L
      bromoform: 3 ug/L
      chlorine: 0.9 mg/L
  tank:
    type: spray_tank
    from: main
    mode: recirculating
    nozzle_height: 6 ft  # above the highest water level
    level_swing: 7 ft
    ventilation: {max: 300}  # air over water flow; or a flow, such as 2000 cfm
    # droplet_diameter and recirculation are left out, so desorb chooses them.
  tap:
    type: product
    from: tank
    regulation: US
    safety_margin: 30 %
    limits: {chlorine: {min: 0.2 mg/L}}
minimize: annual_cost
