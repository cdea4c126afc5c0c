"""Checks of the VAR that are not other specifications: countries, bands, lags, multipliers."""

from dataclasses import replace

import pandas as pd

from model import Robustness, SpecificationTable, VarChecks
from reports._charts import ESTIMATE, Band, Line, Panel
from reports._document import Block, Bullets, Column, Figure, Paragraph, Section, Table, see
from reports._evidence import BAND_METHODS, Evidence, how_many, movement, shown_horizons
from reports._numbers import (
    capitalised,
    counted,
    decimals_for,
    fixed,
    in_words,
    listed,
    p_clause,
    p_value,
    percent,
    sentence,
)
from reports._response_charts import error_band, response_panels
from reports._results import Results
from reports._sections.responses import units_note
from reports._sections.specifications import hp_sections, specifications_section
from reports._vocabulary import variable_name, variable_title
from svar import Bands, LagTest, PanelVar

RECOMMENDED = "bias-corrected"
_MOST_NAMED_LINES = 6


def robustness_section(results: Results, robustness: Robustness) -> Section:
    checks, table, var = robustness.var, robustness.specifications, results.var
    blocks: list[Block] = [
        specifications_section(table),
        *hp_sections(table),
        *_countries(var, table, checks),
        *_bands(var, checks),
        *_dynamics(var, checks),
        _size(var, checks),
    ]
    if checks.failures:
        items = [
            Paragraph(f"{capitalised(name)}: {sentence(why)}")
            for name, why in checks.failures.items()
        ]
        blocks.append(Section("not_made", "Checks that could not be made", [Bullets(items)]))
    return Section("robustness", "How robust is the evidence?", blocks)


def _countries(var: PanelVar, table: SpecificationTable, checks: VarChecks) -> list[Section]:
    alone = table.rows.index[table.rows["group"] == "alone"]
    own = table.responses[table.responses["specification"].isin(alone)]
    if own.empty:
        return []
    paths = {
        label.removesuffix(" alone"): part.pivot(
            index="horizon", columns="variable", values="response"
        )
        for label, part in own.groupby("specification", sort=False)
    }
    note = "Responses to a 1% rise in government spending, each from one country’s own VAR."
    if len(paths) <= _MOST_NAMED_LINES:
        panels = response_panels(
            {"All countries": var.responses.values, **paths}, var.responses.units
        )
    else:
        panels = [
            replace(
                panel,
                marks=[
                    *panel.marks,
                    *(Line("One country", path[name], faint=True) for path in paths.values()),
                ],
            )
            for name, panel in zip(
                var.responses.values,
                response_panels({"All countries": var.responses.values}, var.responses.units),
                strict=True,
            )
        ]
    counts = listed(
        f"{movement(name, row['sign'])} in {how_many(row['same_sign'], row['estimated'])}"
        for name, row in table.findings(alone=True).iterrows()
    )
    text = f" estimates each country alone. On impact {counts}."
    if test := checks.pooling:
        verdict = "rejects" if test.p_value < 0.05 else "does not reject"
        text += (
            f" A bootstrap likelihood-ratio test {verdict} equal slopes in all countries at the 5% "
            f"level ({p_clause(test.p_value)}, {counted(test.draws, 'draw')})."
        )
        if test.p_value < 0.05:
            text += " A pooled response is then a summary of the countries, and need not describe any one of them."
    figure = Figure("countries", "The responses country by country", panels, note)
    return [
        Section("by_country", "Country by country", [Paragraph(see("countries"), text), figure])
    ]


def corrected_sentence(var: PanelVar, bands: Bands) -> str:
    """What is significant on impact by the recommended band."""
    evidence = Evidence.of(replace(var.responses, values=bands.values), bands)
    held = [
        movement(name, evidence.sign(name))
        for name in evidence.findings
        if evidence.significant(name)
    ]
    lost = [variable_name(name) for name in evidence.findings if not evidence.significant(name)]
    lead = "By the bias-corrected bootstrap band, which we recommend,"
    if not held:
        return f"{lead} no finding is significant on impact."
    if not lost:
        return f"{lead} {how_many(len(held), len(held))} responses are significant on impact."
    return f"{lead} the impact is not significant for {listed(lost)}, and is for the rest."


