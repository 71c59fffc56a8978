# Replace the water and the tower with your own. Nothing is left free, so desorb only rates it.
format: 1
title: My tower
units:
  water:
    type: feed
    flow: 200 m3/h
    temperature: 15 degC
    solutes: {trichloroethylene: 40 ug/L}
  tower:
    type: packed_column
    from: water
    existing: true
    packing: Tri-Packs 2 in
    columns: 1
    diameter: 1.8 m
    height: 6 m
    air_flow: 6000 m3/h
  tap:
    type: product
    from: tower
    regulation: US
