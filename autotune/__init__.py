"""Tuned, auto-configured solvers for maximum diversity problems."""

import lazy_loader

# Each name in __init__.pyi is imported at its first use, so that `solve` loads neither optuna nor matplotlib.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
