"""Seeded random numbers for generated cases."""

import math
import random


class Dice(random.Random):
    def spread(self, low: float, high: float) -> float:
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def chance(self, share: float) -> bool:
        return self.random() < share
