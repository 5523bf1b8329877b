"""The runs that active learning needs, beside those of the published methods."""

from statistics import median

from tests.benchmarks.slow_problems import PROBLEMS, study_of
from tests.benchmarks.timing import check, row

# The goal for the median of the calls, and the number of seeds.
GOALS = {
    "four branches": (80, 20),
    "oscillator": (55, 20),
    "truss": (130, 20),
    "oscillator, rare": (200, 3),
    "oscillator, very rare": (200, 3),
    "Rastrigin": (500, 1),
}


def rows():
    for name, (goal, seeds) in GOALS.items():
        function, variables, truth, published = PROBLEMS[name]
        calls, errors = [], []
        for seed in range(seeds):
            fast = study_of(function, variables).emulate(calls=max(goal, 200), seed=seed)
            pf = fast.failure_probability(cov=0.01).pf
            check(pf, truth, 0.05, f"{name}, seed {seed}")
            calls.append(fast.emulation.calls)
            errors.append(abs(pf / truth - 1))
        span = " to ".join(map(str, sorted({min(calls), max(calls)})))
        ours = f"{span} runs, error up to {max(errors):.1%}"
        job, theirs = f"Emulator, {name} (seeds: {seeds})", f"published: {published} runs"
        yield row(job, ours, theirs, median(calls), goal, unit="runs", at_most=True)
