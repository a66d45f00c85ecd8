"""The counting chapter's largest exact answer, which takes too long to find in the chapter."""

import math

import numpy as np
from numba import njit

from support import ROOT


@njit
def distinct_products(side, stretch=2**20):
    """Mark off every product a * b with a <= b, in one stretch of the numbers at a time."""
    count = 0
    for low in range(1, side * side + 1, stretch):
        marked = np.zeros(stretch, np.bool_)
        for a in range(-(-low // side), min(side, int(math.sqrt(low + stretch))) + 1):
            first, last = max(a, -(-low // a)) * a, min(side * a, low + stretch - 1)
            for product in range(first, last + 1, a):
                marked[product - low] = True
        count += marked.sum()
    return count


def test_the_large_table_has_as_many_distinct_numbers_as_the_chapter_says():
    assert distinct_products(50, 64) == np.unique(np.outer(range(1, 51), range(1, 51))).size
    chapter = (ROOT / "chapters" / "estimation" / "counting.md").read_text("utf-8")
    assert f"checks.agrees(large, {distinct_products(100_000):_}," in chapter
