"""What people have done about a row that needs attention. It changes no status and raises no alert."""

from collections.abc import Sequence
from typing import Any

from msgspec import Struct

from processors.events import Action

# The journal keeps them all.
KEPT_ACTIONS = 50


class Handling(Struct, omit_defaults=True):
    acknowledged: bool = False
    assignee: str | None = None
    actions: list[Action] = []

    def add(self, action: Action) -> None:
        if any(earlier.id == action.id for earlier in self.actions):
            return
        self.actions = [*self.actions, action][-KEPT_ACTIONS:]
        self.acknowledged |= action.action == "acknowledge"
        if action.action == "assign":
            self.assignee = action.assignee

    def note_alerts(self, kinds: Sequence[str]) -> None:
        """An acknowledgement covers what the person saw, so bad news asks for a new one."""
        if any(kind not in ("reminder", "resolved") for kind in kinds):
            self.acknowledged = False


def describe(handling: Handling | None) -> dict[str, Any]:
    if handling is None:
        return {"acknowledged": False, "assignee": None, "actions": []}
    actions = [
        {"ts": action.ts.isoformat()}
        | {name: getattr(action, name) for name in ("id", "action", "by", "assignee", "text")}
        for action in handling.actions
    ]
    return {"acknowledged": handling.acknowledged, "assignee": handling.assignee, "actions": actions}
