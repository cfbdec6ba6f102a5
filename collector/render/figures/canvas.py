"""What all figures share: one style, no GUI, and names drawn as plain text."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib import style
from matplotlib.figure import Figure

from collector.model.errors import RfdriftError

_STYLE = {
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "grid.alpha": 0.25,
    "legend.fontsize": "small",
    "text.parse_math": False,  # An AP may be named "$x$". Log axes therefore need a plain tick formatter.
}


@contextmanager
def drawing(path: Path, width_in: float, height_in: float) -> Iterator[Figure]:
    """A figure that is saved to `path` when the block ends."""
    with style.context(["tableau-colorblind10", _STYLE]):
        figure = Figure(figsize=(width_in, height_in), dpi=120, layout="constrained")
        yield figure
        try:
            figure.savefig(path)
        except OSError as error:
            raise RfdriftError(f"{path}: cannot write the figure: {error.strerror}") from None
