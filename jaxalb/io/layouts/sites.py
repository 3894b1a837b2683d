"""A chart of flows with a chart of distances, as machines on fixed sites."""

from collections.abc import Iterable, Sequence

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.charts import Chart, leave_out_totals
from jaxalb.io.layouts.headers import bare_words, is_site, plain, size_role
from jaxalb.io.layouts.parts import Part
from jaxalb.io.layouts.size_columns import name_column, yes_or_no
from jaxalb.io.layouts.sizes import Record
from jaxalb.io.tables.asking import only_column, which_table
from jaxalb.io.tables.finding import HEADER_ROWS, Row, best
from jaxalb.io.tables.table import NOTHING, Table, refuse_faults
from jaxalb.io.tables.wishes import Wished


def site_fields(chart: Chart, distances: Chart) -> Record:
    """The arguments of `FixedSites`."""
    refuse_faults([chart.table, distances.table])
    machines, sites = _distinct(chart.names), _distinct(distances.names)
    if len(sites) < len(machines):
        raise InputError(
            f"{distances.table.place()}: {len(sites)} sites are too few for {len(machines)} "
            "machines; with --arrange free they are placed on a floor, without these distances"
        )
    distance, *later = _matrices(distances, list(sites))
    if later:
        raise InputError(f"{distances.table.place()}: expected one distance for each pair of sites")
    distance = np.where(distance > 0, distance, distance.T)  # a triangle holds for both ways
    names = list(sites.values())
    for one, other in np.argwhere(np.triu(distance == 0, 1)):
        place = distances.table.place(_row_of(distances, names[one]))
        cause = f"no distance above 0 is given between {names[one]!r} and {names[other]!r}"
        distances.table.faults.append(f"{place}: {cause}")
    is_numbered = names == [str(site + 1) for site in range(len(names))]
    return {
        "flows": _matrices(chart, list(machines)).tolist(),
        "distance": distance.tolist(),
        "machines": list(machines.values()),
        "sites": None if is_numbered else names,
    }


def _distinct(names: Iterable[str]) -> dict[str, str]:
    """The names by their plain form."""
    return {plain(name): name for name in names}


def _row_of(chart: Chart, name: str) -> int:
    table = chart.table
    rows = (n for n, row in table.rows for i in table["from"] if plain(row[i]) == plain(name))
    return next(rows, chart.names[name])


def _matrices(chart: Chart, names: list[str]) -> np.ndarray:
    """A matrix for each period."""
    index = {name: i for i, name in enumerate(names)}
    periods = len(chart.flows[0].quantities) if chart.flows else 1
    matrices = np.zeros((periods, len(names), len(names)))
    for flow in chart.flows:
        matrices[:, index[plain(flow.source)], index[plain(flow.target)]] += flow.quantities
    return matrices


def fixed_machines(
    parts: Sequence[Part], fields: Record, wished: Wished, used: list[Table]
) -> Record:
    """The argument `fixed`, from a table that lists machines with their sites, if there is one."""
    found = [table for part in parts if (table := _find_sites(part, wished))]
    found = best(found, lambda table: table.grid.title in wished.sheets)
    if len(found) > 1:
        raise which_table("the fixed machines", found)
    if not found:
        return {}
    table = found[0]
    used.append(table)
    numbers = (str(site + 1) for site in range(len(fields["distance"])))
    machines, sites = _distinct(fields["machines"]), _distinct(fields["sites"] or numbers)
    table.form = "machines that are fixed to sites"
    leave_out_totals(table)
    table.roles = {role: only_column(table, role, own) for role, own in table.roles.items()}
    table.roles = {"name": table["name"] or [name_column(table, machines)]} | {
        role: own for role, own in table.roles.items() if role != "name"
    }
    fixed: dict[str, str] = {}
    for row in table.rows:
        try:
            if _is_fixed(table, row):
                _fix(table, row, machines, sites, fixed)
        except InputError as error:
            table.faults.append(f"{table.place(row.number)}: {error}")
    if len(fixed) == len(machines):
        table.doubt("every machine is fixed; leave the site of one that may move empty")
    return {"fixed": fixed}


def _find_sites(part: Part, wished: Wished) -> Table | None:
    """The part as a table of machines and their sites, if a header names a column of sites."""
    for index, (_, cells) in enumerate(part.rows[:HEADER_ROWS]):
        granted = wished.granted(cells, ("name", "site", "fixed", "movable"))
        if granted is None or sum(map(bool, cells)) < 2:
            continue
        roles = {
            role: [i for i, text in enumerate(cells) if size_role(text)[0] == role]
            for role in ("fixed", "movable")
        }
        roles["site"] = [i for i, text in enumerate(cells) if is_site(text)]
        if not roles["site"] and (roles["fixed"] or roles["movable"]):
            today = (i for i, text in enumerate(cells) if bare_words(text).startswith("current "))
            roles["site"] = [i for i in today if is_site(cells[i].split(maxsplit=1)[-1])]
        roles = roles | granted
        if roles["site"]:
            table = Table.under(part.grid, part.rows, index)
            table.roles = roles
            return table
    return None


def _cell(table: Table, row: Row, role: str) -> str:
    cell = "".join(row.cells[i] for i in table[role])
    return "" if NOTHING.fullmatch(cell) else cell


def _is_fixed(table: Table, row: Row) -> bool:
    """Whether a row fixes its machine: as a column `fixed` or `movable` says, else if it has a
    site.
    """
    for role in ("fixed", "movable"):
        if table[role]:
            if not (cell := _cell(table, row, role)):
                return False
            if (answer := yes_or_no(cell)) is None:
                raise InputError(f"{role}: write yes or no, not {cell!r}")
            return answer == (role == "fixed")
    return bool(_cell(table, row, "site"))


def _fix(
    table: Table, row: Row, machines: dict[str, str], sites: dict[str, str], fixed: dict[str, str]
) -> None:
    """Add a row's machine and site to `fixed`, or raise `InputError`."""
    name, site = _cell(table, row, "name"), _cell(table, row, "site")
    if plain(name) not in machines:
        raise InputError(f"the flows have no machine {name!r}")
    if not site:
        raise InputError(f"{name!r} is fixed, and its site is missing")
    if plain(site) not in sites:
        raise InputError(f"the distances have no site {site!r}")
    name, site = machines[plain(name)], sites[plain(site)]
    if name in fixed:
        raise InputError(f"{name!r} is listed twice")
    if holders := [other for other, theirs in fixed.items() if theirs == site]:
        raise InputError(f"{name!r} and {holders[0]!r} are both fixed to the site {site!r}")
    fixed[name] = site
