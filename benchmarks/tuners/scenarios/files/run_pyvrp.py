"""PyVRP on a random capacitated routing problem: the cost of its best routes after a fixed CPU time."""

import time

import numpy as np
import pyvrp
from protocol import Answer, serve
from pyvrp.search import NeighbourhoodParams, PerturbationParams

CLIENTS, CAPACITY, SECONDS = 200, 100, 0.25


def problem(number: int) -> pyvrp.ProblemData:
    rng = np.random.default_rng(number)
    places = rng.integers(1000, size=(CLIENTS + 1, 2))
    distances = np.linalg.norm(places[:, None] - places, axis=2).round().astype(int)
    clients = [pyvrp.Client(k, delivery=[int(rng.integers(1, 20))]) for k in range(1, CLIENTS + 1)]
    locations, vehicles = [pyvrp.Location(*each) for each in places], [pyvrp.VehicleType(CLIENTS, [CAPACITY])]
    return pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], vehicles, [distances], [0 * distances])


def run(seed: int, number: int, _: None, given: dict[str, str]) -> Answer:
    value = {name: float(text) for name, text in given.items()}
    params = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(
            history_length=int(value["history"]), exhaustive_on_best=bool(value["exhaustive"])
        ),
        penalty=pyvrp.PenaltyParams(
            int(value["updates"]), value["increase"], value["decrease"], value["feasible"]
        ),
        neighbourhood=NeighbourhoodParams(num_neighbours=int(value["neighbours"])),
        perturbation=PerturbationParams(int(value["fewest"]), int(value["most"])),
    )
    data, started = problem(number), time.process_time()
    result = pyvrp.solve(data, lambda _: time.process_time() > started + SECONDS, seed, False, params=params)
    one_route_each = 2 * int(data.distance_matrix(0)[0].sum())
    return result.cost() if result.is_feasible() else one_route_each, SECONDS


serve(run)
