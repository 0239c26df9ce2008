import autotune
from autotune.files import shipped


def test_the_shipped_portfolio_passes_the_checks_that_opening_it_skips():
    assert autotune.Portfolio.load("shipped") == autotune.Portfolio.load(shipped("studies"))
