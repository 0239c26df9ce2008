"""A table is read alike from a file, from Parquet, and as a DataFrame of pandas or polars."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform
from sklearn.datasets import load_wine

import autotune

COLUMNS = {
    "name": lambda rng, n: [f"item_{k}" for k in rng.permutation(n)],
    "accession": lambda rng, n: rng.permutation(5000)[:n],
    "serial": lambda rng, n: np.arange(n) + 1,
    "mass": lambda rng, n: rng.lognormal(5, 1, n).round(2),
    "ph": lambda rng, n: rng.uniform(4, 9, n).round(1),
    "count": lambda rng, n: rng.poisson(4, n),
    "height": lambda rng, n: np.where(np.arange(n) == 2, np.nan, rng.random(n).round(4)),
    "depth": lambda rng, n: np.where(np.arange(n) == 4, -999, rng.random(n).round(4)),
    "soil": lambda rng, n: rng.choice(["clay", "sand", "loam"], n),
    "wild": lambda rng, n: rng.random(n) < 0.5,
    "day": lambda rng, n: pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(0, 4, n), "D"),
    "lat": lambda rng, n: rng.uniform(-80, 80, n).round(4),
    "lon": lambda rng, n: rng.uniform(-170, 170, n).round(4),
}


def outcome(data):
    try:
        instance = autotune.load(data, 2)
    except autotune.InputError as error:
        return str(error).rpartition(": ")[2]
    return instance.matrix.tolist(), instance.labels and list(map(str, instance.labels))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=80)
@given(
    st.lists(st.sampled_from(list(COLUMNS)), min_size=1, unique=True), st.integers(13, 30), st.integers(0, 99)
)
def test_every_form_of_a_table_gives_the_same_instance(tmp_path, names, n, seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({name: COLUMNS[name](rng, n) for name in names})
    frame.to_csv(tmp_path / "table.csv", index=False, na_rep="NA")
    frame.to_parquet(tmp_path / "table.parquet")
    expected = outcome(tmp_path / "table.csv")
    for data in frame, pl.from_pandas(frame), tmp_path / "table.parquet", frame.convert_dtypes():
        assert outcome(data) == expected


def test_wine_is_scaled_unless_it_is_bare_or_the_metric_is_named():
    wine = load_wine(as_frame=True).data
    np.testing.assert_allclose(autotune.load(wine, 2).matrix, squareform(pdist(wine / wine.std(ddof=0))))
    for data, metric in (wine.to_numpy(), None), (pd.DataFrame(wine.to_numpy()), None), (wine, "euclidean"):
        np.testing.assert_allclose(autotune.load(data, 2, metric=metric).matrix, squareform(pdist(wine)))


def test_a_frame_of_places_is_measured_in_km():
    frame = pd.DataFrame({"lat": [0.0, 90.0], "lon": [0.0, 120.0]})
    assert autotune.load(frame, 2).value([0, 1]) == pytest.approx(6371 * np.pi / 2)


@pytest.mark.parametrize("kind", [bool, np.uint8, float])
@pytest.mark.parametrize("form", [np.asarray, pd.DataFrame, pl.DataFrame])
def test_many_bits_are_fingerprints(kind, form):
    bits = np.random.default_rng(0).random((9, 64)) < 0.2
    np.testing.assert_allclose(
        autotune.load(form(bits.astype(kind)), 2).matrix, squareform(pdist(bits, "jaccard"))
    )
