"""A user's own controls: the values that each allows, and what a new value does to the settings.

Their names are those of `sweep`.
"""

import inspect
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

from ..._analysis import parameters as swept
from ..._model import Network, checks
from ..._rounding import round_step
from ..._simulation.solve import DEFAULTS
from ..._study.what_if import town_options
from .merging import carried_over
from .setup import Settings
from .traits import same

_SLIDER_STEPS, _MOST_CHOICES = 100, 1000
_WHOLE_OPTIONS = ("cells", "degree", "times", "positions", "threads", "iterations")
_ABSENT = inspect.Parameter.empty


class Interval(NamedTuple):
    """What a slider allows. With whole numbers here, it allows only those."""

    low: float
    high: float
    step: float

    def allows(self, value: Any) -> bool:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        return is_number and self.low <= value <= self.high and not (self.is_whole and value % 1)

    @property
    def is_whole(self) -> bool:
        return isinstance(self.step, int)

    @property
    def usual(self) -> float:
        return self.on_a_step((self.low + self.high) / 2)

    def on_a_step(self, value: float) -> float:
        """The nearest value that the slider can show."""
        steps = round((min(max(value, self.low), self.high) - self.low) / self.step)
        return self.without_round_off(min(self.low + steps * self.step, self.high))

    def without_round_off(self, value: float) -> float:
        return value if self.is_whole else min(max(round(value, 12), self.low), self.high)

    def __str__(self) -> str:
        return f"a {'whole ' * self.is_whole}number from {self.low:g} to {self.high:g}"


class Choices(NamedTuple):
    """What a dropdown allows."""

    labels: list[str]
    values: list[Any]

    def allows(self, value: Any) -> bool:
        return self.place_of(value) is not None

    @property
    def usual(self) -> Any:
        return self.values[0]

    def place_of(self, value: Any) -> int | None:
        return next((k for k, known in enumerate(self.values) if same(known, value)), None)

    def __str__(self) -> str:
        return f"one of {', '.join(self.labels)}"


