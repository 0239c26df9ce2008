"""A value for each item, from the forms in which Python holds those."""

import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from autotune.errors import InputError
from autotune.problem.instance import Instance


def spelling(value: Any) -> str:
    """One spelling for a value, whether it comes from a table, from Python or from a command line."""
    whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return unicodedata.normalize("NFC", str(int(value) if whole else value).strip())


def in_item_order(instance: Instance, values: Any, flag: str) -> np.ndarray:
    """From a sequence, or a dict or a Series that has the items' labels in any order."""
    labels = range(instance.n) if instance.labels is None else instance.labels
    if hasattr(values, "reindex") and values.ndim == 1:
        values = _aligned(values, [labels] if instance.rows is None else [instance.rows.index, labels])
    elif isinstance(values, Mapping):
        by_label = {spelling(label): value for label, value in values.items()}
        for label in (label for label in labels if spelling(label) not in by_label):
            raise InputError(
                f'{instance.name}: {flag} has nothing for "{label}". Give a value for each item.'
            )
        values = [by_label[spelling(label)] for label in labels]
    several = isinstance(values, Iterable) and not isinstance(values, str)
    array = np.array(list(values), object) if several and not hasattr(values, "shape") else np.asarray(values)
    if array.shape not in ((instance.n,), (instance.n, 1)):
        raise InputError(
            f"{instance.name}: {flag} has {' × '.join(map(str, array.shape or [1]))} values for {instance.n} "
            "items. Give one for each item, in the input's order."
        )
    return array.ravel()


def _aligned(series: Any, indexes: list[Any]) -> Any:
    """As pandas would align it, if its index names each item once."""
    for index in indexes if series.index.is_unique else ():
        places = series.index.get_indexer(index)
        if (places >= 0).all() and len(np.unique(places)) == len(places):
            return series.iloc[places]
    return series
