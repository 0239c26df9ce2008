"""autotune's tuner against irace, SMAC3, Optuna's TPE and random search. See docs/benchmarks/tuners.md."""
