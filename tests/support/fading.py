"""Fading series drawn from their definitions, with no help from the code under test."""

import numpy as np
from scipy.signal import lfilter

from analyzers import Link, Readings


def rice_dbm(random, k, shape, correlation=0.0, mean_dbm=-60.0):
    """A steady wave plus complex normal scatter, which is autoregressive along the last axis."""
    *rows, count = np.atleast_1d(shape)
    settle = 300 if correlation else 0
    scatter = random.normal(size=(*rows, count + settle, 2)) @ [1, 1j] / np.sqrt(2)
    scatter = lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], scatter)[..., settle:]
    return mean_dbm + 20 * np.log10(np.abs(np.sqrt(k) + scatter) / np.sqrt(k + 1))


def nakagami_dbm(random, m, shape):
    return -60 + 10 * np.log10(random.gamma(m, 1 / m, shape))


def rounded(random, level_dbm, step_db=1.0):
    """Each row at its own place between two steps."""
    return np.round(level_dbm / step_db + random.random((len(level_dbm), 1))) * step_db


def published_k(level_dbm):
    """Greenstein, Michelson and Erceg, as printed."""
    power = 10 ** (np.asarray(level_dbm, float) / 10)
    mean = power.mean(axis=-1)
    direct = np.sqrt(np.maximum(mean**2 - power.var(axis=-1), 0))
    return direct / (mean - direct)


def coverage(low, high, truth):
    return np.mean((low <= truth) & (truth <= high))


def polls(level_dbm, list_size=1, start_s=0.0, **columns):
    """A (links, polls) matrix as readings 180 s apart. NaN is unheard. `list_size` links make a list."""
    count, times = level_dbm.shape
    links = [Link(f"tx{row}", f"rx{row // list_size}", "5") for row in range(count)]
    flat = {name: np.broadcast_to(value, level_dbm.shape).T.ravel() for name, value in columns.items()}
    time_s = start_s + 180.0 * np.arange(times).repeat(count)
    readings = Readings.of(links, np.tile(np.arange(count), times), level_dbm.T.ravel(), time_s=time_s, **flat)
    return readings.take(~np.isnan(readings.rssi_dbm))


def write_table(path, level_dbm, list_size=1):
    readings = polls(np.atleast_2d(level_dbm), list_size, start_s=1767225600)
    cells = zip(readings.time_s.tolist(), readings.link.tolist(), readings.rssi_dbm.tolist(), strict=True)
    lines = (f"{at:.0f},tx{link},rx{link // list_size},5,{dbm:.2f}\n" for at, link, dbm in cells)
    path.write_text("time,tx,rx,band,rssi_dbm\n" + "".join(lines))
    return path
