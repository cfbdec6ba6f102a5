"""Paths, and the figures that follow from them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.raytrace.vectors import Complexes, Progress, decibels, no_progress, pieces

_TERMS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Paths:
    """n paths, in no set order, in arrays of shape (n,) unless noted.

    The channel is the sum of `gain * exp(-j 2 pi f delay_s)`.
    """

    freq_mhz: float
    receiver: Ints  #: Which receiver, where several were traced.
    gain: Complexes  #: Of the field, antennas included, without the phase from the delay.
    delay_s: Floats
    departure: Floats  #: (n, 3): unit vectors from the sender along the path.
    arrival: Floats  #: (n, 3): unit vectors from the receiver back along the path.
    reflections: Ints
    diffractions: Ints
    transmissions: Ints
    corners: Floats  #: For `route`.

    @classmethod
    def join(cls, parts: Sequence["Paths"]) -> "Paths":
        """All the paths of `parts`, which share one frequency."""
        if len(parts) == 1:
            return parts[0]
        names = [field.name for field in fields(cls) if field.name != "freq_mhz"]
        columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        return cls(freq_mhz=parts[0].freq_mhz, **columns)

    def __len__(self) -> int:
        return len(self.gain)

    @property
    def power(self) -> Floats:
        """(n,): the linear power gain, `|gain|^2`."""
        return self.gain.real**2 + self.gain.imag**2

    @property
    def phasor(self) -> Complexes:
        """(n,): each path's part of the channel at the traced frequency, `gain * exp(-j 2 pi f delay_s)`."""
        return self.gain * np.exp(-2e6j * np.pi * self.freq_mhz * self.delay_s)

    @property
    def is_direct(self) -> Bools:
        """(n,): the straight path, even where it passes through slabs."""
        return (self.reflections == 0) & (self.diffractions == 0)


@dataclass(frozen=True, eq=False)
class Reception:
    """Arrays of shape (receivers,). A figure is NaN where no power arrives.

    With each path's power p and delay t after the first:

        power_sum_db = 10 log10 sum p           coherent_db = 10 log10 |sum phasor|^2
        mean_delay_ns = sum p t / sum p         delay_spread_ns = sqrt(sum p (t - mean)^2 / sum p)
    """

    paths: Ints
    power_sum_db: Floats  #: The paths' powers added: the local mean.
    coherent_db: Floats  #: Their fields added: the level at this very point.
    mean_delay_ns: Floats  #: After the first path.
    delay_spread_ns: Floats
    k_factor: Floats  #: The direct path's power over all the rest; infinite if it is alone.


def reception(paths: Paths, receivers: int = 1) -> Reception:
    """The figures of `Reception`, for the receivers that `paths.receiver` numbers from 0."""

    def total(values: Floats) -> Floats:
        return np.bincount(paths.receiver, values, receivers).astype(float)

    power, phasor, delay_ns = paths.power, paths.phasor, paths.delay_s * 1e9
    first_ns = np.full(receivers, np.inf)
    np.minimum.at(first_ns, paths.receiver, delay_ns)
    excess_ns = delay_ns - first_ns[paths.receiver]
    power_sum = total(power)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        mean_ns = total(power * excess_ns) / power_sum
        spread_ns = np.sqrt(total(power * (excess_ns - mean_ns[paths.receiver]) ** 2) / power_sum)
        k_factor = total(power * paths.is_direct) / total(power * ~paths.is_direct)
    return Reception(
        paths=np.bincount(paths.receiver, minlength=receivers),
        power_sum_db=decibels(power_sum),
        coherent_db=decibels(total(phasor.real) ** 2 + total(phasor.imag) ** 2),
        mean_delay_ns=mean_ns,
        delay_spread_ns=spread_ns,
        k_factor=k_factor,
    )


def delay_profile(paths: Paths, bin_ns: float) -> tuple[Floats, Floats]:
    """The power delay profile: the start in ns, and `10 log10 sum |gain|^2`, of each bin that holds any.

    Both arrays have shape (bins,).
    """
    bins, number = np.unique(np.floor(paths.delay_s * 1e9 / bin_ns), return_inverse=True)
    power = np.bincount(number, paths.power, len(bins))
    return bins[power > 0] * bin_ns, decibels(power[power > 0])


def frequency_response(paths: Paths, freq_mhz: Floats, progress: Progress = no_progress) -> Complexes:
    """The channel at (n,) other frequencies: `T(f) = (f0 / f) sum gain exp(-j 2 pi f delay_s)`, complex, (n,)."""
    response = np.zeros(len(freq_mhz), complex)
    for rows in pieces(len(paths), _TERMS_AT_ONCE // len(freq_mhz)):
        response += np.exp(-2e6j * np.pi * np.outer(freq_mhz, paths.delay_s[rows])) @ paths.gain[rows]
        progress(rows.stop / len(paths))
    response *= paths.freq_mhz / freq_mhz
    return response


def convergence(paths: Paths, max_reflections: int) -> tuple[float, float]:
    """The delay spread in ns, and the fraction of it that the last two orders of reflection account for."""
    power, delay_ns = paths.power, paths.delay_s * 1e9
    spreads_ns = []
    for weights in (power, power * (paths.reflections <= max_reflections - 2)):
        weights = weights / max(weights.sum(), 1e-300)
        spreads_ns.append(float(np.sqrt(weights @ (delay_ns - weights @ delay_ns) ** 2)))
    whole_ns, shorter_ns = spreads_ns
    return whole_ns, abs(1 - shorter_ns / whole_ns) if whole_ns > 1e-3 else 0.0
