"""The one look of figures. Decorate a drawing function with `@styled()` and use `new_figure`.

Users' names are safe as labels: a dollar sign is never read as mathematics, and control
characters are spelt out when the figure is saved.
"""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogFormatter, NullFormatter
from matplotlib.transforms import ScaledTranslation

from abm.interface import visible_lines
from experiments.rendering.palette import INK, SERIES

PAGE_WIDTH_INCHES = 7.2
_LEGEND_CHARACTERS = 120
_LEGEND_HANDLE_CHARACTERS = 9
_TICKS_DEPTH_INCHES = 0.27

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": INK,
    "axes.formatter.limits": (-5, 9),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.linewidth": 0.7,
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "font.size": 8.5,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
    "savefig.dpi": 150,
    "svg.hashsalt": "hivabm",
    "text.parse_math": False,
    "text.usetex": False,
}


@contextmanager
def styled() -> Iterator[None]:
    """Apply the style within a block or a decorated function, and nowhere else."""
    with mpl.rc_context(_STYLE):
        yield


class _StyledFigure(Figure):
    """Ticks are made while saving, so the style must hold then too."""

    _is_laid_out = False

    def get_layout_engine(self) -> Any:
        """None once laid out, or else `savefig` would draw the whole figure twice."""
        return None if self._is_laid_out else super().get_layout_engine()

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        for axes in self.axes:
            _spell_out_powers(axes.xaxis)
            _spell_out_powers(axes.yaxis)
        with styled(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            _keep_text_as_text(self)
            if layout := self.get_layout_engine():
                layout.execute(self)
            self._is_laid_out = True
            try:
                super().savefig(*args, **kwargs)
            finally:
                self._is_laid_out = False


@styled()
def new_figure(
    panels: int = 1, *, columns: int = 2, panel_height: float = 2.7, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A figure as wide as a journal's page and its panels, in rows. `shared` may be `sharex`."""
    columns = min(columns, panels)
    rows = math.ceil(panels / columns)
    figure = _StyledFigure(figsize=(PAGE_WIDTH_INCHES, rows * panel_height), layout="constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for unused in grid[panels:]:
        unused.remove()
    return figure, grid[:panels]


def label_panel(axes: Axes, title: str, x_label: str) -> None:
    """Give a title and an x label to a panel that has no y label, and plain numbers for ticks.

    Their places are fixed. To find them, matplotlib would measure each tick many times over.
    """
    axes.set_title(title, y=1)
    axes.set_xlabel(x_label)
    below_ticks = ScaledTranslation(0, -_TICKS_DEPTH_INCHES, axes.figure.dpi_scale_trans)
    axes.xaxis.set_label_coords(0.5, 0, transform=axes.transAxes + below_ticks)
    axes.yaxis.set_label_coords(0, 0.5)


def count_axis(axis: Axis) -> None:
    """Label an axis of people or money with thousands separators."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def legend_below(figure: Figure, entries: Mapping[str, Any]) -> None:
    """One legend for all panels, in as many columns as its labels leave room for."""
    labels = [shorten(label) for label in entries]
    fitting = _LEGEND_CHARACTERS // (max(map(len, labels)) + _LEGEND_HANDLE_CHARACTERS)
    rows = math.ceil(len(labels) / max(1, fitting))
    columns = math.ceil(len(labels) / rows)
    figure.set_figheight(figure.get_figheight() + 0.18 * rows)
    figure.legend(list(entries.values()), labels, loc="outside lower center", ncols=columns)


def shorten(label: str, length: int = 48) -> str:
    """A label cut in the middle if it would crowd out a figure."""
    half = length // 2
    return label if len(label) <= length else f"{label[: half - 1]}…{label[-half:]}"


def key_label(key: str, length: int = 30) -> str:
    """A scenario's key on lines that fit a small panel, broken after its dots."""
    return textwrap.fill(key.replace(".", ". "), length, max_lines=3).replace(". ", ".")


def render(figure: Figure, image_format: str = "svg") -> bytes:
    """The bytes of a figure, without the date that would make them differ between runs."""
    image = io.BytesIO()
    undated = {"Date": None} if image_format == "svg" else None
    figure.savefig(image, format=image_format, metadata=undated)
    return image.getvalue()


def _keep_text_as_text(figure: Figure) -> None:
    """Matplotlib copies text into SVG as it is, even characters that XML forbids."""
    for axis in figure.findobj(Axis):
        # Ticks get their text afresh at each drawing, so it is the axis that must be told.
        places = axis.get_majorticklocs()
        labels = axis.get_major_formatter().format_ticks(list(places))
        if (shown := [*map(visible_lines, labels)]) != labels:
            axis.set_ticks(places, shown)
    for text in figure.findobj(Text):
        text.set(text=visible_lines(text.get_text()), parse_math=False)


def _spell_out_powers(axis: Axis) -> None:
    """Matplotlib labels a logarithmic axis in mathematics, which the style turns off."""
    if isinstance(axis.get_major_formatter(), LogFormatter):
        count_axis(axis)
    if isinstance(axis.get_minor_formatter(), LogFormatter):
        low, high = sorted(axis.get_view_interval())
        narrow = high < 10 * low
        axis.set_minor_formatter(axis.get_major_formatter() if narrow else NullFormatter())
