"""Tasks for the tests of executors, in a module that a worker process can import."""

import os
import time


def fragile_uniform(rng):
    u = rng.random()
    return 1 / 0 if u < 0.01 else u


def stall_once(folder, run, rng):
    """Draw some numbers. The first attempt at one run hangs half-way, and says where it is."""
    first_half = rng.exponential(size=50)
    if rng.bit_generator.seed_seq.spawn_key[-1] == run:
        attempts = folder / "attempts"
        is_first = not attempts.exists()
        with attempts.open("a") as file:
            print(os.getpid(), file=file)
        if is_first:
            time.sleep(120)
            (folder / "survived").touch()
    return [*first_half, *rng.exponential(size=50)]
