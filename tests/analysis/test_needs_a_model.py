import pytest

import epilab as el

ARGUMENTS = {
    "report": (),
    "positivity": (),
    "invariant_region": (),
    "boundedness": (),
    "disease_free": (),
    "r0": (),
    "equilibria": (),
    "jacobian": (),
    "likely_typos": (),
    "growth_rate": (),
    "doubling_time": (),
    "routh_hurwitz": (),
    "gershgorin": (),
    "second_compound": (),
    "lozinskii": (),
    "li_muldowney": (),
    "lyapunov": (),
    "sensitivity": (),
    "prcc": (),
    "critical_value": ("beta",),
    "bifurcation": ("beta", (0, 1)),
    "r0_grid": ({"beta": (0, 1), "gamma": (1, 2)},),
    "sweep": ({"beta": [1, 2]},),
    "scenarios": ({"no action": {}}, 10),
}


@pytest.mark.parametrize("name", ARGUMENTS)
def test_what_is_not_a_model_is_refused(name):
    for given in (el.models.sir, None, "S' = -S"):
        with pytest.raises(el.EpilabError, match="Give a model"):
            getattr(el, name)(given, *ARGUMENTS[name])
