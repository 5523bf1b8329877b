"""What an emulator is trained for over a life, and what its doubt does to that probability."""

from __future__ import annotations

import numpy as np

from bwprob.emulation import Bounds, Question, bounds, simulated_bounds
from bwprob.lifetime._plan import calendar, life_years, make_plan
from bwprob.lifetime._tally import Simulation
from bwprob.methods import SETTINGS
from bwprob.model import Model, Target


def question_of(model: Model, target: Target, years: int | None = None) -> Question:
    """Failure over the years, by default the design life. With neither, it is in one draw."""
    lasting = model.states_of(target) or model.evidence or len(model.groups_of(target)) > 1
    if years is None and "design_life" not in model.folded and not lasting:
        return Question(model, [(target, None)], np.ones(1))
    plan = make_plan(model, target)
    parts = [(part.target, part.group) for part in plan.parts]
    return Question(model, parts, calendar(model, life_years(model, years)), plan.combine)


def emulator_bounds(model: Model, target: Target, years: int, pf: float, seed: int) -> Bounds:
    """The bounds that the emulators leave on a probability of about ``pf``."""
    question = question_of(model, target, years)
    if not model.states_of(target):
        return bounds(question)
    failures, most = SETTINGS.doubt_lives
    lives = int(min(failures / pf, most)) if pf else most

    def probability(shifted: Model) -> float:
        tally = Simulation(shifted, target, years, seed, detailed=False).run(lives)
        return tally.pf

    return simulated_bounds(question, probability)
