"""Sends a round's messages, within limits on its time and its number."""

import time
from collections.abc import Sequence

from collector.alerts.channels.channel import Batch, Channel, DeliveryError, RefusedError
from collector.alerts.stages.record import Recorder
from collector.alerts.stages.retry import Retries

_ROUND_S = 3.0  #: No new send starts after this long, so that a long backlog does not hold up a stop.
_REFUSALS_PER_ROUND = 3


class Sender:
    def __init__(self, channel: Channel, retries: Retries, recorder: Recorder) -> None:
        self.sent = 0
        self.failures = 0
        self._channel = channel
        self._retries = retries
        self._recorder = recorder

    def send_all(self, batches: Sequence[Batch], now_s: float) -> bool:
        """Whether each had its turn."""
        retries, began_s, refusals = self._retries, time.monotonic(), 0
        for place, batch in enumerate(sorted(batches, key=retries.times_refused)):
            out_of_time = place and time.monotonic() - began_s > _ROUND_S
            if out_of_time or place == self._channel.messages_per_round or refusals == _REFUSALS_PER_ROUND:
                return False
            if any(retries.is_waiting(notice, now_s) for notice in batch):
                continue  # Its firing was refused just now, so its resolving waits too.
            try:
                self._channel.send(batch, now_s)
            except RefusedError as error:
                refusals += 1
                self.failures += 1
                retries.refused(batch, error, now_s)
                self._recorder.refused(batch)
            except DeliveryError as error:
                self.failures += 1
                # Retry-After counts from the answer, and `now_s` is from before the round.
                asked_s = error.retry_after_s and error.retry_after_s + time.monotonic() - began_s
                retries.failed(str(error), now_s, asked_s)
                return False
            else:
                self.sent += 1
                retries.succeeded(batch)
                self._recorder.delivered(batch)
        retries.succeeded()
        return True
