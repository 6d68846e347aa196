"""Junction fluxes by name, and their use outside the time loop."""

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._jit import compiler
from .._jit.machine import Address, call
from .._jit.signatures import Matrix, Vector
from .._model import checks
from .._model.junction import priorities, share_matrix
from .own_flux import OwnFlux
from .records import FluxAddress, OwnFluxAddress
from .scheme import fluxes
from .scheme.fluxes import FluxFunction

_Function = TypeVar("_Function", bound=Callable[..., None])
LAX_FRIEDRICHS = "lax-friedrichs"
_TRIALS, _ROUND_OFF = 200, 1e-12


class CompiledFlux(NamedTuple):
    address: FluxAddress
    passes_free_traffic: bool = False


@dataclass(frozen=True)
class Flux:
    """A junction flux, and how much it may offer an outgoing road, which bounds the time step.

    `overfill` is the multiple of that road's supply: "one", the sum of the "shares" that lead
    to it, or the number of "roads" that do.
    """

    name: str
    function: FluxFunction | None  # None for Lax–Friedrichs, which needs densities.
    overfill: Literal["one", "shares", "roads"]
    uses_priority: bool = False
    keeps_shares: bool = False  # If so, one full exit can stop a whole road.
    at_a_fork: FluxFunction | None = None  # A simpler form for one incoming road.
    own: OwnFlux | None = None  # If it is a user's.
    parameters: Mapping[str, float] = field(default_factory=dict)

    def compiled(self, incoming_roads: int) -> CompiledFlux:
        return self._fork_form if incoming_roads == 1 else self._general_form

    @cached_property
    def _fork_form(self) -> CompiledFlux:
        return _built_in(self.at_a_fork, most_incoming=1) if self.at_a_fork else self._general_form

    @cached_property
    def _general_form(self) -> CompiledFlux:
        if self.function is None or self.own:
            return CompiledFlux(Address(0))
        return _built_in(self.function, most_incoming=3)


def _built_in(function: FluxFunction, most_incoming: int) -> CompiledFlux:
    """A flux gets the fast path that it declares only if the two agree."""
    address = compiler.address(function)
    if function not in fluxes.WITH_FAST_PATH:
        return CompiledFlux(address)
    for demand, spare, alpha in _trial_junctions(most_incoming):
        flows, free = np.zeros(alpha.shape), alpha * demand
        supply = free.sum(axis=1) * (1 + _ROUND_OFF) + spare
        _evaluate(address, demand, supply, alpha, np.ones(len(demand)), flows)
        if not abs(flows - free).max() <= _ROUND_OFF * demand.max():
            return CompiledFlux(address)
    return CompiledFlux(address, passes_free_traffic=True)


@cache
def _trial_junctions(most_incoming: int) -> list[tuple[Vector, Vector, Matrix]]:
    """Demands, supplies and shares. Some flows are 0, and their scale suits any units."""
    rng, trials = np.random.default_rng(0), []
    for scale in np.geomspace(1e-3, 1e4, _TRIALS):
        n, m = rng.integers(1, [most_incoming + 1, 4])
        demand, supply = (scale * rng.random(size) * (rng.random(size) < 0.8) for size in (n, m))
        trials.append((demand, supply, rng.dirichlet(np.ones(m), n).T.copy()))
    return trials


_FLUXES = {
    flux.name: flux
    for flux in (
        Flux("alpha-inside", fluxes.alpha_inside, "roads"),
        Flux("alpha-outside", fluxes.alpha_outside, "shares"),
        Flux(
            "max-flow",
            fluxes.max_flow,
            "one",
            uses_priority=True,
            keeps_shares=True,
            at_a_fork=fluxes.max_flow_at_a_fork,
        ),
        Flux(LAX_FRIEDRICHS, None, "shares"),
        Flux("fifo", fluxes.fifo, "one", uses_priority=True, keeps_shares=True),
    )
}
BUILT_IN = tuple(_FLUXES)


