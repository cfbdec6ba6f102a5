"""Eigenvalues and capacities of channel matrices."""

from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Floats
from analyzers.raytrace.vectors import Complexes


@dataclass(frozen=True, eq=False)
class Capacity:
    """One row for each matrix. Capacities are in bit/s/Hz."""

    mean_gain: float  #: Of one pair of elements. The matrices were scaled by its inverse, eta.
    eigenvalues: Floats  #: (n, min(Nr, Nt)): of eta T T^H, the largest first.
    equal_power: Floats  #: The power split evenly over the sender's elements.
    mrc: Floats  #: All of it on the strongest eigenmode.


def capacity(matrices: Complexes, snr_db: float = 10.0, mean_gain: float | None = None) -> Capacity:
    """The capacities of (n, Nr, Nt) complex matrices T, from the eigenvalues l of `eta T T^H`.

    `equal_power = sum log2(1 + snr l / Nt)` and `mrc = log2(1 + snr max(l))`. `snr_db` holds at `mean_gain`, a
    linear power gain, which is the matrices' own unless a reference case gives it.
    """
    if mean_gain is None:
        mean_gain = float(np.mean(np.abs(matrices) ** 2))
    scaled = matrices / np.sqrt(mean_gain or 1.0)
    rows, senders = matrices.shape[1:]
    adjoint = scaled.conj().swapaxes(1, 2)
    eigenvalues = np.linalg.eigvalsh(scaled @ adjoint if rows <= senders else adjoint @ scaled)[:, ::-1]
    # What is this far below the first is rounding error.
    eigenvalues = np.where(eigenvalues > 1e-14 * eigenvalues[:, :1], eigenvalues, 0.0)
    snr = 10 ** (snr_db / 10)
    return Capacity(
        mean_gain=mean_gain,
        eigenvalues=eigenvalues,
        equal_power=np.log2(1 + snr * eigenvalues / senders).sum(1),
        mrc=np.log2(1 + snr * eigenvalues[:, 0]),
    )
