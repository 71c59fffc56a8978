import math

import numpy as np
import pytest
from chemicals import iapws, interface, viscosity
from scipy import integrate, optimize, special

from desorb.properties import carbonate, compounds, contactors, dispersion, fluids, formation, hydraulics, packings
from desorb.properties.data_files import table
from desorb.properties.mass_transfer import Bed, Solute, billet_schultes, sherwood_holloway, shulman
from desorb.properties.names import known_name
from validation.asap import COMPOUNDS

WATER, AIR = fluids.water_at(293.15), fluids.air_at(293.15, 101325)


@pytest.mark.parametrize("kelvin", [274, 283.15, 298.15, 313.15, 333.15])
def test_water_and_air_agree_with_reference_formulations(kelvin):
    density = iapws.iapws95_rho(kelvin, 101325)
    assert fluids.water_density(kelvin) == pytest.approx(density, rel=1e-4)
    assert fluids.water_viscosity(kelvin) == pytest.approx(viscosity.mu_IAPWS(kelvin, density), rel=1e-3)
    assert fluids.water_surface_tension(kelvin) == pytest.approx(interface.sigma_IAPWS(kelvin), rel=1e-4)
    assert fluids.air_viscosity(kelvin) == pytest.approx(viscosity.mu_air_lemmon(kelvin, 41), rel=0.01)


@pytest.mark.parametrize("name", COMPOUNDS)
def test_estimated_diffusivities_are_near_those_of_asap(name):
    compound, (_, liquid, gas, _) = compounds.catalogue()[name], COMPOUNDS[name]
    assert compound.liquid_diffusivity(283.15) == pytest.approx(liquid, rel=0.05)
    assert compound.gas_diffusivity(283.15, 101325) == pytest.approx(gas, rel=0.05)


def test_thm_henry_constants_are_staudinger_and_roberts_at_20_degrees():
    found = [compounds.catalogue()[name].henry(293.15) for name in compounds.THMS]
    assert found == pytest.approx([0.127, 0.0762, 0.0348, 0.0179], rel=0.005)


def test_catalogues_are_sourced_and_names_are_unambiguous():
    assert all(row["source"] for name in ("compounds", "packings", "cost_index") for row in table(name))
    assert len(packings.catalogue()) >= 25
    assert {each.material for each in packings.catalogue().values()} == {"plastic", "metal", "ceramic"}
    for row in table("compounds"):
        assert {known_name(alias) for alias in row["aliases"].split(";")} == {row["name"]}
    assert all(packings.select((name,), packings.catalogue())[0].name == name for name in packings.catalogue())
    assert known_name("DIBROMOMETHANE") is None


@pytest.mark.parametrize("factor", [0.05, 0.5, 1 - 1e-9, 1, 1 + 1e-9, 1.001, 3, 500])
@pytest.mark.parametrize("units", [0.01, 2, 15])
def test_countercurrent_solves_the_column_equations(factor, units):
    # From the bottom, where the outlet is 1 and the air is clean, up to the inlet.
    top = integrate.solve_ivp(lambda _, c: c - (c - 1) / factor, (0, units), [1.0], rtol=1e-11, atol=1e-13).y[0, -1]
    assert contactors.countercurrent(factor, units) == pytest.approx(1 / top, rel=1e-7)


def test_an_endless_column_is_finite_and_stops_at_equilibrium():
    assert contactors.countercurrent(0.3, 1e6) == pytest.approx(0.7)
    assert contactors.countercurrent(30, 1e6) == 0
    assert contactors.transfer_units_needed(0.3, 0.69) == math.inf
    assert contactors.transfer_units_needed(1, 0.25) == 3


@pytest.mark.parametrize(("across", "down"), [(3.09, 1.277), (1.277, 2.55), (0.2, 9), (10, 14)])
def test_crosscurrent_series_matches_a_finite_difference_grid(across, down):
    cells = 200
    water = np.ones(cells)
    for _ in range(cells):
        air = 0.0
        for column in range(cells):
            gap = (water[column] - air) / (1 + (across + down) / (2 * cells))  # at the cell's centre
            water[column] -= gap * down / cells
            air += gap * across / cells
    assert contactors.crosscurrent(across, down) == pytest.approx(water.mean(), rel=2e-3)


def test_crosscurrent_series_is_long_enough_for_its_widest_section():
    terms, widest = np.arange(1, 2000), contactors.CROSSFLOW_WIDEST
    exact = 1 - (special.gammainc(terms, widest) * special.gammainc(terms, 300)).sum() / widest
    assert contactors.crosscurrent(widest, 300.0) == pytest.approx(exact, abs=1e-9)


