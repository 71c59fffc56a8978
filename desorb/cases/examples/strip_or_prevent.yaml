# A soft river water passes the limit after two days in the mains. Strip the THMs, form fewer, or both?
# The figures are illustrative.
# To design for the last column of the ranking, write `minimize: capital_per_life_saved`.
format: 1
title: Strip them or form fewer
population: 35000
units:
  river:
    type: feed
    flow: 5 MGD
    pH: 7.6
    alkalinity: 65 mg/L as CaCO3
    uv254: 0.13 1/cm
    solutes: {TOC: 4.5 mg/L, bromide: 170 ug/L}
  works:
    type: choice
    from: river
    alternatives:
      strip:
        - &today {type: coagulation, coagulant: alum, current_dose: 45 mg/L, dose: 45 mg/L}
        - &caustic {type: dose, chemical: caustic, current_dose: 10 mg/L}
        - &chlorine {type: dose, chemical: hypochlorite, current_dose: 3 mg/L}
        - &aerated
          type: diffused_basin
          existing: true
          volume: 2 MG
          depth: 14 ft
          stages: 1
          oxygen_kla: 0.002 1/s
          baffle_factor: 0.5
      prevent:
        - &enhanced {type: coagulation, coagulant: alum, current_dose: 45 mg/L}
        - *caustic
        - *chlorine
        - {type: storage_tank, volume: 2 MG, baffle_factor: 0.5}
      both: [*enhanced, *caustic, *chlorine, *aerated]
  mains:
    type: thm_reactor
    from: works
    model: epa_wtp
    residence_time: 48 h
  tap:
    type: product
    from: mains
    regulation: US
    safety_margin: 20 %
    limits:
      chlorine: {min: 0.2 mg/L}
      giardia_log_inactivation: {min: 0.5}
      pH: {min: 7.2, max: 8.5}
seasons:
  basis: running_annual_average
  periods:
    cool: {days: 180, river.temperature: 15 degC}
    warm: {days: 185, river.temperature: 25 degC}
minimize: annual_cost
