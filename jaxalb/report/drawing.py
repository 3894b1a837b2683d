"""What all figures share: their style, text that fits its box, and export to SVG or PNG."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.transforms import offset_copy

from jaxalb.core.settings import choice
from jaxalb.report.wording import clipped, colour, printable, text_width

WIDTH = 10.0  # inches, for every figure, so that text has one size on the page
LINE_SPACING = 1.15
INK = "#1f2937"
MUTED = "#64748b"
RULE = "#e2e8f0"
ACCENT = "#1d4ed8"
ALARM = "#c62828"
POINTS_AN_INCH = 72
_LETTER_WIDTH = 0.62  # of an average letter, as a share of the font size
_LAST_CYRILLIC = "\u04ff"  # later scripts may be missing from the default font
_STYLE: dict[Any, Any] = {
    "font.family": ["sans-serif"],
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9,
    "text.usetex": False,
    "text.parse_math": False,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.facecolor": "white",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "figure.facecolor": "white",
    "grid.color": RULE,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "svg.fonttype": "none",  # text stays text, so the browser finds a font for any script
    "svg.hashsalt": "jaxalb",
}
_FALLBACK_FONTS = (
    "Noto Sans Thai",
    "Leelawadee UI",
    "Tahoma",
    "Thonburi",
    "Loma",
    "Garuda",
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Hiragino Sans",
    "WenQuanYi Zen Hei",
    "Yu Gothic",
    "Malgun Gothic",
    "Arial Unicode MS",
)
Box = tuple[float, float, float, float]  # left, bottom, width, height


@contextmanager
def style() -> Iterator[None]:
    """Apply the report's Matplotlib settings inside the block."""
    with matplotlib.rc_context(_STYLE):
        yield


def chart(height: float, left: float = 0.75, bottom: float = 0.55, top: float = 0.35) -> Axes:
    """One set of axes with margins in inches. Fixed margins draw much faster than fitted ones."""
    figure = Figure(figsize=(WIDTH, height))
    box = (left / WIDTH, bottom / height, 1 - (left + 0.2) / WIDTH, 1 - (bottom + top) / height)
    return figure.add_axes(box)


def canvas(height: float) -> Axes:
    """A blank sheet measured in inches from its top left corner."""
    axes = Figure(figsize=(WIDTH, height)).add_axes((0, 0, 1, 1))
    axes.set(xlim=(0, WIDTH), ylim=(height, 0))
    axes.set_axis_off()
    return axes


def figure_of(axes: Axes) -> Figure:
    figure = axes.get_figure(root=True)
    assert figure is not None
    return figure


def boxes(axes: Axes, places: Sequence[Box], colours: Any, **look: Any) -> None:
    """Draw filled rectangles as one collection. `look` holds Matplotlib's keywords."""
    corners = [[(x, y), (x + w, y), (x + w, y + h), (x, y + h)] for x, y, w, h in places]
    look = {"edgecolors": "white", "linewidths": 0.8, **look}
    axes.add_collection(PolyCollection(corners, facecolors=colours, **look), autolim=False)


def write(axes: Axes, x: float, y: float, text: str, size: float = 8, **look: Any) -> None:
    """Write centred text, literally: a dollar sign does not start a formula."""
    look = {"ha": "center", "va": "center_baseline", **look}
    axes.text(x, y, printable(text), fontsize=size, parse_math=False, **look)


def letters_in(inches: float, size: float) -> int:
    """How many average letters of this font size fit into so many inches."""
    return int(inches * POINTS_AN_INCH / (_LETTER_WIDTH * size))


def label_box(
    axes: Axes, x: float, y: float, inches: Sequence[float], texts: Sequence[str]
) -> None:
    """Write the first of the texts that fits in a box of this width and height, if any does.

    The last is on one line, and is turned upright if nothing else fits.
    """
    width, height = inches
    for text in texts:
        lines = text.split("\n")
        for size in (8.0, 6.5):
            pitch = LINE_SPACING * size
            fits = max(map(text_width, lines)) <= letters_in(width - 0.02, size)
            if fits and height * POINTS_AN_INCH > size + 1 + pitch * (len(lines) - 1):
                for row, line in enumerate(lines):
                    rise = pitch * ((len(lines) - 1) / 2 - row)
                    shifted = offset_copy(axes.transData, figure_of(axes), 0, rise, "points")
                    write(axes, x, y, line, size, transform=shifted)
                return
    is_wide_enough = width * POINTS_AN_INCH > 6
    if texts and is_wide_enough and text_width(texts[-1]) <= letters_in(height - 0.02, 6):
        write(axes, x, y, texts[-1], 6, rotation=90, rotation_mode="anchor")


def legend(
    axes: Axes, names: Sequence[str], extra: Sequence[Any] = (), most_across: int | None = None
) -> None:
    """Draw a legend above the axes, with the names in the order of the palette."""
    most = max(3, 70 // max(len(names), 1))
    handles = [Patch(color=colour(i), label=clipped(name, most)) for i, name in enumerate(names)]
    handles += extra
    labels = [str(handle.get_label()) for handle in handles]
    look = {"frameon": False, "borderpad": 0, "handlelength": 1.4, "columnspacing": 1.2}
    across = min(len(handles), most_across or len(handles))
    axes.legend(handles, labels, ncols=across, loc="lower right", bbox_to_anchor=(1, 1), **look)


@cache
def _fallback_fonts() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return [name for name in _FALLBACK_FONTS if name in installed]


def with_fallback_fonts(figure: Figure) -> Figure:
    """Let Thai and Chinese text use an installed font that has its letters."""
    for text in figure.findobj(Text):
        if max(text.get_text(), default="") > _LAST_CYRILLIC:
            text.set_fontfamily(["DejaVu Sans", *_fallback_fonts(), "sans-serif"])
    return figure


def figure_bytes(figure: Figure, kind: str) -> bytes:
    """A figure as `svg`, its text kept as text, or as `png`."""
    buffer = io.BytesIO()
    with style(), warnings.catch_warnings():
        if choice("the kind of picture", kind, ("svg", "png")) == "svg":
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
            metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
            figure.savefig(buffer, format="svg", metadata=metadata)
        else:
            figure.savefig(buffer, format="png", dpi=150)
    return buffer.getvalue()
