"""`jaxalb layout`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from jaxalb.cli.options import Hardware, Outputs, SearchOptions, flag, with_option_groups
from jaxalb.core.errors import InputError

if TYPE_CHECKING:
    from jaxalb.core.problem import Problem


@dataclass(frozen=True)
class LayoutOptions:
    files: Annotated[
        list[str] | None,
        Argument(help="A plant, a chart, routings, fixed sites or a row.", metavar="FILE"),
    ] = None
    example: Annotated[str | None, flag("A bundled plant, such as m20p5 or shop.", "NAME")] = None
    format: Annotated[
        str | None, flag("plant, sites, qaplib or single-row (default: detected).", "KIND")
    ] = None
    sizes: Annotated[str | None, flag("A chart's sizes or areas, pins and obstacles.", "FILE")] = (
        None
    )
    sheet: Annotated[
        list[str] | None, flag("Sheet with the flows, or the sizes; repeatable.", "NAME")
    ] = None
    columns: Annotated[str | None, flag("Which column is which.", "from=...,to=...")] = None
    floor: Annotated[str | None, flag("The floor's length and width.", "LxW")] = None
    gap: Annotated[float | None, flag("Between machines, obstacles and walls.", "G")] = None
    vehicle_width: Annotated[
        float | None, flag("Keep ways for such a vehicle, and cost its real drives.", "W")
    ] = None
    cost_per_metre: Annotated[
        float | None, flag("Of carrying one load, for money and paybacks.", "X")
    ] = None
    arrange: Annotated[str | None, flag("In rows, anywhere, or by area.", "rows|free|blocks")] = (
        None
    )
    weights: Annotated[str | None, flag("Of a relationship chart's letters.", "A=64,E=16,...")] = (
        None
    )
    relayout: Annotated[
        bool, flag("Give each period its own layout, and pay for moves.", None, "--relayout")
    ] = False
    move_cost: Annotated[float | None, flag("Cost of each machine moved.", "X")] = None
    move_cost_per_metre: Annotated[float | None, flag("Cost of each metre moved.", "X")] = None
    distance: Annotated[
        str | None, flag("aisle (default in rows), rectilinear or euclidean.", "KIND")
    ] = None
    variation: Annotated[
        float | None, flag("Make demand normal, its deviation this share of the forecast.", "SHARE")
    ] = None
    draw_demand: Annotated[
        bool, flag("Plan for one draw of the uncertain demand.", None, "--draw-demand")
    ] = False
    draws: Annotated[int | None, flag("Draws behind worst_cost (default 400).", "N")] = None
    breakdowns: Annotated[
        float | None, flag("Share of the machines that fails in each period.", "SHARE")
    ] = None
    draw_seed: Annotated[int | None, flag("Seed of demand and breakdowns (default 0).", "K")] = None
    minimize: Annotated[
        list[str] | None, flag("One tier of objectives; repeatable.", "NAME[,NAME]")
    ] = None

    def inputs(self) -> list[str]:
        from jaxalb.io.layouts.files import example_path

        return (
            [str(example_path(self.example))]
            if self.example
            else [*(self.files or []), *filter(None, [self.sizes])]
        )

    def problem(self) -> "Problem":
        from jaxalb.io.layouts.files import read_layout
        from jaxalb.io.tables.messages import note

        if self.example and self.files:
            raise InputError("--example takes the place of a file")
        if not self.example and len(self.files or []) != 1:
            raise InputError("name one layout file, or try --example m20p5")
        if self.example == "shop":
            note("shop", "a made-up job shop, with no real plant behind it")
        given = {
            name: value
            for name, value in vars(self).items()
            if name not in ("files", "example") and value is not None and value is not False
        }
        return read_layout(self.inputs()[0], **given)


@with_option_groups
def layout(
    plant: LayoutOptions, search: SearchOptions, outputs: Outputs, hardware: Hardware
) -> None:
    """Place machines on a floor, on fixed sites or in one row, and print the checked plan."""
    from jaxalb.cli.searching import search_and_show
    from jaxalb.report.layouts.table import layout_table

    search_and_show(plant.problem(), plant.inputs(), layout_table, search, outputs, hardware, plant)
