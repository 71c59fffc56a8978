# Example 1 of Huang & Shang: a production tower rated from one pilot run.
# Leave `height` out to have the tower designed instead.
format: 1
title: TCE tower from a pilot run
compounds:
  TCE: {henry: 0.415}
units:
  well:
    type: feed
    flow: 45 gpm
    solutes: {TCE: 5700 ppb}
  tower:
    type: packed_column
    from: well
    packing: Tri-Packs No.1
    columns: 1
    diameter: 2 ft
    height: 5.49 m
    air_to_water: 100
    pilot:
      - height: 2.59 m
        air_to_water: 160
        inlet: {TCE: 2300 ppb}
        outlet: {TCE: 190 ppb}
  sewer:
    type: product
    from: tower
    limits: {TCE: 100 ppb}
