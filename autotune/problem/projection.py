"""Items in the plane, for a picture: on their own two coordinates, or else projected."""

from typing import NamedTuple

import numpy as np

from autotune.problem.instance import Instance
from autotune.problem.points import Points

LANDMARKS = 200


class Projection(NamedTuple):
    positions: np.ndarray  # x and y for each item
    axes: tuple[str, str]
    aspect: float  # the length of a unit of y, in units of x


def lay_out(instance: Instance, items: np.ndarray) -> Projection:
    points = instance.distances
    if isinstance(points, Points) and points.metric.name == "haversine":
        return _map(points.rows(items))
    if isinstance(points, Points) and points.shape[1] == 2 and points.metric.name != "cosine":
        return _own_coordinates(instance, points, items)
    return _principal_coordinates(instance, items)


def _map(sphere: np.ndarray) -> Projection:
    """The map is cut at the date line, unless the items lie on both sides of it."""
    latitude, longitude = np.degrees(
        [np.arcsin(sphere[:, 2].clip(-1, 1)), np.arctan2(sphere[:, 1], sphere[:, 0])]
    )
    if np.ptp(longitude % 360) < np.ptp(longitude) - 90:
        longitude %= 360
    middle = np.radians(min(abs(latitude.min() + latitude.max()) / 2, 70))
    return Projection(
        np.column_stack([longitude, latitude]), ("Longitude", "Latitude"), 1 / float(np.cos(middle))
    )


def _own_coordinates(instance: Instance, points: Points, items: np.ndarray) -> Projection:
    """Under the names and in the units of the table's columns, where those can be told."""
    positions, names, units = points.rows(items).copy(), ["First coordinate", "Second coordinate"], [1.0, 1.0]
    columns = {} if instance.rows is None else _numeric_columns(instance, items)
    for axis in range(2):
        own = positions[:, axis]
        for name, values in columns.items() if np.ptp(own) else ():
            if np.allclose(
                (values - values.min()) * np.ptp(own),
                (own - own.min()) * np.ptp(values),
                atol=1e-6 * np.ptp(own) * np.ptp(values),
            ):
                names[axis], units[axis] = name, np.ptp(own) / np.ptp(values)
                positions[:, axis] = columns.pop(name)
                break
    return Projection(positions, (names[0], names[1]), units[1] / units[0])


def _numeric_columns(instance: Instance, items: np.ndarray) -> dict[str, np.ndarray]:
    import pandas as pd

    assert instance.rows is not None
    rows = instance.rows.frame(items, slice(200))
    columns = {
        str(name): pd.to_numeric(cells.astype(str), errors="coerce").to_numpy(float, na_value=np.nan)
        for name, cells in rows.items()
    }
    return {name: values for name, values in columns.items() if np.isfinite(values).all() and np.ptp(values)}


def _principal_coordinates(instance: Instance, items: np.ndarray) -> Projection:
    """Classical scaling of some landmarks, by which the others are placed (de Silva and Tenenbaum 2004)."""
    landmarks = np.random.default_rng(0).permutation(items)[:LANDMARKS]
    among = instance.distances.block(landmarks, landmarks)
    unit = float(np.abs(among).max()) or 1.0
    squares = (among / unit) ** 2
    means = squares.mean(axis=0)
    values, vectors = np.linalg.eigh((means + means[:, None] - squares - means.mean()) / 2)
    shares = values[:-3:-1].clip(0) / (values.clip(0).sum() or 1.0)
    basis = vectors[:, :-3:-1] * np.where(shares > 1e-12, values[:-3:-1].clip(1e-300) ** -0.5, 0)
    blocks = (
        instance.distances.block(items[top : top + 4096], landmarks) / unit
        for top in range(0, len(items), 4096)
    )
    positions = np.concatenate([(means - block**2) @ basis for block in blocks]) * unit / 2
    first, second = (
        f"Principal coordinate {k} ({share:.0%} of the spread)" for k, share in enumerate(shares, 1)
    )
    return Projection(positions, (first, second), 1.0)
