"""LRU that stores a miss only by chance.

    replay run trace.parquet --policy lru,python:file=examples/lru.py:chance=0.2
"""

import random
from collections import OrderedDict
from typing import Any


class Policy:
    def __init__(self, cache: Any, chance: str = "1") -> None:
        self.cache = cache
        self.chance = float(chance)
        self.by_use: OrderedDict[int, None] = OrderedDict()

    def hit(self, segment: int) -> None:
        self.by_use.move_to_end(segment)

    def miss(self, segment: int) -> None:
        if random.random() >= self.chance:  # Replay has seeded it from --seed
            return
        while not self.cache.fits(segment):
            oldest, _ = self.by_use.popitem(last=False)
            self.cache.evict(oldest)
        self.cache.store(segment)
        self.by_use[segment] = None

    def forget(self, segment: int) -> None:
        """Optional: a real server is about to drop a segment that has expired or been purged."""
        del self.by_use[segment]
