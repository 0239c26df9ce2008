"""`python -m autotune.building` is `autotune build`."""

import runpy
import sys

if __name__ == "__main__":
    sys.argv.insert(1, "build")
    runpy.run_module("autotune", run_name="__main__", alter_sys=True)
