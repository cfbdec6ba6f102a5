"""The last stage: notes in the store what a channel has taken, and only once it has."""

from collector.alerts.channels.channel import Batch
from collector.store.alerts.outbox import Outbox


class Recorder:
    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self._unrecorded: Batch = ()

    def delivered(self, batch: Batch) -> None:
        self._unrecorded = [notice for notice in batch if notice.is_news]
        self.catch_up()

    def refused(self, batch: Batch) -> None:
        self._outbox.mark_refused(batch)

    def catch_up(self) -> None:
        """If the store fails, as on a full disk, the next round starts here and does not send again."""
        if self._unrecorded:
            self._outbox.settle(self._unrecorded)
            self._unrecorded = ()
