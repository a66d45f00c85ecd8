"""The course's figure style, a few common plots, and the slider.

The constants are colours that readers with colour blindness can tell apart. `EXACT` holds the
line options for an exact answer: `ax.plot(x, y, **EXACT)`.
"""

from mclib.plot.figures import against_law, intervals, running_mean
from mclib.plot.slider import explore
from mclib.plot.style import BLUE, EXACT, GREEN, GREY, ORANGE, PURPLE, RED, SKY, use_style

__all__ = [
    "BLUE",
    "EXACT",
    "GREEN",
    "GREY",
    "ORANGE",
    "PURPLE",
    "RED",
    "SKY",
    "against_law",
    "explore",
    "intervals",
    "running_mean",
    "use_style",
]
