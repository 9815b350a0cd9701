import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.simulation import rlc_transfer
from estimation.simulation.segment import Circuit, Waves, Windkessel

sizes = st.floats(0.05, 5)


@given(sizes, sizes, sizes, sizes)
def test_the_rlc_function_is_the_divider_that_its_circuit_makes(frequency_hz, resistance, inertance, compliance):
    jw = 2j * np.pi * frequency_hz
    z = np.sqrt((resistance + jw * inertance) / (jw * compliance))
    parallel = 1 / (jw * compliance + 1 / z)
    found = rlc_transfer(frequency_hz, resistance=resistance, inertance=inertance, compliance=compliance)
    assert found == pytest.approx(parallel / (resistance + jw * inertance + parallel))


def test_a_lossless_rlc_section_passes_a_steady_pressure_and_lags_a_quarter_turn_at_resonance():
    assert rlc_transfer([0, 1 / (2 * np.pi)], resistance=0, inertance=4, compliance=0.25) == pytest.approx([1, -1j])


@given(sizes, sizes, sizes, sizes)
def test_the_segment_agrees_with_a_ladder_of_masses_and_springs(frequency_hz, impedance, inlet, valve):
    jw, sections, delay_s = 2j * np.pi * frequency_hz, 2000, 0.05
    reservoir = 1 / (1 / valve + jw * 2)
    pressure, flow = inlet + reservoir, 1
    half_mass, spring = jw * impedance * delay_s / sections / 2, jw * delay_s / impedance / sections
    for _ in range(sections):
        pressure += half_mass * flow
        flow += spring * pressure
        pressure += half_mass * flow
    pumped = flow + jw * 0.1 * pressure
    waves = Waves(Circuit(0.1, impedance, delay_s, Windkessel(inlet, 2, valve)), frequency_hz)
    assert waves.pressure(0) == pytest.approx(pressure / pumped, rel=1e-3)
    assert waves.pressure(1) == pytest.approx((inlet + reservoir) / pumped, rel=1e-3)
    # A passive circuit is reciprocal.
    assert waves.pressure_from_reservoir(0) == pytest.approx(reservoir / pumped, rel=1e-3)
