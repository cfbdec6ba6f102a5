"""How close `k` comes to the true K, beside the moment method, and how often its interval holds the truth.

    python benchmarks/fading_accuracy.py [--trials 10000]

Every series has its own mean level, so it sits at its own place between two whole dB.
"""

import argparse

import numpy as np
from scipy.signal import lfilter

from analyzers.fading import FadingTable, estimate_fading

STUDIED_K = (2.5, 5, 10, 20)
random = np.random.default_rng(1)


def rice_dbm(k: float, trials: int, count: int, correlation: float = 0.0) -> np.ndarray:
    settle = 300 if correlation else 0
    scatter = random.normal(size=(trials, count + settle, 2)) @ [1, 1j] / np.sqrt(2)
    scatter = lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], scatter)[:, settle:]
    return 20 * np.log10(np.abs(np.sqrt(k) + scatter)) + random.uniform(-90, -70, (trials, 1))


def covered(table: FadingTable, k: float) -> float:
    return float(np.mean((table.k_low <= k) & (k <= table.k_high)))


def short_windows(trials: int) -> None:
    print("50 samples: RMS error over the moment method's / mean over K / coverage")
    for digits, words in ((2, "0.01 dB"), (0, "whole dB")):
        ratios = {}
        for k in (1, *STUDIED_K, 100):
            table = estimate_fading(rice_dbm(k, trials, 50).round(digits))
            ratios[k] = np.sqrt(np.mean((table.k - k) ** 2) / np.mean((table.k_moment - k) ** 2))
            print(f"  {words:8} K {k:5}: {ratios[k]:.3f} / {table.k.mean() / k:.2f} / {covered(table, k):.1%}")
        print(f"  {words:8} mean ratio for K 2.5 to 20: {np.mean([ratios[k] for k in STUDIED_K]):.3f}")


def steady_links(trials: int) -> None:
    print("1,000 whole-dB samples: median moment K / median k / within 15% / coverage")
    for k in (100, 300, 1000):
        table = estimate_fading(rice_dbm(k, trials, 1000).round())
        medians = f"{np.nanmedian(table.k_moment):.0f} / {np.nanmedian(table.k):.0f}"
        print(f"  K {k:4}: {medians} / {np.mean(np.abs(table.k / k - 1) < 0.15):.1%} / {covered(table, k):.1%}")


def awkward_series(trials: int) -> None:
    print("K = 10 in whole dB: called unsteady / median moment K / median k / coverage")
    for count in (50, 200, 1000):
        at = np.arange(count) / count
        series = {
            "independent": rice_dbm(10, trials, count),
            "correlation 0.5": rice_dbm(10, trials, count, 0.5),
            "correlation 0.9": rice_dbm(10, trials, count, 0.9),
            "10 dB step": rice_dbm(10, trials, count) - 10 * (at > 0.4),
            "3 dB step": rice_dbm(10, trials, count) - 3 * (at > 0.4),
            "10 dB ramp": rice_dbm(10, trials, count) - 10 * at,
        }
        for words, level_dbm in series.items():
            table = estimate_fading(level_dbm.round())
            medians = f"{np.median(table.k_moment):.1f} / {np.nanmedian(table.k):.1f}"
            unsteady = np.mean(~table.steady)
            print(f"  {count:4}, {words:15}: {unsteady:.2%} / {medians} / {covered(table, 10):.1%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=10_000)
    trials = parser.parse_args().trials
    short_windows(trials)
    steady_links(trials // 5)
    awkward_series(trials // 5)