def _bands(var: PanelVar, checks: VarChecks) -> list[Section]:
    if not checks.bands:
        return []
    blocks: list[Block] = [
        Paragraph(
            see("band_methods"),
            " compares ways to compute the band. The whole-date, wild and block bootstraps keep "
            "the "
            "correlation of errors across countries. Only the bias-corrected one also allows for "
            "the "
            "persistence that detrending and country constants take out of the estimate.",
        ),
    ]
    if best := checks.bands.get(RECOMMENDED):
        joint = Evidence(var.responses, best.joint_lower, best.joint_upper, "", "")
        moving = [
            variable_name(name)
            for name in joint.findings
            if joint.beyond_zero(name, 1) or joint.beyond_zero(name, -1)
        ]
        level = percent(best.level)
        lines = {ESTIMATE: var.responses.values, "Corrected for bias": best.values}
        bands = {
            f"{level} band, corrected": (best.lower, best.upper),
            f"{level} simultaneous band": (best.joint_lower, best.joint_upper),
        }
        blocks += [
            Paragraph(
                f"{corrected_sentence(var, best)} The simultaneous band in ",
                see("bands"),
                " holds a whole path at once; it rules out a response of zero throughout for "
                f"{listed(moving) or 'none of the four variables'}.",
            ),
            Figure(
                "bands",
                "Bias-corrected responses, with pointwise and simultaneous bands",
                response_panels(lines, var.responses.units, bands),
                "Responses to a 1% rise in government spending. "
                f"{capitalised(counted(best.draws, 'draw'))} of "
                "whole dates, each detrended again; the VAR is explosive in "
                f"{best.explosive or 'none'} of them.",
            ),
        ]
    return [
        Section(
            "other_bands",
            "Bootstrap bands and bias correction",
            [*blocks, _band_table(var, checks)],
        )
    ]


def _band_table(var: PanelVar, checks: VarChecks) -> Table:
    responses = var.responses
    names = Evidence.of(responses).findings
    rows = []
    for horizon in dict.fromkeys((0, min(8, len(responses.values) - 1))):
        for method, bands in checks.bands.items():
            edges = [
                fixed(edge.at[horizon, name], decimals_for(2 * responses.se.at[horizon, name]))
                for name in names
                for edge in (bands.lower, bands.upper)
            ]
            label = capitalised(BAND_METHODS.get(method, method))
            rows.append((f"Quarter {horizon}", label, *edges))
    columns = [Column("Horizon"), Column("Method")]
    columns += [Column(edge, variable_title(name)) for name in names for edge in ("From", "To")]
    level = percent(next(iter(checks.bands.values())).level)
    return Table(
        "band_methods",
        f"{level} bands by method",
        columns,
        rows,
        units_note(responses),
        grouped=True,
    )


def _dynamics(var: PanelVar, checks: VarChecks) -> list[Section]:
    blocks: list[Block] = []
    if test := checks.lag_test:
        blocks += [
            Paragraph(
                f"The VAR has {counted(var.specification.lags, 'lag')}. Of up to "
                f"{in_words(len(test.table))}, "
                f"Sims’ likelihood-ratio test chooses {in_words(test.by_test)}, the Akaike "
                "criterion "
                f"{in_words(test.by_aic)} and the Schwarz criterion {in_words(test.by_bic)} (",
                see("lags"),
                ").",
            ),
            _lag_table(test),
        ]
    if projections := checks.projections:
        evidence = Evidence.of(projections)
        lines = {"Local projections": projections.values, "VAR": var.responses.values}
        blocks += [
            Paragraph(
                "Local projections estimate each horizon by its own regression, and so do not "
                "impose the VAR’s dynamics (",
                see("projections"),
                "). ",
                evidence.containment(var.responses.values, "The VAR’s responses"),
            ),
            Figure(
                "projections",
                "Local projections beside the VAR",
                response_panels(lines, projections.units, error_band(projections)),
                "Responses to a 1% rise in government spending. The band is the projections’, "
                "from Driscoll–Kraay standard errors.",
            ),
        ]
    return [Section("dynamics", "Lags and local projections", blocks)] if blocks else []


