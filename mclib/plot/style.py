"""One look for every figure: simulation in colour, exact answers in black."""

from types import MappingProxyType
from typing import Any

import matplotlib.pyplot as plt
from cycler import cycler

# From the palette of Okabe and Ito, which readers with colour blindness can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#777777"

# Line options for an exact answer: ax.plot(x, y, **EXACT).
EXACT: MappingProxyType[str, Any] = MappingProxyType(
    {"color": "black", "linestyle": "--", "linewidth": 1.4}
)


def use_style() -> None:
    """Give all later Matplotlib figures the course's style.

    >>> with plt.rc_context():  # which undoes it afterwards
    ...     use_style()
    ...     print(plt.rcParams["figure.figsize"])
    [7.0, 3.5]
    """
    plt.style.use(
        {
            "axes.axisbelow": True,
            "axes.grid": True,
            "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY]),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlesize": "medium",
            "figure.constrained_layout.use": True,
            "figure.dpi": 140,
            # Opaque, so that black labels can be read on a dark page too.
            "figure.facecolor": "white",
            "figure.figsize": (7.0, 3.5),
            "font.size": 10.5,
            "grid.color": "#E6E6E6",
            "legend.edgecolor": "none",
            "legend.fontsize": 9.5,
            "legend.framealpha": 0.85,
            "lines.linewidth": 1.6,
        }
    )
