# A tower, a spray in the tank, or air in the clearwell, and on how much of the flow?
# The figures are illustrative.
format: 1
title: Three ways to strip a town's water
population: 40000
sizes: us  # equipment in stock sizes
units:
  plant:
    type: feed
    flow: 5 MGD
    temperature: 18 degC
    solutes:
      chloroform: 62 ug/L
      bromodichloromethane: 21 ug/L
      dibromochloromethane: 9 ug/L
      bromoform: 3 ug/L
      chlorine: 0.9 mg/L
  split:
    type: splitter
    from: plant
    outlets: {treat: {min: 0.2}, bypass: null}
  treatment:
    type: choice
    from: split.treat
    alternatives:
      tower: {type: packed_column}
      spray: {type: spray_tank, mode: recirculating, nozzle_height: 2.5 m, ventilation: {max: 300}}
      bubbles: {type: diffused_basin, existing: true, volume: 800 m3, depth: 4 m}
      nothing: {type: nothing}
  blend:
    type: mixer
    from: [treatment, split.bypass]
  tap:
    type: product
    from: blend
    regulation: US
    safety_margin: 40 %
minimize: annual_cost
