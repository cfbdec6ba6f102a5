"""Channel matrices, shaped (count, receiver's elements, sender's elements)."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from analyzers.arrays import Floats, Ints
from analyzers.raytrace.paths import Paths
from analyzers.raytrace.scene import CLEARANCE_M, Antenna, Scene, SceneError
from analyzers.raytrace.tracer import trace, tracer_for
from analyzers.raytrace.vectors import Complexes, Progress, no_progress, norm, part_of, pieces, unit, wavenumber

Method = Literal["full", "space", "frequency", "frequency1", "frequency2", "kronecker"]
METHODS: tuple[Method, ...] = get_args(Method)
MAX_ENTRIES = 20_000_000
_TERMS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Elements:
    """Where the elements stand, as (n, 3) offsets from the two antennas' positions."""

    tx_m: Floats
    rx_m: Floats  #: Each place once, though an array that steps by its spacing uses most several times.
    stops: Ints  #: (places of the array, elements): indices into `rx_m`.

    @classmethod
    def of(cls, scene: Scene, area_m: float = 0.0) -> "Elements":
        """The receiving array steps over a level square of side `area_m`, by its spacing, and stays inside."""
        tx_m, rx_m = _offsets(scene.tx, scene), _offsets(scene.rx, scene)
        step_m = _spacing_m(scene.rx, scene)
        nx, ny = (max(int((area_m - np.ptp(rx_m[:, axis])) / step_m + 1e-6), 0) + 1 for axis in (0, 1))
        _check_size(nx * ny, scene)
        shifts = np.zeros((nx, ny, 1, 3))
        shifts[..., 0] = step_m * (np.arange(nx) - (nx - 1) / 2)[:, None, None]
        shifts[..., 1] = step_m * (np.arange(ny) - (ny - 1) / 2)[:, None]
        places, number = np.unique(np.round(shifts + rx_m, 12).reshape(-1, 3) + 0.0, axis=0, return_inverse=True)
        elements = cls(tx_m, places, number.reshape(nx * ny, -1))
        senders, listeners = elements.places(scene)
        scene.check_places(senders, "an element", "tx")
        scene.check_places(listeners, "an element", "rx")
        if min(norm(listeners - sender).min() for sender in senders) < CLEARANCE_M:
            raise SceneError("an element of tx and one of rx are at the same place; move the arrays apart", "rx")
        return elements

    def places(self, scene: Scene) -> tuple[Floats, Floats]:
        """The sender's and the receiver's elements in the scene, each (n, 3) in metres."""
        return scene.tx.position + self.tx_m, scene.rx.position + self.rx_m