def flux_names() -> list[str]:
    """List the junction fluxes, with any that you have registered.

    Returns
    -------
    list of str
        The names that `solve` and `Junction` take as `flux`.

    Examples
    --------
    >>> nd.flux_names()[:5]
    ['alpha-inside', 'alpha-outside', 'max-flow', 'lax-friedrichs', 'fifo']
    """
    return list(_FLUXES)


def find(name: str, what: str = "flux") -> Flux:
    """A name may set parameters, as in "blend(theta=0.3)"."""
    if not isinstance(name, str) or name in _FLUXES or "(" not in name:
        checks.choice(name, _FLUXES, what)
        return _FLUXES[name]
    plain, _, arguments = name.rpartition("(")
    flux = find(plain.strip(), what)
    try:
        written = ast.parse(f"f({arguments}", mode="eval").body
        if not isinstance(written, ast.Call) or written.args:
            raise ValueError(name)
        given = {str(each.arg): ast.literal_eval(each.value) for each in written.keywords}
    except (SyntaxError, ValueError):
        raise ValueError(
            f"{what} {name!r} cannot be read. Write it like 'blend(theta=0.3)'."
        ) from None
    if not flux.own:
        raise ValueError(f"{what} {name!r}: a built-in flux has no parameters. Leave them out.")
    return replace(flux, name=name, parameters=flux.own.checked(given))


def with_parameters(name: str, **changes: float) -> str:
    """The name of the same flux with other values."""
    flux = find(name)
    values = ", ".join(f"{key}={value!r}" for key, value in {**flux.parameters, **changes}.items())
    return f"{plain_name(name)}({values})"


def plain_name(name: str) -> str:
    return name if name in _FLUXES else name.rpartition("(")[0].strip() or name


def load_built_in(incoming_roads: int) -> None:
    """Compile or load what each built-in flux needs at a junction with so many incoming roads."""
    for name in BUILT_IN:
        _FLUXES[name].compiled(incoming_roads)


def registered() -> dict[str, FluxFunction]:
    """The functions that users have registered, for handing to another process."""
    return {name: f.function for name, f in _FLUXES.items() if f.function and name not in BUILT_IN}


def register_flux(name: str) -> "Callable[[_Function], _Function]":
    """Compile a junction flux, or node model, of your own, and offer it everywhere by name.

    Parameters
    ----------
    name : str
        The name to pass as `flux`. Registering it again replaces the earlier function.

    Returns
    -------
    callable
        A decorator for a function of ``(demand, supply, alpha, priority, flows)``, which Numba
        must be able to compile. It sets every ``flows[j, i]``, the flow from incoming road i to
        outgoing road j. No road may send more than its demand, and no turn may carry more than
        its exit's supply, or anything where its share is 0.

    Notes
    -----
    The function may also take `density_in` and `density_out`, the density of each road at the
    junction. Any further argument with a number as its default is a parameter. A run sets it
    with no compiling, as in ``flux="half(part=0.4)"``. The value of a global is frozen when the
    function is registered, and `solve` warns if it has changed since.

    A flux for one shape of junction, such as a merge, can be set on those junctions alone.

    Examples
    --------
    >>> @nd.register_flux("half")
    ... def half(demand, supply, alpha, priority, flows, part=0.5):
    ...     for j in range(len(supply)):
    ...         for i in range(len(demand)):
    ...             flows[j, i] = part * min(alpha[j, i] * demand[i], supply[j])
    >>> nd.junction_flows("half", [0.2], [0.25], [[1]])
    array([[0.1]])
    """
    if checks.name(name, "The flux's name") in BUILT_IN:
        raise ValueError(f"The flux {name!r} is built in. Register yours under another name.")

    def register(function: _Function) -> _Function:
        plain = getattr(function, "py_func", function)
        own = OwnFlux(name, plain)
        # Of an unknown flux, assume the worst: that it overfills, and that it can lock.
        flux = Flux(
            name,
            plain,
            "roads",
            own.reads_priority,
            keeps_shares=True,
            own=own,
            parameters=own.checked({}),
        )
        _FLUXES[name] = flux
        return function

    return register


