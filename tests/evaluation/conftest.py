import pytest

from ssvep_speller.acquisition.simulation.eeg.cohort import simulate_cohort
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.schema.simulation import SimulationSettings


@pytest.fixture(scope="session")
def cohort():
    """Three people with a strong response, each wet and then dry, three blocks of the pad."""
    layout = load_layout("keypad12")
    return list(simulate_cohort(SimulationSettings(response=2), layout, 3, 3, 0.8, electrodes=("wet", "dry")))
