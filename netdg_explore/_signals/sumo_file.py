"""Writing the plans of a network from `read_sumo` back."""

from __future__ import annotations

from os import PathLike
from xml.etree import ElementTree

from .._model import Network, files
from .._model.program import Program
from .._model.signal import follows_program


def to_sumo_signals(network: Network, path: str | PathLike[str] | None = None) -> str:
    """Write the signal plans as an additional file for SUMO.

    SUMO runs the plans that it loads last, as in ``sumo -c town.sumocfg -a plans.add.xml``. That
    option replaces the configuration's additional files, so list those first.

    Parameters
    ----------
    network : Network
        From `read_sumo`, or from `tune_signals` on such a one. Greens changed by hand are refused.
    path : str or path-like, optional
        A file to write the text to as well.

    Returns
    -------
    str
        XML, with a `tlLogic` for each controller.

    Examples
    --------
    >>> street = nd.read_sumo("notebooks/high-street/high-street.sumocfg", quiet=True)
    >>> nd.to_sumo_signals(street).count("<tlLogic")
    3
    """
    root = ElementTree.Element("additional")
    for program, offset in _plans(network):
        logic = ElementTree.SubElement(
            root, "tlLogic", id=program.name, type="static", programID="tuned", offset=f"{offset:g}"
        )
        for duration, state in zip(program.durations, program.states, strict=True):
            ElementTree.SubElement(logic, "phase", duration=f"{duration:g}", state=state)
    ElementTree.indent(root, "    ")
    text = f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
    if path is not None:
        files.write_text(path, text)
    return text


def _plans(network: Network) -> list[tuple[Program, float]]:
    """Each controller's program, and its offset by SUMO's clock."""
    found: dict[str, tuple[Program, float]] = {}
    for junction in network.junctions if isinstance(network, Network) else ():
        if (signal := junction.signal) is None:
            continue
        if not (signal.program and follows_program(signal)):
            raise ValueError(
                f"Junction {junction.name!r}: its greens do not come from SUMO's phases, so they "
                "cannot be written as those. Change them with tune_signals, or only the offset."
            )
        program = signal.program
        offset = round(3600 * signal.offset + program.begin, 3) % sum(program.durations)
        earlier, its_offset = found.setdefault(program.name, (program, offset))
        if (earlier.durations, its_offset) != (program.durations, offset):
            raise ValueError(
                f"Junction {junction.name!r} shares the controller {program.name!r} with another, "
                "but not its timing. Give both the same."
            )
    if not found:
        raise ValueError("to_sumo_signals needs a Network from read_sumo that has signals.")
    return list(found.values())
