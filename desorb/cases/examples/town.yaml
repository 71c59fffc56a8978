# An invented town whose THMs pass the limit beyond its tanks. Treat at the works, aerate which tanks, or both?
# It needs the extra `network`. The kinetics are illustrative.
format: 1
title: THMs in a small town
population: 14000
sizes: metric  # equipment in stock sizes
units:
  works:
    type: feed
    flow: 55 L/s
    temperature: 18 degC
    solutes: {chloroform: 27 ug/L, BDCM: 10 ug/L, DBCM: 4 ug/L, chlorine: 1.8 mg/L}
  tower: {type: packed_column, from: works, packing: Tri-Packs 2 in, optional: true}
  town:
    type: network
    from: tower
    file: town.inp
    formation: {potential: 105 ug/L, rate: 0.5 1/d}
    chlorine_decay: 0.3 1/d
    wall_decay: 0 m/d  # lined mains
    other_tanks: {type: spray_tank, optional: true}
    regulation: US
    limits: {chlorine: {min: 0.2 mg/L}}
    safety_margin: 10 %
minimize: capital
