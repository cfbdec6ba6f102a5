"""What the options of `rfdrift trace` ask for, and which of them go together."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from analyzers.raytrace.mimo.channels import Method
    from collector.files.tables import ReadOptions


@dataclass(frozen=True, kw_only=True)
class TraceRequest:
    """None where an option was not given."""

    scene_path: Path | None
    reflections: int | None
    diffractions: int | None
    freq_mhz: float | None
    list_paths: bool
    bin_ns: float | None
    span_mhz: float | None
    points: int | None
    step_m: float | None
    mimo: "Method | None"
    area_m: float | None
    compare: bool
    snr_db: float | None
    draws: int | None
    panel_height_m: float | None
    panel: str | None
    site_path: Path | None
    floor: str | None
    sender: str | None
    listener: str | None
    height_m: float | None
    tx_power_dbm: float | None
    gain_dbi: float | None
    link_paths: tuple[Path, ...]
    reading: "ReadOptions"

    def check(self) -> None:
        """An option that would do nothing is an error, so that nobody believes that it did something."""
        if (self.scene_path is None) == (self.site_path is None):
            raise click.UsageError("give either a scene file or --site")
        scene, site = self.scene_path is not None, self.site_path is not None
        sweeps = self.span_mhz is not None or (self.mimo or "").startswith("frequency")
        one_link, grid = scene or self.listener is not None, self.step_m is not None
        rules = (
            (site, "--site", {"--floor": self.floor, "--from": self.sender, "--to": self.listener}),
            (site, "--site", {"--tx-power": self.tx_power_dbm, "--gain": self.gain_dbi}),
            (site and not grid, "--site, and no --grid", {"--readings": self.link_paths or None}),
            (site and grid, "--site and --grid", {"--height": self.height_m}),
            (scene, "a scene", {"--mimo": self.mimo, "--area": self.area_m, "--snr": self.snr_db}),
            (scene, "a scene", {"--absorber": self.panel_height_m}),
            (self.sender is not None and not grid, "--from, and no --grid", {"--to": self.listener}),
            (one_link, "--from and --to", {"--paths": self.list_paths or None, "--profile": self.bin_ns}),
            (one_link, "--from and --to", {"--span": self.span_mhz}),
            (sweeps, "--span", {"--points": self.points}),
            (
                self.mimo not in (None, "full"),
                "a shortcut, such as --mimo space",
                {"--compare": self.compare or None},
            ),
            (self.mimo == "kronecker", "--mimo kronecker", {"--draws": self.draws}),
            (self.panel_height_m is not None, "--absorber", {"--panel": self.panel}),
        )
        for allowed, needs, options in rules:
            for option, value in options.items():
                if value is not None and not allowed:
                    raise click.UsageError(f"{option} needs {needs}")
