"""autotune's tuner against irace, crace, SMAC3, TPE and random search. See docs/benchmarks/tuners.md."""
