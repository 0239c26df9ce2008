"""How long the selector takes to answer."""

import time
from statistics import median

import autotune
from autotune.problem.generators import generate

from ..published import print_table


def answers() -> None:
    recommend, instance = autotune.recommend, generate("mdg-b", 5000, 500)

    def milliseconds(**question: object) -> float:
        started = time.perf_counter()
        recommend(**question)
        return 1000 * (time.perf_counter() - started)

    sizes = {"n": 5000, "m": 500, "density": 1.0}
    rows = {
        "the first call, which reads the portfolio and the cards": milliseconds(**sizes),
        "from n, m and density": median(milliseconds(**sizes) for _ in range(50)),
        "from an instance with n = 5000": median(milliseconds(data=instance) for _ in range(50)),
    }
    print_table(("`recommend`", "time"), ((what, f"{spent:.1f} ms") for what, spent in rows.items()))