def _lag_table(test: LagTest) -> Table:
    table = test.table
    rows = [
        ("Likelihood ratio", *(fixed(x, 1) for x in table["statistic"])),
        ("p-value", *map(p_value, table["p_value"])),
        ("Akaike", *(fixed(x, 3) for x in table["aic"])),
        ("Schwarz", *(fixed(x, 3) for x in table["bic"])),
    ]
    note = (
        f"Each test is of one lag fewer, with {table['df'].iloc[0]} degrees of freedom. All orders "
        f"use the same {test.observations:,} observations."
    )
    columns = [Column("Statistic"), *(Column(str(lags), "Lags") for lags in table.index)]
    return Table("lags", "Choosing the number of lags", columns, rows, note)


def _size(var: PanelVar, checks: VarChecks) -> Section:
    shares = checks.variance_shares
    last = shares.index[-1]
    explained = listed(
        f"{percent(shares.at[last, name], 1)} for {variable_name(name)}"
        for name in shares.columns[1:]
    )
    text: list = []
    panels = []
    if not checks.multipliers.empty:
        methods = list(checks.multipliers["band"].unique())
        method = RECOMMENDED if RECOMMENDED in methods else methods[0]
        path = checks.multipliers[checks.multipliers["band"] == method].set_index("horizon")
        band = f"{percent(checks.bands[method].level)} band"
        panels.append(
            Panel(
                "Cumulative multiplier",
                "Output per unit of spending",
                [Line(ESTIMATE, path["multiplier"]), Band(band, path["lower"], path["upper"])],
            )
        )
        values = listed(
            _multiplier(path, horizon) for horizon in shown_horizons(path.index, (0, 4))
        )
        text.append(
            "The cumulative multiplier, the extra output so far over the extra spending so far, "
            f"is {values}. "
            f"These are the {BAND_METHODS.get(method, method)} figures. "
        )
    panels.append(_shock_panel(checks.shocks))
    blocks = [
        Paragraph(
            *text,
            see("multiplier_and_shock"),
            f" {'also ' if text else ''}shows the shocks themselves. Up to quarter {last}, "
            f"their share of the variance of forecast errors is {explained} (",
            see("variance_shares"),
            ").",
        ),
        Figure(
            "multiplier_and_shock",
            "The cumulative multiplier and the spending shocks" if text else "The spending shocks",
            panels,
            "A shock is the part of spending that the VAR does not predict.",
        ),
        _share_table(shares),
    ]
    return Section("size", "Multipliers, and how much the shock explains", blocks)


def _multiplier(path: pd.DataFrame, horizon: int) -> str:
    row = path.loc[horizon]
    decimals = decimals_for((row["upper"] - row["lower"]) / 2)
    value, lower, upper = (fixed(row[name], decimals) for name in ("multiplier", "lower", "upper"))
    return f"{value} ({lower} to {upper}) {f'by quarter {horizon}' if horizon else 'on impact'}"


def _shock_panel(shocks: pd.Series) -> Panel:
    by_country = shocks.unstack(0).sort_index()
    by_country = by_country.reindex(pd.period_range(by_country.index[0], by_country.index[-1]))
    if by_country.shape[1] == 1:
        return Panel(
            "Spending shocks", "Percent", [Line("The shock", by_country.iloc[:, 0], faint=True)], ""
        )
    marks = [Line("One country’s shock", by_country[country], faint=True) for country in by_country]
    return Panel("Spending shocks", "Percent", marks, "")


def _share_table(shares: pd.DataFrame) -> Table:
    horizons = shown_horizons(shares.index)
    return Table(
        "variance_shares",
        "The spending shock’s share of the variance of forecast errors",
        [Column("Variable"), *(Column(str(h), "Quarters after the shock") for h in horizons)],
        [
            (variable_title(name), *(fixed(100 * shares.at[h, name], 1) for h in horizons))
            for name in shares
        ],
        "Percent. Quarter 0 is the error of a forecast one quarter ahead.",
    )
