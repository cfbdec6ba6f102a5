"""Radios that are switched off at the same time of day."""

import numpy as np

from analyzers.arrays import Bools
from analyzers.drift import policy
from analyzers.drift.alert import RecurringPattern
from analyzers.drift.alerts.incidents import as_text, new_id
from analyzers.drift.alerts.wording import Wording, counted, length
from analyzers.drift.checks.silence.table import SCHEDULED, SilentSides, aps_of, band_of
from analyzers.drift.checks.silence.wording import named
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import DAY_S, WINDOW_BINS


class Schedules:
    def __init__(self, words: Wording, table: SilentSides) -> None:
        self._model, self._words, self.table = words.model, words, table

    def patterns(self) -> list[RecurringPattern]:
        table, words, found = self.table, self._words, []
        for number in np.unique(table.schedule[table.schedule != 0]).tolist():
            sides = table.schedule == number
            aps, longest_s, episodes = (
                aps_of(sides),
                float(table.longest_s[sides].max()),
                int(table.episodes[sides].max()),
            )
            last_s, band = float(table.off_s[sides].max()), band_of(sides)
            found.append(
                RecurringPattern(
                    id=as_text(number),
                    kind="ap_silent",
                    summary=f"{named(words, aps)} silent{f' at {band} GHz' if band else ''} from about "
                    f"{words.moment(last_s)[11:]}, for up to {length(longest_s)}. Seen {counted(episodes, 'time')}.",
                    band=band,
                    floor=self._model.places.floor_of(np.array(aps)),
                    aps=tuple(map(self._model.graph.name, aps)),
                    ap_ids=tuple(self._model.graph.aps[ap] for ap in aps),
                    longest_s=longest_s,
                    limit_s=policy.longest_allowed_s(longest_s, self._model.settings.hold_s),
                    episodes=episodes,
                    first_s=float(table.first_s[sides].min()),
                    last_s=last_s,
                    active=bool((table.alert[sides] == SCHEDULED).any()),
                )
            )
        return found

    def forget(self, pattern_id: str) -> bool:
        table = self.table
        sides = np.isin(
            table.schedule, [n for n in np.unique(table.schedule).tolist() if n and as_text(n) == pattern_id]
        )
        table.schedule[sides] = table.longest_s[sides] = table.episodes[sides] = 0
        return bool(sides.any())

    def expected(self) -> Bools:
        """Faults keep to no clock, so only a silence that begins at the same time of day as the last is expected."""
        table, settings = self.table, self._model.settings
        apart_s = table.since_s - table.off_s
        days = ((DAY_S, P.schedule_s), (settings.learn_s, min(P.schedule_s, 2 * settings.hold_s)))
        punctual = [abs((apart_s + day_s / 2) % day_s - day_s / 2) <= slack_s for day_s, slack_s in days]
        return (table.schedule != 0) & np.any(punctual, axis=0) & (apart_s < P.longest_episode_s * table.episodes)

    def learn(self, back: Bools) -> None:
        """A silence as long as a night may be the first of many."""
        model, table = self._model, self.table
        lasted_s = model.now_s - model.settings.hold_s - table.since_s
        again = back & self.expected()
        new = back & ~again & (lasted_s >= WINDOW_BINS * model.bin_s) & (lasted_s <= P.longest_episode_s)
        for side in map(tuple, np.argwhere(new)):
            mates = (table.schedule != 0) & (abs(table.off_s - table.since_s[side]) <= model.settings.hold_s)
            table.schedule[side] = table.schedule[mates].max(initial=0) or new_id(table.since_s[side].item(), "silence")
            table.first_s[side] = table.off_s[side] = table.since_s[side]
        table.longest_s[new] = table.episodes[new] = 0
        counted = new | (again & (lasted_s <= P.longest_episode_s))
        for side in map(tuple, np.argwhere(counted)):
            counted_s = policy.counted_s(table.since_s[side], lasted_s[side], lasted_s[side])
            table.longest_s[side] = max(table.longest_s[side], counted_s)
        table.off_s[counted] = table.since_s[counted]
        table.episodes += counted
