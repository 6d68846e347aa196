"""Roads as people name them: by their street, and by the streets that cross it."""

from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

from .._model import Junction, Network, Road, junction_after, junction_before
from .._model.network import is_u_turn, lanes_beside
from . import style

ONE_WAY, BOTH_WAYS, WHOLE_STREET = EXTENTS = ("one way", "both ways", "whole street")
_MOST_ROADS_TO_A_CROSSING = 30


class Match(NamedTuple):
    """What a search finds: a junction, a road, or the whole street of a road."""

    junction: str | None
    road: str | None
    whole: bool = False


class Streets:
    def __init__(self, network: Network) -> None:
        self.network = network

    def name(self, road: str) -> str:
        """As in "Oakland Avenue, from El Cerrito to San Carlos"."""
        found = self.network.road(road)
        crossings = self._crossings(found)
        if not (found.label and any(crossings)):
            return style.full_name(found)
        start, end = (_beside(found.label, other) if other else "its end" for other in crossings)
        return f"{found.label}, from {start} to {end}"

    def extents(self, road: str) -> list[str]:
        """Those of EXTENTS that differ for this road."""
        sizes = [len(self.roads(road, extent)) for extent in EXTENTS]
        return [name for k, name in enumerate(EXTENTS) if sizes[k] > max(sizes[:k], default=0)]

    def roads(self, road: str, extent: str) -> list[str]:
        """A road in all its lanes, with as much more of its street as `extent` says."""
        own = self.network.road(road)
        found = [own, *lanes_beside(self.network, own)]
        if extent == WHOLE_STREET and own.label:
            found += self.by_label[own.label]
        elif extent != ONE_WAY:
            found += [other for other in self.by_label[own.label] if self._opposes(own, other)]
        return list(dict.fromkeys(each.name for each in found))

    def search(self, query: str) -> list[tuple[str, Match]]:
        """All that have each word of the query. The closest come first, and each text once."""
        wanted, words = query.strip().casefold(), query.casefold().split()

        def distance(entry: tuple[str, Match]) -> tuple[bool, bool, bool]:
            text, (junction, road, whole) = entry
            is_named = not whole and (road or junction or "").casefold() == wanted
            return not is_named, not text.casefold().startswith(wanted), not whole

        def fits(text: str, match: Match) -> bool:
            text = (text if match.whole else f"{text} {match.road or ''}").casefold()
            return all(word in text for word in words)

        found: dict[str, Match] = {}
        for text, match in sorted((e for e in self._index if fits(*e)), key=distance):
            found.setdefault(text, match)
        return list(found.items())

    @cached_property
    def by_label(self) -> dict[str | None, list[Road]]:
        streets = defaultdict(list)
        for road in self.network.roads:
            streets[road.label].append(road)
        return dict(streets)

    @cached_property
    def _index(self) -> list[tuple[str, Match]]:
        streets = [
            (label, Match(None, max(roads, key=lambda road: road.length).name, whole=True))
            for label, roads in self.by_label.items()
            if label and len(roads) > 1
        ]
        pieces = [(self.name(road.name), Match(None, road.name)) for road in self.network.roads]
        junctions = [(f"junction {j.name}", Match(j.name, None)) for j in self.network.junctions]
        return sorted(streets) + sorted(pieces, key=lambda entry: entry[0]) + junctions

    def _opposes(self, road: Road, other: Road) -> bool:
        """The two sides of a divided street share no junction, but lie between the same streets."""
        for ends_of in (self._ends, self._crossings):
            start, end = ends_of(road)
            if start and end and start != end and ends_of(other) == (end, start):
                return True
        return False

    def _ends(self, road: Road) -> tuple[Hashable, Hashable]:
        first, last = (look(self.network, road.name) for look in (junction_before, junction_after))
        points = road.geometry or (None, None)
        return first.name if first else points[0], last.name if last else points[-1]

    def _crossings(self, road: Road) -> tuple[str | None, str | None]:
        return self._crossing(road, ahead=False), self._crossing(road, ahead=True)

    def _crossing(self, road: Road, ahead: bool) -> str | None:
        """The first other street that this one meets, going one way from a road."""
        network, street, name = self.network, road.label, road.name
        for _ in range(_MOST_ROADS_TO_A_CROSSING if street else 0):
            if not (junction := (junction_after if ahead else junction_before)(network, name)):
                break
            if others := [label for label in self._labels_at(junction) if label != street]:
                return min(others, key=lambda label: (street or "") in label)
            onward = [
                other
                for other in (junction.outgoing if ahead else junction.incoming)
                if network.road(other).label == street
                and not is_u_turn(network, *((name, other) if ahead else (other, name)))
            ]
            if not onward:
                break
            name = onward[0]
        return None

    def _labels_at(self, junction: Junction) -> list[str]:
        roads = map(self.network.road, (*junction.incoming, *junction.outgoing))
        return sorted({road.label for road in roads if road.label})


def _beside(street: str, other: str) -> str:
    """After one "Avenue", nobody says the word again."""
    return other.removesuffix(f" {street.split()[-1]}") if " " in street.strip() else other