def channel_matrices(
    scene: Scene,
    method: Method = "full",
    *,
    area_m: float = 0.0,
    freq_mhz: ArrayLike | None = None,
    draws: int = 10_000,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Complexes:
    """(count, Nr, Nt) complex field gains: for each frequency, each place of the receiver or Kronecker draw.

        full        T = sum a exp(-j 2 pi f tau), traced for each pair of elements
        space       T = sum a exp(-j 2 pi f tau) v_r v_t^T from one trace, with v = exp(j k offset . direction)
        frequency   the same, times f0 / f, from the trace at f0. `frequency2` keeps v at f0;
                    `frequency1` also omits f0 / f
        kronecker   T = direct path + sqrt(other paths' power) sqrt(Rr) G sqrt(Rt)^T, with G complex Gaussian

    The receiving array steps over a level square of side `area_m`. `freq_mhz` is a scalar or (frequencies,).
    """
    if method not in METHODS:
        raise ValueError(f"the method is one of {', '.join(METHODS)}, not {method!r}")
    scene.check()
    elements = Elements.of(scene, area_m)
    frequencies = np.atleast_1d(np.asarray(scene.freq_mhz if freq_mhz is None else freq_mhz, float))
    count = max(draws // len(frequencies), 1) if method == "kronecker" else len(elements.stops)
    _check_size(count * len(frequencies), scene)
    centre = trace(scene, part_of(progress, 0, 0.5, 1)) if method.startswith("frequency") else None
    if centre is not None:
        progress = part_of(progress, 0.5, 0.5, 1)
    random = np.random.default_rng(seed)
    found = []
    for number, freq in enumerate(frequencies.tolist()):
        step, tuned = part_of(progress, number, 1, len(frequencies)), replace(scene, freq_mhz=freq)
        if centre is not None:
            # Stage 1 only turns the paths' phases. Stage 2 adds the 1/f law, and the last the steering.
            scale = 1.0 if method == "frequency1" else centre.freq_mhz / freq
            steering_mhz = freq if method == "frequency" else centre.freq_mhz
            found.append(scale * _moved(replace(centre, freq_mhz=freq), elements, steering_mhz, step))
        elif method == "full":
            found.append(_traced(tuned, elements, step))
        elif method == "space":
            paths = trace(tuned, part_of(step, 0, 1, 2))
            found.append(_moved(paths, elements, freq, part_of(step, 1, 1, 2)))
        else:
            found.append(_drawn(trace(tuned, step), elements, count, random))
    return np.concatenate(found)


def _traced(scene: Scene, elements: Elements, progress: Progress) -> Complexes:
    tracer = tracer_for(scene)
    senders, listeners = elements.places(scene)
    response = np.zeros((len(listeners), len(senders)), complex)
    for column, sender in enumerate(senders):
        for group, paths in tracer.batches(sender, listeners, part_of(progress, column, 1, len(senders))):
            np.add.at(response[group, column], paths.receiver, paths.phasor)
    return response[elements.stops]


def _moved(paths: Paths, elements: Elements, steering_mhz: float, progress: Progress) -> Complexes:
    """Space movement: each path is taken as a plane wave at both arrays."""
    response = np.zeros((len(elements.rx_m), len(elements.tx_m)), complex)
    phasor = paths.phasor
    for rows in pieces(len(paths), _TERMS_AT_ONCE // sum(response.shape)):
        sent = phasor[rows] * _steering(elements.tx_m, paths.departure[rows], steering_mhz)
        response += _steering(elements.rx_m, paths.arrival[rows], steering_mhz) @ sent.T
        progress(rows.stop / len(paths))
    return response[elements.stops]


def _drawn(paths: Paths, elements: Elements, count: int, random: np.random.Generator) -> Complexes:
    """The Kronecker model: the direct path, and Gaussian scatter with the other paths' correlation."""
    rx_m = elements.rx_m[elements.stops[0]]
    direct, power = paths.is_direct, paths.power * ~paths.is_direct
    steady = (_steering(rx_m, paths.arrival[direct], paths.freq_mhz) * paths.phasor[direct]) @ _steering(
        elements.tx_m, paths.departure[direct], paths.freq_mhz
    ).T
    weights = power / max(power.sum(), 1e-300)
    left = _correlation_root(rx_m, paths.arrival, weights, paths.freq_mhz)
    # A path adds v_r v_t^T, with no conjugate, so the sender's root is transposed and not conjugated.
    right = _correlation_root(elements.tx_m, paths.departure, weights, paths.freq_mhz).T
    real, imaginary = random.standard_normal((2, count, *steady.shape))
    return steady + np.sqrt(power.sum() / 2) * (left @ (real + 1j * imaginary) @ right)


def _correlation_root(offsets_m: Floats, directions: Floats, weights: Floats, freq_mhz: float) -> Complexes:
    correlation = np.zeros((len(offsets_m),) * 2, complex)
    for rows in pieces(len(weights), _TERMS_AT_ONCE // len(offsets_m)):
        steering = _steering(offsets_m, directions[rows], freq_mhz)
        correlation += (steering * weights[rows]) @ steering.conj().T
    values, vectors = np.linalg.eigh(correlation)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.conj().T


def _steering(offsets_m: Floats, directions: Floats, freq_mhz: float) -> Complexes:
    """(elements, paths)"""
    return np.exp(1j * (wavenumber(freq_mhz) * offsets_m @ directions.T))


def _spacing_m(antenna: Antenna, scene: Scene) -> float:
    return antenna.spacing_m or scene.wavelength_m / 2


def _offsets(antenna: Antenna, scene: Scene) -> Floats:
    steps = np.arange(antenna.elements) - (antenna.elements - 1) / 2
    return np.outer(steps * _spacing_m(antenna, scene), unit(np.array(antenna.axis, float)))


def _check_size(matrices: int, scene: Scene) -> None:
    if matrices * scene.tx.elements * scene.rx.elements > MAX_ENTRIES:
        raise SceneError(
            f"{matrices:,} matrices of {scene.rx.elements} x {scene.tx.elements} pass the limit of "
            f"{MAX_ENTRIES:,} entries; lower the area, the frequencies, the draws or the elements"
        )
