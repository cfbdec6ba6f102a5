"""What surfaces are made of, and the materials that have a name."""

import math
from dataclasses import dataclass, replace

_VACUUM_F_PER_M = 8.8541878128e-12


@dataclass(frozen=True)
class Material:
    """A half-space, which passes nothing, or with `thickness_m` a slab in air.

    The relative permittivity is `permittivity - j (loss + sigma / (w e0))`, where the conductivity sigma is
    `conductivity * f ** conductivity_exponent` S/m with f in GHz, as in ITU-R P.2040.
    """

    permittivity: float = 1.0
    loss: float = 0.0
    conductivity: float = 0.0
    conductivity_exponent: float = 0.0
    thickness_m: float | None = None
    #: Change of `permittivity` per GHz above 2.4 GHz, held constant outside 2.4 to 5.2 GHz.
    permittivity_slope: float = 0.0
    #: False for a perfect absorber or an opening: rays end there and are not counted.
    reflects: bool = True
    #: For a hung panel: the distance from its front to the surface behind it, and that surface.
    backing: "tuple[float, Material] | None" = None

    def relative_permittivity(self, freq_mhz: float) -> complex:
        """`permittivity - j (loss + sigma / (2 pi f e0))`"""
        freq_ghz = freq_mhz / 1e3
        real = self.permittivity + self.permittivity_slope * (min(max(freq_ghz, 2.4), 5.2) - 2.4)
        sigma = self.conductivity * freq_ghz**self.conductivity_exponent
        return complex(real, -self.loss - sigma / (2e6 * math.pi * freq_mhz * _VACUUM_F_PER_M))

    def slab(self, thickness_m: float) -> "Material":
        """The same material as a slab in air."""
        return replace(self, thickness_m=thickness_m)


def conductor(reflection: float) -> Material:
    """The conductor that reflects this fraction of the field at normal incidence, at every frequency."""
    # With a permittivity of -jb and x = sqrt(2b): |r|^2 = (x^2 - 2x + 2) / (x^2 + 2x + 2).
    ratio = (1 + reflection**2) / (1 - reflection**2)
    return Material(loss=(ratio + math.sqrt(ratio**2 - 2)) ** 2 / 2)


def _itu(permittivity: float, conductivity: float, exponent: float) -> Material:
    return Material(permittivity, conductivity=conductivity, conductivity_exponent=exponent)


MATERIALS = {
    # ITU-R P.2040-3
    "concrete": _itu(5.24, 0.0462, 0.7822),
    "brick": _itu(3.91, 0.0238, 0.16),
    "plasterboard": _itu(2.73, 0.0085, 0.9395),
    "wood": _itu(1.99, 0.0047, 1.0718),
    "glass": _itu(6.31, 0.0036, 1.3394),
    "ceiling_board": _itu(1.48, 0.0011, 1.075),
    "metal": _itu(1.0, 1e7, 0.0),
    # Arikawa (2016)
    "arikawa_concrete": Material(6.76),
    "arikawa_glass": Material(5.0),
    "arikawa_wood": Material(4.0),
    "arikawa_metal": conductor(0.998),
    "asphalt": Material(2.7),
    "rock_wool": Material(6.3, loss=2.7, thickness_m=0.015, permittivity_slope=(5.8 - 6.3) / (5.2 - 2.4)),
    "absorber": Material(reflects=False),
}
