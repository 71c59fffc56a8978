title: One of every unit, rated
population: 20000
units:
  raw:
    type: feed
    flow: 80 L/s
    solutes: {chloroform: 60 ug/L, TOC: 2 mg/L, chlorine: 2 mg/L, bromide: 50 ug/L, ammonia: 1 mg/L}
  contact: {type: thm_reactor, from: raw, residence_time: 4 h, kinetics: galatsi, chlorine_dose: 1 mg/L, existing: false}
  split: {type: splitter, from: contact, outlets: {treat: 0.8, bypass: null}}
  tower:
    type: packed_column
    from: split.treat
    packing: Tri-Packs 2 in
    columns: 1
    air_to_water: 30
    diameter: 2 m
    height: 5 m
    off_gas: {treatment: carbon, max_ground_concentration: {TTHM: 500 ug/m3}}
  blend: {type: mixer, from: [tower, split.bypass]}
  bubbles: {type: diffused_basin, from: blend, air_to_water: 10, depth: 3 m, volume: 100 m3, stages: 2, oxygen_kla: 0.01 1/s}
  surface: {type: surface_aerator, from: bubbles, power_density: 60 W/m3, volume: 100 m3, stages: 2}
  spray: {type: spray_tank, from: surface, droplet_diameter: 400 um, nozzle_height: 2 m, recirculation: 2, ventilation: 50}
  ammonia:
    type: ammonia_tower
    from: spray
    htu: 3 m
    liquid_loading: 0.8 kg/m2/s
    gas_to_liquid: 3
    height: 8 m
    pH: 11
    alkalinity: 100 mg/L
    wet_bulb: 15 degC
  carbon: {type: carbon_bed, from: ammonia, removal: 0.9, isotherms: {chloroform: {k: 15, exponent: 0.47, basis: mg}}}
  tap: {type: product, from: carbon, regulation: US}
