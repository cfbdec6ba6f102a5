"""How large, how patient and how frequent our requests are. Time is an argument throughout."""

LARGEST_REPETITIONS = 25
_SHORTEST_TIMEOUT_S = 0.1
_FIRST_PATIENCE = 8


class RequestSize:
    """Repetitions per GETBULK: halved for an agent that cannot answer so many, and doubled again later.

    Packet loss looks the same at first, so a smaller size is never final. Each failed attempt to grow makes
    the next wait four times as long.
    """

    def __init__(self) -> None:
        self.repetitions = LARGEST_REPETITIONS
        self._patience = _FIRST_PATIENCE
        self._answers = 0
        self._on_trial = False

    def answered(self) -> None:
        if self._on_trial:
            self._on_trial, self._patience = False, _FIRST_PATIENCE
        self._answers += 1
        if self._answers >= self._patience and self.repetitions < LARGEST_REPETITIONS:
            self.repetitions = min(2 * self.repetitions, LARGEST_REPETITIONS)
            self._answers, self._on_trial = 0, True

    def halve(self) -> None:
        if self._on_trial:
            self._on_trial, self._patience = False, 4 * self._patience
        self.repetitions = max(1, self.repetitions // 2)
        self._answers = 0


class Timeout:
    """How long to wait for an answer: from the round trips seen, as TCP does (RFC 6298)."""

    def __init__(self, longest_s: float) -> None:
        self._longest_s = longest_s
        self._mean_s: float | None = None
        self._spread_s = 0.0

    def observe(self, round_trip_s: float) -> None:
        if self._mean_s is None:
            self._mean_s, self._spread_s = round_trip_s, round_trip_s / 2
        self._spread_s += (abs(round_trip_s - self._mean_s) - self._spread_s) / 4
        self._mean_s += (round_trip_s - self._mean_s) / 8

    def seconds(self, failures: int) -> float:
        usual_s = self._longest_s if self._mean_s is None else 2 * self._mean_s + 4 * self._spread_s
        backed_off_s = max(usual_s, _SHORTEST_TIMEOUT_S) * 3**failures
        # From the fourth try on we wait in full, or an agent that has become slow would never be heard again.
        return min(backed_off_s, self._longest_s) if failures < 3 else self._longest_s


class RateLimit:
    def __init__(self, per_s: float) -> None:
        self._gap_s = 1 / per_s if per_s else 0.0
        self._next_s = float("-inf")

    def delay_s(self, now_s: float) -> float:
        """How long to wait before sending the request that is ready now."""
        send_s = max(now_s, self._next_s)
        self._next_s = send_s + self._gap_s
        return send_s - now_s