class Parameters:
    """`model` is a network, or a function that builds one from some of the parameters."""

    def __init__(self, model: swept.Model, over: Mapping[str, Any] | None) -> None:
        if not isinstance(over, Mapping | None):
            raise ValueError("over must map names to ranges or lists, as in {'alpha': (0, 1)}.")
        self.model, over = model, over or {}
        arguments = {} if isinstance(model, Network) else inspect.signature(model).parameters
        self._defaults = {name: argument.default for name, argument in arguments.items()}
        for name, argument in arguments.items():
            is_named = argument.kind not in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL)
            if is_named and argument.default is _ABSENT and name not in over:
                raise ValueError(
                    f"Your function needs {name!r}. Give it a default, or a range in over."
                )
        for name in over:
            swept.check_name(model, name)
        self.allowed = {name: self._allowed(name, given) for name, given in over.items()}

    def opening(self, **fields: Any) -> Settings:
        """Each parameter starts at its present value, or else where `interact` would put it."""
        arguments = {
            name: self._first(name, self._defaults.get(name, _ABSENT))
            for name in self.arguments(self.allowed)
        }
        built = self._build(arguments)
        settings = Settings(built, built=built, parameters=arguments, **fields)
        usual = settings._replace(options=_usual_options(built, settings.options))
        values = {
            name: self._first(name, arguments.get(name, self._present(name, usual)))
            for name in self.allowed
        }
        return self._with(settings, values)

    def changed(self, settings: Settings, given: Mapping[str, Any]) -> Settings:
        """The settings with new values for some parameters. The other controls' edits stay."""
        if not isinstance(given, Mapping):
            raise ValueError(f"parameters must be a dict of values by name, not {given!r}.")
        if given and not self.allowed:
            raise ValueError("This explorer has no parameters. Name some with over={...}.")
        values = dict(settings.parameters)
        for name, value in given.items():
            checks.choice(name, self.allowed, "The parameter")
            if not same(value, values[name]):
                if not (allowed := self.allowed[name]).allows(value):
                    raise ValueError(f"{name} must be {allowed}, not {value!r}.")
                values[name] = int(value) if getattr(allowed, "is_whole", False) else value
        return self._with(settings, values)

    def following(self, settings: Settings) -> Settings:
        """A parameter such as "flux" follows when another control sets the same thing."""
        present = {name: self._present(name, settings) for name in self.allowed}
        known = {
            name: value
            for name, value in present.items()
            # A dropdown may list the same thing in another form, such as α as a matrix.
            if value is not _ABSENT
            and (name in DEFAULTS or isinstance(settings.parameters[name], Real))
        }
        return settings._replace(parameters={**settings.parameters, **known})

    def arguments(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Those that go to the user's function."""
        return {name: v for name, v in values.items() if swept.is_argument(self.model, name)}

    def network(self, built: Network, values: Mapping[str, Any]) -> Network:
        """The built network with the parameters that edit one, such as "alpha"."""
        edits = {
            name: value
            for name, value in values.items()
            if not swept.is_argument(self.model, name) and name not in (*DEFAULTS, "demand")
        }
        return swept.apply(built, edits)[0]

    def _with(self, settings: Settings, values: dict[str, Any]) -> Settings:
        assert settings.built is not None
        arguments, built = self.arguments(values), settings.built
        if not same(arguments, self.arguments(settings.parameters)):
            built = self._build(arguments)
        before = self.network(settings.built, settings.parameters)
        network = carried_over(before, settings.network, self.network(built, values))
        rest = {name: value for name, value in values.items() if name not in arguments}
        if "demand" in rest:
            swept.check_name(built, "demand")
        return settings._replace(
            network=network,
            t_end=rest.pop("t_end", settings.t_end),
            demand_scale=rest.pop("demand", settings.demand_scale),
            options=settings.options | {name: v for name, v in rest.items() if name in DEFAULTS},
            parameters=values,
            built=built,
        )

    def _build(self, arguments: dict[str, Any]) -> Network:
        network = self.model if isinstance(self.model, Network) else self.model(**arguments)
        if not isinstance(network, Network):
            raise ValueError(f"Your function must return a Network, and returned {network!r}.")
        return network

    def _first(self, name: str, present: Any) -> Any:
        allowed = self.allowed[name]
        return present if present is not _ABSENT and allowed.allows(present) else allowed.usual

    def _present(self, name: str, settings: Settings) -> Any:
        """The value that the settings have for one of `sweep`'s names, where that can be told."""
        if swept.is_argument(self.model, name):
            return _ABSENT
        if name in ("t_end", "demand"):
            return settings.t_end if name == "t_end" else settings.demand_scale
        if name in DEFAULTS:
            return settings.options.get(name, DEFAULTS[name])
        try:
            return _number_in(settings.network, name)
        except ValueError:  # Its road has been removed. To move it then is refused.
            return _ABSENT

    def _allowed(self, name: str, given: Any) -> Interval | Choices:
        if isinstance(given, tuple):
            return _interval(name, given, self._may_be_whole(name))
        if isinstance(given, Mapping) and given:
            return Choices(list(map(str, given)), list(given.values()))
        if isinstance(given, Iterable) and not isinstance(given, str):
            values = list(checks.sequence(given, f"over[{name!r}]", most=_MOST_CHOICES))
            values = [v.item() if getattr(v, "ndim", None) == 0 else v for v in values]
            if values:
                return Choices(
                    [f"{v:g}" if isinstance(v, float) else str(v) for v in values], values
                )
        raise ValueError(
            f"over[{name!r}] must be (low, high) for a slider, or a list for a dropdown, "
            f"not {given!r}."
        )

    def _may_be_whole(self, name: str) -> bool:
        """(0, 1) for "alpha" must not make a slider with two positions."""
        if swept.is_argument(self.model, name):
            return not isinstance(self._defaults.get(name), float)
        return name in _WHOLE_OPTIONS


def _usual_options(network: Network, given: dict[str, Any]) -> dict[str, Any]:
    return town_options([network], given) if network.town else given


def _interval(name: str, given: tuple[Any, ...], may_be_whole: bool) -> Interval:
    if len(given) not in (2, 3) or not all(isinstance(number, Real) for number in given):
        raise ValueError(
            f"over[{name!r}] is a tuple, so it must be (low, high) or (low, high, step). "
            "For a dropdown, give a list."
        )
    low, high, *step = (checks.number(number, f"over[{name!r}]") for number in given)
    if low >= high or not all(0 < each <= high - low for each in step):
        raise ValueError(f"over[{name!r}] is {given}. Give low < high, and a step that fits.")
    if may_be_whole and all(isinstance(number, Integral) for number in given):
        return Interval(int(low), int(high), int(step[0]) if step else 1)
    return Interval(
        low, high, float(step[0]) if step else round_step((high - low) / _SLIDER_STEPS / 2)
    )


def _number_in(network: Network, name: str) -> Any:
    """The number that a network has for an edit such as "alpha:J", if it is just a number."""
    kind, _, target = name.partition(":")
    target = swept.target_of(network, kind, target)
    found: Any = None
    if kind == "alpha":
        alpha = network.junction(target).alpha
        found = (
            alpha[0][0]
            if isinstance(alpha, tuple) and (len(alpha), len(alpha[0])) == (2, 1)
            else None
        )
    elif kind == "offset":
        found = getattr(network.junction(target).signal, "offset", None)
    elif kind == "initial":
        found = network.road(target).initial
    elif kind == "bottleneck" and len(own := network.road(target).bottlenecks) == 1:
        found = own[0].capacity
    return found if isinstance(found, Real) else _ABSENT
