# THMs form in the Galatsi plant, are stripped in its clearwell, and form again in the mains.
# Flow, kinetics, TOC and total halogen are from Golfinopoulos & Arhonditsis 2002 (September 1994).
# The bromide share, the population, the mains and the limits are assumptions.
format: 1
title: Galatsi, Athens, from raw water to tap
population: 1000000
units:
  raw:
    type: feed
    flow: 360000 m3/d
    temperature: 22.75 degC
    pH: 7.42
    solutes: {TOC: 1.2 mg/L, chlorine: 2.9 mg/L, bromide: 0.1 mg/L}
  plant:
    type: thm_reactor
    from: raw
    residence_time: 3.75 h
    kinetics: galatsi
    time_course: true
  clearwell:
    type: diffused_basin
    from: plant
    volume: 15000 m3
    depth: 3 m
    existing: true
    chlorine_decay: 0.03 1/h
  mains:
    type: thm_reactor
    from: clearwell
    model: epa_wtp
    residence_time: 24 h
    halogen_loss: 0.03 1/h
  tap:
    type: product
    from: mains
    limits:
      TTHM: 40 ug/L
      chlorine: {min: 0.2 mg/L}
minimize: annual_cost
