"""What the robustness checks find, as plain tables that can be stored."""

from dataclasses import dataclass, field

import pandas as pd

from model.estimation.fit import Fit
from model.estimation.inference_results import ParameterInference
from model.papers.spending_study import DEFAULT_STUDY
from svar import Responses, VarChecks


@dataclass(frozen=True, eq=False)
class SpecificationTable:
    """The baseline and each change to it, one at a time.

    `rows`, by specification: group, observations, largest_root, multiplier, multiplier_se,
    distance, failure and the multiplier's marks. The group is baseline, estimator, effects, bias,
    lags, trend, sample, variables, weights, without (one country left out) or alone. `failure` says
    why the VAR, or only the fit, has no estimate;
    what is missing is NaN. Distances under different weights do not compare.

    `responses`: specification, variable, horizon, response, se, the economy's as `fitted`, and the
    `lower` and `upper` ends of the row's recommended band, which are NaN where it has none.
    `estimates`: specification, parameter, estimate, se, flag.
    `hp` and `hp_fit` are the HP-filtered responses and their fit. `signs` are the study's, which
    may be none, and `variables` are those whose impact is shown. `left_out` gives the reason for
    each check that does not apply to this VAR.
    """

    rows: pd.DataFrame
    responses: pd.DataFrame
    estimates: pd.DataFrame
    hp: Responses | None
    hp_fit: Fit | None
    signs: dict[str, int] = field(default_factory=lambda: dict(DEFAULT_STUDY.signs))
    variables: tuple[str, ...] = ()
    left_out: dict[str, str] = field(default_factory=dict)

    def to_frame(self) -> pd.DataFrame:
        """A row per specification, with the findings' impact responses and the estimates."""
        shown = self.responses["variable"].isin(self.variables or list(self.signs))
        impacts = self.responses[shown & (self.responses["horizon"] == 0)]
        last = self.rows.filter(["distance", "failure", "marks"])
        parts = [self.rows.drop(columns=last.columns)]
        for name, part in impacts.set_index("specification").groupby("variable", sort=False):
            parts.append(part[["response", "se"]].set_axis([name, f"{name}_se"], axis=1))
        for name, part in self.estimates.set_index("specification").groupby(
            "parameter", sort=False
        ):
            columns = [name, f"{name}_se", f"{name}_flag"]
            parts.append(part[["estimate", "se", "flag"]].set_axis(columns, axis=1))
        return pd.concat([*parts, last], axis=1)

    def findings(self, *, alone: bool = False) -> pd.DataFrame:
        """How each expected sign fares over the estimated VARs, or the single countries.

        By variable: that sign; how many are estimated, have the same_sign on impact, and
        have it throughout their recommended band (significant); and the names of the opposite and
        the insignificant ones. Weights and the bias correction leave the impact as it is, and are
        not counted.
        """
        counted = self.rows.index[self.rows["group"] == "alone"] if alone else self.counted
        impacts, found = self._at(0), {}
        impacts = impacts[impacts.index.isin(counted)]
        for name, sign in self.signs.items():
            own = impacts[impacts["variable"] == name]
            same, clear = sign * own["response"] > 0, own["side"] == sign
            if len(own):
                opposite, unclear = ("; ".join(own.index[at]) for at in (~same, same & ~clear))
                found[name] = (sign, len(own), same.sum(), clear.sum(), opposite, unclear)
        columns = ["sign", "estimated", "same_sign", "significant", "opposite", "insignificant"]
        return pd.DataFrame(found.values(), pd.Index(found, name="variable"), columns)

    def sides(self, horizon: int = 0) -> pd.DataFrame:
        """By specification and variable, the side of zero that the whole band is on: 1, -1 or 0.

        It is also 0 where the response has died out: its band is within 5% of its earlier peak.
        """
        return self._at(horizon).pivot(columns="variable", values="side")

    def _at(self, horizon: int) -> pd.DataFrame:
        rows = self.responses[self.responses["horizon"] == horizon].set_index("specification")
        # A table that was made without bands has only its standard errors.
        lower = rows.get("lower", rows["response"] - 2 * rows["se"])
        upper = rows.get("upper", rows["response"] + 2 * rows["se"])
        earlier, keys = self.responses.query("horizon < @horizon"), ["specification", "variable"]
        peaks = earlier.assign(size=earlier["response"].abs()).groupby(keys)["size"].max()
        peak = peaks.reindex(pd.MultiIndex.from_arrays([rows.index, rows["variable"]])).to_numpy()
        died = (lower.abs() < 0.05 * peak) & (upper.abs() < 0.05 * peak)
        return rows.assign(side=((lower > 0).astype(int) - (upper < 0)).mask(died, 0))

    @property
    def counted(self) -> pd.Index:
        """The specifications of the whole panel that have a VAR of their own."""
        own = ~self.rows["group"].isin(["alone", "weights", "bias"])
        return self.rows.index[own & self.rows["observations"].notna()]

    def summary(self) -> str:
        """One line on which findings survive."""
        findings = self.findings()
        counts = [
            f"{name} {'rises' if row.sign > 0 else 'falls'} in {row.same_sign} "
            f"({row.significant} significantly)"
            for name, row in findings.iterrows()
        ]
        if not counts:
            return f"{len(self.rows)} specifications"
        return f"on impact, of {findings['estimated'].max()} VARs: {', '.join(counts)}"


@dataclass(frozen=True, eq=False)
class Mechanism:
    """The estimated economy's responses, with one thing changed at a time: the paper's Figure 2.

    `responses` is keyed "estimated", "superficial habits", "home bias" and "less persistent
    habits", as far as the economy has the parameter; `changes` has what each one sets. A variant
    with no unique stable solution is in `failures` instead. `announced` has the responses to
    spending that is known some quarters ahead: quarters_ahead, variable, horizon, response, with
    horizon 0 the quarter of the news.
    """

    responses: dict[str, Responses]
    changes: dict[str, dict[str, float]]
    failures: dict[str, str]
    announced: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """variant, variable, horizon, response."""
        frames = {name: each.to_frame() for name, each in self.responses.items()}
        return pd.concat(frames, names=["variant"]).reset_index(0).reset_index(drop=True)


@dataclass(frozen=True, eq=False)
class Robustness:
    """All the checks of one VAR and, if there is one, of its fit.

    `indirect` is set beside a fit by responses, with its intervals' `indirect_ends`.
    """

    var: VarChecks
    specifications: SpecificationTable
    mechanism: Mechanism | None
    inference: ParameterInference | None
    indirect: Fit | None = None
    indirect_ends: pd.DataFrame | None = None
