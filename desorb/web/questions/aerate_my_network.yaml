# Use your own EPANET file in place of the example's, and replace the water and the kinetics. It gives the flow.
format: 1
title: Which tanks to aerate?
units:
  works:
    type: feed
    temperature: 18 degC
    solutes: {chloroform: 27 ug/L, bromodichloromethane: 10 ug/L, dibromochloromethane: 4 ug/L}
  tower:
    type: packed_column
    from: works
    packing: Tri-Packs 2 in
    optional: true
  network:
    type: network
    from: tower
    file: town.inp
    formation: {potential: 105 ug/L, rate: 0.5 1/d}
    other_tanks: {type: spray_tank, optional: true}
    regulation: US
    safety_margin: 10 %
minimize: annual_cost
