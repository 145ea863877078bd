"""Information transfer rate, after Wolpaw et al."""

import math


def bits_per_minute(targets: int, accuracy: float, seconds: float) -> float:
    """The rate of selections among `targets` that take `seconds` each; 0 at or below chance."""
    if accuracy <= 1 / targets or seconds <= 0:
        return 0.0
    bits = math.log2(targets) + accuracy * math.log2(accuracy)
    if accuracy < 1:
        bits += (1 - accuracy) * math.log2((1 - accuracy) / (targets - 1))
    return 60 * bits / seconds
