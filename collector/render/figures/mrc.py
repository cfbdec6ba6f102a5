"""The figures of the MRC correction."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from analyzers.arrays import Floats
from analyzers.fading.mrc import Correction, Leg, Radiation, SnrFeatures, combined_level_db
from analyzers.fading.mrc.correction import LEVEL_RANGE_DB, MEAN_POINT, SLOPE_RANGE
from collector.render.figures.canvas import drawing

#: Name, colour and marker of the single antenna and of the combining AP.
_RECEIVERS = (("One antenna", "C1", "o"), ("MRC", "C0", "^"))
_PLAIN = FuncFormatter(lambda value, _: f"{value:g}")


def plot_walks(path: Path, legs: Mapping[str, tuple[Leg, Leg]], calibrated: bool) -> None:
    """A row for each leg: loss against distance, and the distribution of SNR."""
    with drawing(path, 11, 4 * len(legs)) as figure:
        rows = figure.subplots(len(legs), 2, squeeze=False)
        for (name, pair), (loss_axes, snr_axes) in zip(legs.items(), rows, strict=True):
            for leg, receiver in zip(pair, _RECEIVERS, strict=True):
                _draw_loss(loss_axes, leg, receiver, calibrated)
                levels_db, counts = np.unique(leg.snr_db, return_counts=True)
                percent = 100 * np.cumsum(counts) / counts.sum()
                _draw_distribution(snr_axes, levels_db, percent, leg.features, receiver, "steps-post")
            loss_axes.set_title(f"{name.capitalize()} leg: path loss")
            snr_axes.set(title=f"{name.capitalize()} leg: distribution of SNR", xlabel="SNR (dB)")


def plot_theory(path: Path, k: float, branches: int, features: tuple[SnrFeatures, SnrFeatures]) -> None:
    with drawing(path, 7.5, 4.8) as figure:
        axes = figure.subplots()
        percent = np.geomspace(min(0.1, features[0].low_percent), 99.9, 300)
        for count, points, receiver in zip((1, branches), features, _RECEIVERS, strict=True):
            shift_db = points.snr632_db - combined_level_db(MEAN_POINT, k, count)
            levels_db = combined_level_db(percent / 100, k, count) + shift_db
            _draw_distribution(axes, levels_db, percent, points, receiver, "default")
        axes.set(title=f"Rice fading with K = {k:g}: one branch and {branches}")
        axes.set_xlabel("SNR over the mean of one branch (dB)")


def plot_correction(path: Path, correction: Correction) -> None:
    """The two quadratics, and where the given differences fall on them."""
    panels = (
        ("d_n", correction.d_slope, SLOPE_RANGE, "Difference in SNRsl", "Added to N"),
        ("d_c", correction.d_snr632_db, LEVEL_RANGE_DB, "Difference in SNR632 (dB)", "Added to C (dB)"),
    )
    with drawing(path, 10, 4) as figure:
        for axes, (result, given, (low, high), x_label, y_label) in zip(figure.subplots(1, 2), panels, strict=True):
            differences = np.linspace(min(low, given) - 0.5, max(high, given) + 0.5, 100)
            axes.axvspan(low, high, color="0.9", label="The study's range")
            axes.plot(differences, [getattr(Correction(x, x), result) for x in differences])
            value = getattr(correction, result)
            axes.plot(given, value, "o", label=f"Correction: {value:+.2f}")
            axes.set(xlabel=x_label, ylabel=y_label)
            axes.legend()


def plot_radiation(path: Path, radiation: Radiation) -> None:
    with drawing(path, 5.5, 5.8) as figure:
        axes = figure.add_subplot(projection="polar")
        angle_deg = np.arange(361)
        axes.plot(np.radians(angle_deg), radiation.pattern.at(angle_deg))
        axes.plot(np.radians(radiation.pattern.angle_deg), radiation.pattern.gain_db, "o", color="C0")
        axes.set(theta_offset=np.pi / 2, ylim=(min(-20, float(radiation.pattern.gain_db.min()) - 3), 1))
        axes.set_yticks([tick for tick in range(-100, 1, 5) if tick > axes.get_ylim()[0]][::-1][:8])
        axes.yaxis.set_major_formatter("{x:g} dB")
        axes.set_title(f"EIRP {radiation.eirp_dbm:.1f} dBm at {radiation.peak_deg:g}°")


def _draw_loss(axes: Axes, leg: Leg, receiver: tuple[str, str, str], calibrated: bool) -> None:
    name, colour, marker = receiver
    fitted = leg.distance_m >= 1
    axes.plot(leg.distance_m[fitted], leg.excess_db[fitted], marker, color=colour, markersize=3, alpha=0.55)
    ends_m = np.array([leg.distance_m[fitted].min(), leg.distance_m.max()])
    label = f"{name}: N {leg.n:.1f}" + (f", C {leg.c:.1f}" if calibrated else "")
    axes.plot(ends_m, leg.n * np.log10(ends_m) + leg.c, color=colour, label=label)
    unit = "dB" if calibrated else "dB, uncalibrated"
    axes.set(xscale="log", xlabel="Distance (m)", ylabel=f"Loss - 20 log10 f ({unit})")
    axes.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter=_PLAIN, minor_formatter=NullFormatter())
    axes.legend()


def _draw_distribution(
    axes: Axes,
    levels_db: Floats,
    percent: Floats,
    features: SnrFeatures,
    receiver: tuple[str, str, str],
    style: str,
) -> None:
    name, colour, marker = receiver
    axes.plot(levels_db, percent, color=colour, drawstyle=style)
    axes.plot(
        [features.low_db, features.high_db, features.snr632_db],
        [features.low_percent, features.high_percent, 100 * MEAN_POINT],
        marker,
        color=colour,
        label=f"{name}: SNRsl {features.slope:.1f}, SNR632 {features.snr632_db:.1f} dB",
    )
    axes.set(yscale="log", ylabel="Samples at or below (%)")
    axes.yaxis.set(major_formatter=_PLAIN, minor_formatter=NullFormatter())
    axes.legend()