@pytest.mark.parametrize("flow", np.geomspace(0.003, 300, 12))
def test_one_air_flow_has_one_pressure_gradient(flow):
    ordinates = [hydraulics.eckert_log_capacity(float(each), float(flow)) for each in np.geomspace(1e-3, 1e5, 400)]
    assert min(np.diff(ordinates)) > 0
    assert ordinates[1] - ordinates[0] == pytest.approx(math.log(1e8) / 399, rel=1e-3)  # as the square of the flow


@pytest.mark.parametrize(
    ("name", "constant", "exponent"),
    [
        ("Raschig ring 25 mm ceramic", 0.00204, 0.78),
        ("Raschig ring 50 mm ceramic", 0.00204, 0.78),
        ("Raschig ring 13 mm ceramic", 0.00333, 0.65),
        ("Berl saddle 25 mm ceramic", 0.00285, 0.72),
    ],
)
def test_sherwood_holloway_agrees_with_its_dimensionless_form(name, constant, exponent):
    """Ramm's constants for the same data, from Kolev 2006, Table 20."""
    packing, solute = packings.catalogue()[name], Solute(1.0, 2e-9, 1e-5)
    kinematic = WATER.viscosity / WATER.density
    sherwood = constant * (4 * 5 / (packing.specific_area * WATER.viscosity)) ** exponent * (kinematic / 2e-9) ** 0.5
    expected = packing.specific_area * sherwood * 2e-9 / (kinematic**2 / 9.81) ** (1 / 3)
    assert sherwood_holloway(Bed(packing, WATER, AIR, 5.0, 0.5), solute, None) == pytest.approx(expected, rel=0.06)


def test_shulman_gas_film_is_his_j_factor():
    packing = packings.catalogue()["Raschig ring 25 mm ceramic"]
    j_factor = 1.195 * (packing.sphere_diameter * 0.5 / (AIR.viscosity * (1 - packing.void_fraction))) ** -0.36
    film = j_factor * 0.5 / AIR.density / (AIR.viscosity / AIR.density / 1e-5) ** (2 / 3)
    assert shulman(Bed(packing, WATER, AIR, 3.0, 0.5), Solute(1e-9, 1e-9, 1e-5), 1.0) == pytest.approx(
        1e-9 * film, rel=1e-5
    )


def test_billet_liquid_film_equals_its_form_without_holdup():
    packing = packings.catalogue()["Pall ring 50 mm metal"]
    channel = 4 * packing.void_fraction / packing.specific_area
    film = packing.billet_liquid * (9.80665 * WATER.density / WATER.viscosity) ** (1 / 6) * (1e-9 / channel) ** 0.5
    film *= (10 / WATER.density / packing.specific_area) ** (1 / 3)
    assert billet_schultes(Bed(packing, WATER, AIR, 10.0, 1.0), Solute(1e9, 1e-9, 1e-5), 1.0) == pytest.approx(film)


def test_plume_against_a_hand_calculation():
    # Class D at 500 m: sigma y = 40 / sqrt(1.05) = 39.04 m, sigma z = 30 / sqrt(1.75) = 22.68 m.
    # exp(-0.5 (20 / 22.68)^2) = 0.6778, over pi x 3 x 39.04 x 22.68 = 8344.
    assert dispersion.ground_dilution(500.0, 20, 3, "D") == pytest.approx(0.6778 / 8344, rel=1e-3)
    # Class A spreads in straight lines, so its peak is 2 (sigma z / sigma y) / (e pi u H^2) at sigma z = H / sqrt 2.
    peak, distance, stability = dispersion.worst_dilution(10.0, 1.0, 1.0, None)
    assert (peak, distance) == pytest.approx((2 * (0.20 / 0.22) / (math.e * math.pi * 100), 35.4), rel=0.005)
    assert stability == "A"


def test_lime_dose_against_a_charge_balance_solved_for_ph():
    dose = carbonate.lime_dose(200e3, 0.0, 8.3, 11.0, 298.15) / 1e6 / 37.05  # eq/L

    def charge(ph):
        h = 10**-ph
        shares = np.array([h * h, h * 10**-6.35, 10**-16.68])
        return 4e-3 * (shares[1] + 2 * shares[2]) / shares.sum() + 1e-14 / h - h - (4e-3 + dose)

    assert optimize.brentq(charge, 7, 13) == pytest.approx(11, abs=0.01)


@pytest.mark.parametrize("plant", formation.PLANTS)
def test_athens_curves_follow_their_tables(plant):
    rows = [row for row in table("athens_kinetics") if row["plant"] == plant]
    for name, allowed in (("rate_constant", 0.2), ("halogen_loss", 0.12), ("settling", 0.07)):
        errors = [
            formation.athens_constant(plant, name, 273.15 + float(row["temperature_degC"])) / float(row[name]) - 1
            for row in rows
        ]
        assert np.sqrt(np.mean(np.square(errors))) < allowed
