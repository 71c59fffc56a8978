format: 1
title: Hill Road
population: 12000
sizes: us
units:
  main:
    type: feed
    flow: 1.5 MGD
    temperature: 18 degC
    samples: {file: lab.csv, site: Hill Road}
  treatment:
    type: choice
    from: main
    alternatives:
      tower: {type: packed_column}
      spray: {type: spray_tank, mode: recirculating, nozzle_height: 8 ft, ventilation: {max: 300}}
      nothing: {type: nothing}
  tap:
    type: product
    from: treatment
    regulation: US
    safety_margin: 20 %
minimize: annual_cost
study:
  grid:
    main.temperature: [4 degC, 11 degC, 18 degC, 25 degC]
