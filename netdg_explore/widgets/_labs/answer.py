"""The result of an exercise, folded away."""

import html

# In JupyterLab it also opens with a fold in the cell above, or with its own cell's code.
_STYLE = """<style>
:is(.jp-Cell:has(details[open]) + .jp-Cell, .jp-Cell:not(:has(.jp-InputPlaceholder)))
.netdg-result::details-content { content-visibility: visible; }
</style>"""


class Answer:
    """Lines of text that a notebook shows only once the reader unfolds them, or their solution.

    Printed text would give the answer away, because running a cell unfolds its output.

    Parameters
    ----------
    *lines : str
        The text, line by line.
    """

    def __init__(self, *lines: str) -> None:
        self._text = "\n".join(lines)

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        fold = f"<summary>Computed result</summary><pre>{html.escape(self._text)}</pre>"
        return f'<details class="netdg-result">{fold}</details>{_STYLE}'
