"""Waits that a stepping clock cannot stretch."""

import random

FIRST_RETRY_S = 1.0
LONGEST_RETRY_S = 30.0
LONGEST_RETRY_AFTER_S = 900.0


class Wait:
    def __init__(self) -> None:
        self.failures = 0
        self._from_s = self._until_s = 0.0

    def over(self, now_s: float) -> bool:
        """A clock that went back to before the wait began ends it."""
        return not self._from_s <= now_s < self._until_s

    def start(self, now_s: float, length_s: float) -> None:
        self._from_s, self._until_s = now_s, now_s + length_s

    def back_off(
        self,
        now_s: float,
        first_s: float = FIRST_RETRY_S,
        longest_s: float = LONGEST_RETRY_S,
        at_least_s: float = 0.0,
    ) -> None:
        """Twice as long after each failure. The jitter keeps many sites from returning at one instant."""
        length_s = min(first_s * 2 ** min(self.failures, 20), longest_s) * random.uniform(0.8, 0.95)
        self.failures += 1
        self.start(now_s, max(length_s, min(at_least_s, LONGEST_RETRY_AFTER_S)))
