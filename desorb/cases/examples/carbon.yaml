# Carbon alone, against a stripper with carbon to polish. The figures and the isotherm are illustrative.
format: 1
title: Stripper and carbon, or carbon alone
population: 5000
sizes: us  # equipment in stock sizes
units:
  well:
    type: feed
    flow: 700 gpm
    temperature: 12 degC
    solutes: {TCE: 2000 ug/L}
  treatment:
    type: choice
    from: well
    alternatives:
      carbon alone: &carbon
        type: carbon_bed
        removal: 0.999
        isotherms: {TCE: {k: 28, exponent: 0.62, basis: mg}}
      stripper and carbon:  # a list is a train in series
        - type: packed_column
          packing: Tri-Packs 2 in
          height: {max: 6 m}
          off_gas: {max_ground_concentration: {TCE: 200 ug/m3}}
        - *carbon
  tap:
    type: product
    from: treatment
    limits: US
minimize: annual_cost
