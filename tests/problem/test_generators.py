import numpy as np
import pytest

import autotune
from autotune.cli.generate import FAMILY_HELP
from autotune.formats.writers import write_mdplib
from autotune.problem.generators import FAMILIES, GraphFamily, generate

GRAPHS = [name for name, family in FAMILIES.items() if isinstance(family, GraphFamily)]


@pytest.mark.parametrize("density", [None, 0.2])
@pytest.mark.parametrize("family", FAMILIES)
def test_what_is_written_reads_back_as_the_same_instance(tmp_path, family, density):
    instance = generate(family, 40, 7, density, seed=3)
    write_mdplib(instance, tmp_path / "instance.txt")
    back = autotune.load(tmp_path / "instance.txt", objective=instance.objective)
    assert np.array_equal(back.matrix, instance.matrix)
    assert (back.m, back.fingerprint) == (7, instance.fingerprint)


@pytest.mark.parametrize("family", FAMILIES)
def test_seed_and_density_decide(family):
    first, again, other = (generate(family, 41, 5, 0.25, seed) for seed in (1, 1, 2))
    assert first.fingerprint == again.fingerprint != other.fingerprint
    assert first.density == 0.25 or family in GRAPHS
    assert family in FAMILY_HELP


@pytest.mark.parametrize(
    ("family", "low", "high"),
    [("mdg-a", 0, 10), ("mdg-c", 0, 1000), ("som", 0, 9), ("bqp", -100, 100), ("palubeckis", 1, 100)],
)
def test_integer_families_span_their_published_ranges(family, low, high):
    pairs = generate(family, 300, 30).matrix[np.triu_indices(300, 1)]
    assert set(pairs) == set(range(low, high + 1))


@pytest.mark.parametrize("family", GRAPHS)
def test_a_graph_has_its_clique_and_about_its_density(family, truth):
    for n, m, density in (2, 2, None), (5, 5, 0.5), (12, 2, 1), (14, 6, 0.1), (14, 5, None):
        d = generate(family, n, m, density).matrix
        assert set(d.flat) == {0, 1} and truth.optimum(d, m, "max-min") == 1
    for density in 0.5, 0.85:
        assert generate(family, 400, 25, density).density == pytest.approx(density, abs=0.03)


def test_usual_densities_and_objectives():
    assert generate("bqp", 100, 40).density == 0.1
    assert [name for name in FAMILIES if generate(name, 5, 2).objective == "max-min"] == ["geo", "ran"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("mdga", 10, 2), 'Did you mean "mdg-a"'),
        (("som", 10, 11), "m = 11 with n = 10"),
        (("som", 1, 1), "n = 1"),
        (("som", 10**9, 2), "limit"),
        (("gkd", 10**9, 2), "limit"),
        (("som", 10, 2, 0), "density"),
        (("som", 10, 2, float("nan")), "density"),
        (("som", 10, 2, None, -1), "seed"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(autotune.InputError, match=message):
        generate(*arguments)


def test_a_file_too_large_to_read_back_is_not_written(tmp_path):
    with pytest.raises(autotune.InputError, match="limit of 1024 MB"):
        write_mdplib(generate("gkd", 15_000, 10), tmp_path / "huge.txt")
    assert not list(tmp_path.iterdir())


def test_the_command_writes_a_packed_file(cli, tmp_path):
    done = cli("generate", "geo", "-n", 20, "-m", 4, "--seed", 5, "--out", "geo.txt.xz")
    assert (done.returncode, done.stdout) == (0, "")
    assert "--objective max-min" in done.stderr
    assert np.array_equal(
        autotune.load(tmp_path / "geo.txt.xz").matrix, generate("geo", 20, 4, seed=5).matrix
    )