def junction_flows(
    flux: str,
    demand: "ArrayLike",
    supply: "ArrayLike",
    alpha: "ArrayLike",
    priority: "ArrayLike | None" = None,
    *,
    density_in: "ArrayLike | None" = None,
    density_out: "ArrayLike | None" = None,
) -> "np.ndarray":
    """Evaluate a junction flux once, with the compiled code that the solver runs.

    Parameters
    ----------
    flux : str
        One of `flux_names()`, other than "lax-friedrichs", which needs densities.
    demand : array_like
        The most that each incoming road can send: the paper's f_in.
    supply : array_like
        The most that each outgoing road can receive: the paper's f_out.
    alpha : array_like
        The distribution matrix A, with a row for each outgoing road and a column for each
        incoming one.
    priority : array_like, optional
        The weight of each incoming road, under "fifo" and "max-flow". By default all are equal.
    density_in, density_out : array_like, optional
        The roads' densities at the junction, for a flux of your own that takes them.

    Returns
    -------
    numpy.ndarray
        The flow H_ji of each turn, shaped like `alpha`.

    Examples
    --------
    >>> nd.junction_flows("alpha-inside", [0.2], [0.1, 0.25], [[0.75], [0.25]]).ravel()
    array([0.1 , 0.05])
    """
    rule = find(flux)
    if rule.function is None:
        raise ValueError(
            f"{flux!r} depends on densities, so it has no meaning for demands and supplies alone. "
            "Choose another flux, or read turn_flow from a result of solve."
        )
    sent, taken = checks.array(demand, "demand"), checks.array(supply, "supply")
    for values, what in ((sent, "demand"), (taken, "supply")):
        if not values.size or values.min() < 0:
            raise ValueError(f"{what} needs a number for each road, and none below 0.")
    incoming, label = range(len(sent)), "junction_flows:"
    shares = share_matrix(alpha, incoming, range(len(taken)), label)
    weights = np.ones(len(sent)) if priority is None else priorities(priority, incoming, label)
    flows = np.zeros(shares.shape)
    if not (own := rule.own):
        _evaluate(rule.compiled(len(sent)).address, sent, taken, shares, weights, flows)
        return flows
    own.check_shape(len(sent), len(taken), "The junction")
    densities = []
    for name, given, like in (
        ("density_in", density_in, sent),
        ("density_out", density_out, taken),
    ):
        densities.append(np.zeros(len(like)) if given is None else checks.array(given, name))
        if len(densities[-1]) != len(like) or (given is None and name in own.densities):
            raise ValueError(f"The flux {flux!r} needs {name}, with a number for each such road.")
    (before, after), values = densities, np.array(list(rule.parameters.values()), float)
    _evaluate_own(own.address, sent, taken, shares, weights, flows, before, after, values)
    if np.isnan(flows[0, 0]):
        own.in_python(sent, taken, shares, weights, before, after, rule.parameters)
    return flows


@compiler.entry_point
def _evaluate(
    address: FluxAddress,
    demand: Vector,
    supply: Vector,
    alpha: Matrix,
    priority: Vector,
    flows: Matrix,
) -> None:
    call(address, (demand, supply, alpha, priority, flows))


@compiler.entry_point
def _evaluate_own(
    address: OwnFluxAddress,
    demand: Vector,
    supply: Vector,
    alpha: Matrix,
    priority: Vector,
    flows: Matrix,
    density_in: Vector,
    density_out: Vector,
    values: Vector,
) -> None:
    call(address, (demand, supply, alpha, priority, flows, density_in, density_out, values))


def carries_destinations(flux: Flux) -> bool:
    """Whether 0 ≤ H_ji ≤ α_ji D_i. A user's flux is tried on some junctions."""
    if not flux.own:
        return flux.function is not None
    for demand, supply, alpha in _trial_junctions(most_incoming=3):
        if flux.own.handles(len(demand), len(supply)):
            # Flows stand in for the densities, whose scale is not known.
            flows = junction_flows(
                flux.name, demand, supply, alpha, density_in=demand, density_out=supply
            )
            if not ((flows >= 0) & (flows <= alpha * demand * (1 + _ROUND_OFF))).all():
                return False
    return True
