"""A packet capture's frames as columns of readings."""

import itertools
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np

from analyzers.channels import band_of_channel, band_of_freq, channel_of_freq
from analyzers.readings import Link
from collector.files.links.labels import ReadingColumns
from collector.files.links.parsing import ParseRequest
from collector.files.packets import read_frames
from collector.files.tables.rows import Skipped
from collector.model.errors import InputError

_BATCH_FRAMES = 20_000


def parse_capture(path: Path, request: ParseRequest, sniffer: str) -> Iterator[ReadingColumns]:
    """The readings in file order. `sniffer` names the listener."""

    @lru_cache(maxsize=65536)
    def identify(sender: bytes, listener: str, freq_mhz: int, channel: int) -> tuple[int, int]:
        band = band_of_freq(freq_mhz) if freq_mhz else band_of_channel(channel)
        tx, tx_info = request.labels.ap(sender.hex(":"))
        rx, rx_info = request.labels.ap(f"{sniffer} {listener}".strip())
        label = request.labels.number(Link(tx, rx, band or ""), tx_info, rx_info, str(path))
        return label, channel or channel_of_freq(freq_mhz)

    skipped = Skipped()
    frames = read_frames(path, request.limit_mb, skipped)
    found = False
    while batch := list(itertools.islice(frames, _BATCH_FRAMES)):
        found = True
        time_s, listeners, radios = zip(*batch, strict=True)
        senders, signal_dbm, noise_dbm, freq_mhz, channels = zip(*radios, strict=True)
        label, channel = np.array(list(map(identify, senders, listeners, freq_mhz, channels))).T
        columns: ReadingColumns = {
            "label": label.astype(np.int32),
            "time_s": np.array(time_s),
            "rssi_dbm": np.array(signal_dbm, np.float64),
            "channel": channel.astype(np.int16),
            "freq_mhz": np.where(freq_mhz, freq_mhz, np.nan),
        }
        if request.snr:
            columns["snr_db"] = columns["rssi_dbm"] - np.where(noise_dbm, noise_dbm, np.nan)
        yield columns
    skipped.report(request.options.warn, "packet")
    if not found:
        raise InputError(
            f"{path}: no packet has both a sender and a signal level in dBm; capture in monitor mode with "
            "radiotap headers, or capture the UDP stream of an AP in sniffer mode"
        )
