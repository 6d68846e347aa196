"""What differs between two networks, and carrying such edits over to a third."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..._model import Network


def differences(before: Network, after: Network) -> Iterator[tuple[str, Any, list[str]]]:
    """The kind, the new form and the changed fields of each road and junction that both have."""
    for kind in ("road", "junction"):
        earlier = {old.name: old for old in getattr(before, f"{kind}s")}
        for new in getattr(after, f"{kind}s"):
            if (old := earlier.get(new.name, new)) is not new and old != new:
                fields = old.__dataclass_fields__
                yield kind, new, [f for f in fields if getattr(old, f) != getattr(new, f)]


def carried_over(old: Network, edited: Network, new: Network) -> Network:
    """`new`, with the edits that made `edited` from `old`. In a conflict, `new` wins."""
    if edited == old:
        return new
    try:
        return _merged(old, edited, new)
    except ValueError as error:
        raise ValueError(
            f"Your earlier edits do not fit the new network: {error} Undo them, or reset."
        ) from None


def _merged(old: Any, edited: Any, new: Any) -> Any:
    """A three-way merge of a network, a road or a junction, field by field."""
    changes = {}
    for field in old.__dataclass_fields__:
        was, mine, theirs = (getattr(each, field) for each in (old, edited, new))
        if mine == was:
            continue
        if field in ("roads", "junctions"):
            changes[field] = _merged_by_name(was, mine, theirs)
        elif field == "bottlenecks" and mine[: len(was)] == was:  # A control has added a closure.
            changes[field] = theirs + mine[len(was) :]
        elif theirs == was:
            changes[field] = mine
    return replace(new, **changes) if changes else new


def _merged_by_name(*versions: tuple[Any, ...]) -> list[Any]:
    was, mine, theirs = ({member.name: member for member in each} for each in versions)
    kept = [
        _merged(was[name], mine[name], member) if name in was else member
        for name, member in theirs.items()
        if name in mine or name not in was
    ]
    return kept + [each for name, each in mine.items() if name not in was and name not in theirs]
