"""rfdrift mrc"""

import click

from collector.commands.mrc.eirp import eirp
from collector.commands.mrc.given import given
from collector.commands.mrc.theory import theory
from collector.commands.mrc.walks import walks


@click.group("mrc", commands=[walks, theory, given, eirp])
def command() -> None:
    """Correct N and C for an AP that combines several antennas.

    ITU-R P.1238 is for one receiving antenna. The correction for maximal-ratio combining (MRC) comes from
    how the distribution of SNR changes, which may be measured, theoretical or given.

    \b
    Examples:
      rfdrift mrc walks one-antenna.csv four-antennas.csv --step 0.1 --height 1.6
      rfdrift mrc theory --k 6 --distance 10
      rfdrift mrc given --d-slope 1.6 --d-snr632 1
      rfdrift mrc eirp azimuths.csv --distance 3 --freq 5300 --gain 4
    """
