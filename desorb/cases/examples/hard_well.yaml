# A hard well water with TCE. Air takes out its CO2 too, so the pH rises and calcite scales.
# A tower or trays, and is CO2 needed after them? The figures are illustrative.
format: 1
title: A hard well with TCE
population: 4000
sizes: us  # equipment in stock sizes
units:
  well:
    type: feed
    flow: 350 gpm
    temperature: 12 degC
    pH: 7.1
    alkalinity: 280 mg/L as CaCO3
    calcium: 95 mg/L
    tds: 560 mg/L
    iron: 0.1 mg/L
    solutes: {TCE: 45 ug/L}
  stripper:
    type: choice
    from: well
    alternatives:
      tower: {type: packed_column, packing: [Tri-Packs 2 in, Nor-Pac 2 in]}
      trays: {type: tray_stripper, tray_efficiency: 0.5}  # ask the maker for this figure
  recarbonation:
    type: dose
    from: stripper
    chemical: CO2
    optional: true
  tap:
    type: product
    from: recarbonation
    regulation: US
    safety_margin: 50 %
    limits:
      pH: {min: 6.5, max: 8.5}
      calcite_saturation_index: {min: 0, max: 0.3}
minimize: annual_cost
