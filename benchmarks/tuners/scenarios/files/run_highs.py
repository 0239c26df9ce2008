"""HiGHS on a random weighted set covering problem: its CPU time to a proven optimum."""

import highspy
import numpy as np
from protocol import Answer, serve, timed

ROWS, COLUMNS, PER_ROW = 150, 150, 8


def solve(highs: highspy.Highs) -> bool:
    highs.run()
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def run(seed: int, number: int, bound: float, given: dict[str, str]) -> Answer:
    highs, rng = highspy.Highs(), np.random.default_rng(number)
    for name, value in {"output_flag": "false", "threads": "1", "random_seed": str(seed), **given}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses {name} = {value}")
    columns = np.arange(COLUMNS, dtype=np.int32)
    highs.addVars(COLUMNS, np.zeros(COLUMNS), np.ones(COLUMNS))
    highs.changeColsCost(COLUMNS, columns, rng.integers(10, 100, COLUMNS).astype(float))
    highs.changeColsIntegrality(COLUMNS, columns, np.full(COLUMNS, highspy.HighsVarType.kInteger))
    for _ in range(ROWS):
        highs.addRow(
            1, highspy.kHighsInf, PER_ROW, rng.choice(columns, PER_ROW, replace=False), np.ones(PER_ROW)
        )
    return timed(lambda: solve(highs), bound)


serve(run)
