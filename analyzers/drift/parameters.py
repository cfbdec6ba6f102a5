"""Every number of the detector that could have been chosen otherwise, with its unit and its source.

*Published* values come from indoor measurements or from Cisco controllers. *Tuned* ones were set on simulated
buildings. *Policy* is a judgement of what an engineer wants to be told, and *assumed* is a guess that nothing tested.
A nat is one unit of natural-log likelihood.
"""

from dataclasses import dataclass, field
from typing import Any


def _parameter(value: float, unit: str, source: str) -> Any:
    return field(default=value, metadata={"unit": unit, "source": source})


@dataclass(frozen=True)
class Parameters:
    # The baseline
    wander_db2: float = _parameter(0.012, "dB² a bin", "published: a link's level wanders by about 0.5 dB in hours")
    channel_sd_db: float = _parameter(2.5, "dB", "published: a link's level from channel to channel")
    power_sd_db: float = _parameter(3.5, "dB", "published: top powers of 15 to 23 dBm on one AP's channels")
    stale_share: float = _parameter(0.1, "of a retune's variance", "assumed: one poll in three is stale after it")
    lost_share: float = _parameter(0.02, "of rows", "assumed: missing from a list though strong enough")
    scatter_dof: float = _parameter(10, "degrees of freedom", "tuned: how well a link's past gives its scatter now")
    most_correlation: float = _parameter(0.75, "from bin to bin", "published: up to 0.9 from poll to poll")
    least_activity: float = _parameter(0.7, "of the usual variance", "published: nights have 0.6 of the day's scatter")
    memory_bins: float = _parameter(576, "bins", "assumed: four days, to span working days and nights")
    prior_samples: float = _parameter(8, "samples", "tuned: the weight of the site in one link's or radio's figure")
    outlier_z: float = _parameter(3.0, "standard deviations", "assumed: the usual three-sigma rule")
    # The causes
    size_sd_db: float = _parameter(6.0, "dB", "assumed: the prior size of a change")
    unevenness: float = _parameter(0.2, "of a change", "assumed: how its links differ; half that for an AP or a link")
    move_sd_db: float = _parameter(3.0, "dB", "tuned: what a move of some metres does to most paths")
    near_share: float = _parameter(0.15, "of paths", "tuned: those that a move changes four times as much")
    budget_share: float = _parameter(0.3, "of the false-alert budget", "policy: for each family of tests")
    slack_nats: float = _parameter(4.0, "nats", "tuned: by which Markov's bound is loose for a mean of many links")
    known_nats: float = _parameter(5.0, "nats", "tuned: prior odds against a known change switching in a given bin")
    member_nats: float = _parameter(1.0, "nats", "tuned: prior odds against an area taking in one more AP")
    witness_nats: float = _parameter(5.5, "nats", "tuned: the most that one missing link can prove")
    lead_share: float = _parameter(0.7, "of a threshold or least size", "tuned: what earns an onset a search")
    likeness: float = _parameter(0.7, "cosine", "tuned: between two footprints that are the same change")
    # What is reported
    least_ap_db: float = _parameter(2.0, "dB", "policy: also of a floor")
    least_area_db: float = _parameter(2.5, "dB", "policy: also of each path of a moved AP")
    least_link_db: float = _parameter(4.0, "dB", "policy: twice that for a link that is heard one way only")
    least_slope_db: float = _parameter(1.6, "dB a decade", "policy: of a floor's N")
    gradual_ratio: float = _parameter(1.25, "of the least sizes", "tuned: for a change that took days")
    critical_db: float = _parameter(10.0, "dB", "policy: a loss that halves a cell's radius")
    smallest_group: int = _parameter(3, "APs, paths or clients", "policy: two may change together by chance")
    remnant_share: float = _parameter(0.35, "of a change", "policy: what may be left when it counts as over")
    step_db: float = _parameter(3.0, "dB", "policy: a further step that is news of its own")
    scatter_ratio: float = _parameter(2.0, "of the usual scatter", "published: working hours give 1.7")
    scatter_bins: int = _parameter(36, "bins", "policy: how long more scatter must last")
    least_client_db: float = _parameter(6.0, "dB", "policy")
    client_days: int = _parameter(2, "days", "policy: how long weaker clients must last")
    # Recurring patterns
    overrun_ratio: float = _parameter(2.5, "of its longest episode", "assumed: how much longer the next may be")
    holiday_s: float = _parameter(26 * 3600, "s", "policy: the most that it may be longer, a holiday and two hours")
    longest_episode_s: float = _parameter(4 * 86400, "s", "policy: a long weekend; longer changes are never learnt")
    pattern_kept_s: float = _parameter(15 * 86400, "s an episode", "policy: how long one that stays away is kept")
    schedule_s: float = _parameter(3600, "s", "assumed: how punctually radios are switched off")


PARAMETERS = Parameters()
