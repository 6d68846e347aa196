"""What was released keeps working: every name, argument, default and variable.

`interface.json` holds them. To add new ones, run `python tests/test_interface.py`.
"""

import inspect
import json
from pathlib import Path

import pytest

import netdg_explore as nd
from netdg_explore._readers.reading import Options

PINNED = Path(__file__).with_name("interface.json")


def arguments(thing):
    """Each argument as it is written, with "*" before those that need their name."""
    try:
        signature = inspect.signature(thing)
    except (TypeError, ValueError):
        return []
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return [("*" if p.kind is p.KEYWORD_ONLY else "") + str(p) for p in bare if p.name != "self"]


def members(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("netdg_explore")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith("_"))


def interface():
    found = {}
    for module in (nd, nd.gallery, nd.paper, nd.plots, nd.theory, nd.widgets):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = arguments(thing)
            for member in members(thing) if inspect.isclass(thing) else []:
                found[f"{path}.{member}"] = arguments(getattr(thing, member, None))
    found["options of the readers"] = ["*" + argument for argument in arguments(Options)]
    for name, (build, t_end) in nd.gallery._GALLERY.items():
        found[f"gallery network {name}, to {t_end:g}"] = arguments(build)
    found |= {f"flux {name}": [] for name in nd.flux_names()}
    ds = nd.solve(nd.gallery.network("on-ramp"), 1, cells=2, times=2)
    found |= {f"variable {name}{list(v.dims)}": [] for name, v in ds.variables.items()}
    found |= {f"attribute {name}": [] for name in ds.attrs}
    found |= {f"summary column {name}": [] for name in nd.summary(ds)}
    return found


def breaks(released, today):
    """Whether a call that the released arguments allowed could now fail or mean something else."""
    new = [argument.split("=")[0] for argument in today]
    # An argument that was needed may gain a default.
    today = [name if name in released else whole for name, whole in zip(new, today, strict=True)]
    positional = [argument for argument in released if not argument.startswith("*")]
    added = set(today) - set(released)
    return (
        today[: len(positional)] != positional
        or not set(released) <= set(today)
        or any("=" not in argument and not argument.startswith("**") for argument in added)
    )


def test_the_released_interface_is_whole():
    released, today = json.loads(PINNED.read_text("utf-8")), interface()
    assert sorted(set(released) - set(today)) == []
    assert {name: today[name] for name in released if breaks(released[name], today[name])} == {}


@pytest.mark.parametrize(
    ("today", "broken"),
    [
        (["a", "b=1", "c=0", "*new=None", "*k=2"], False),
        (["a=None", "b=1", "*k=2"], False),
        (["a", "b", "*k=2"], True),
        (["b=1", "a", "*k=2"], True),
        (["a", "b=3", "*k=2"], True),
        (["a", "b=1"], True),
        (["a", "b=1", "*k=2", "*needed"], True),
    ],
)
def test_what_counts_as_a_break(today, broken):
    assert breaks(["a", "b=1", "*k=2"], today) == broken


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in interface().items())
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
