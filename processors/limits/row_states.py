"""What one fund's rows remember. A row with nothing to remember has no state."""

import copy
from collections.abc import Iterator, Mapping

from processors.errors import Rejected, quoted
from processors.events import Action
from processors.limits.episodes import Episode, Lapse, RowState
from processors.limits.handling import Handling

Stored = dict[str, dict[str, RowState]]
_NONE: Mapping[str, RowState] = {}


class RowStates:
    def __init__(self, stored: Stored | None = None, alerts_sent: int = 0) -> None:
        self._states = stored or {}
        self._alerts_sent = alerts_sent

    def dump(self) -> tuple[Stored, int]:
        return self._states, self._alerts_sent

    def by_limit(self) -> Mapping[str, Mapping[str, RowState]]:
        return self._states

    def of(self, limit: str) -> Mapping[str, RowState]:
        """By group."""
        return self._states.get(limit, _NONE)

    def episodes(self) -> Iterator[Episode]:
        return (it for states in self._states.values() for state in states.values() for it in state.episodes())

    def put(self, limit: str, group: str, state: RowState) -> None:
        states = self._states.setdefault(limit, {})
        states[group] = state
        if state.is_blank():
            del states[group]
        if not states:
            del self._states[limit]

    def number_alert(self) -> int:
        self._alerts_sent += 1
        return self._alerts_sent

    def regroup(self, limit: str, group: str, into: str, is_name: bool) -> None:
        """A row has become part of another, which must not start its episode afresh."""
        state, joined = self._states[limit][group], self.of(limit).get(into)
        if is_name and joined is None:
            state.spelling = state.spelling or group
            self._states[limit][into] = self._states[limit].pop(group)
        elif state.episode:
            joined, episode = joined or RowState(), copy.deepcopy(state.episode)
            if joined.episode is None:
                joined.lapsed = Lapse(episode, state.handling)
            elif episode.since < joined.episode.since:
                joined.episode = episode
            self.put(limit, into, joined)

    def act(self, action: Action, group: str) -> None:
        states = self.of(action.limit)
        state = states.get(action.group or "") or states.get(group)
        if state is None or state.status in ("ok", "exempt"):
            raise Rejected(f"row {quoted(action.limit)} of {quoted(action.fund)} needs no action now")
        if action.since and (state.episode is None or state.episode.since != action.since):
            raise Rejected(f"the episode that began on {action.since} has ended")
        state.handling = state.handling or Handling()
        state.handling.add(action)
