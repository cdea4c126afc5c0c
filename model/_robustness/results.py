"""What the robustness checks find, as plain tables that can be stored."""

from dataclasses import dataclass

import pandas as pd

from model._fit import Fit
from svar import Bands, LagTest, PoolingTest, Responses

# The paper's four findings, as the sign of each variable's response on impact.
FINDINGS = {"y": 1, "c": 1, "nxy": -1, "e": 1}


@dataclass(frozen=True, eq=False)
class SpecificationTable:
    """The baseline and each change to it, one at a time.

    `rows`, by specification: group, observations, largest_root, multiplier, multiplier_se,
    distance and failure. The group is baseline, estimator, bias, lags, trend, sample, variables,
    weights, without (one country left out) or alone. `failure` says why the VAR, or only the fit,
    has no estimate; what is missing is NaN. Distances under different weights do not compare.

    `responses`: specification, variable, horizon, response, se, and the economy's as `fitted`.
    `estimates`: specification, parameter, estimate, se, flag.
    `hp` and `hp_fit` are the HP-filtered responses and their fit, the paper's Figure 3.
    """

    rows: pd.DataFrame
    responses: pd.DataFrame
    estimates: pd.DataFrame
    hp: Responses | None
    hp_fit: Fit | None

    def to_frame(self) -> pd.DataFrame:
        """A row per specification, with the findings' impact responses and the estimates."""
        impacts = self.responses.query("horizon == 0 and variable in @FINDINGS")
        parts = [self.rows.drop(columns=["distance", "failure"])]
        for name, part in impacts.set_index("specification").groupby("variable", sort=False):
            parts.append(part[["response", "se"]].set_axis([name, f"{name}_se"], axis=1))
        for name, part in self.estimates.set_index("specification").groupby(
            "parameter", sort=False
        ):
            columns = [name, f"{name}_se", f"{name}_flag"]
            parts.append(part[["estimate", "se", "flag"]].set_axis(columns, axis=1))
        return pd.concat([*parts, self.rows[["distance", "failure"]]], axis=1)

    def findings(self, *, alone: bool = False) -> pd.DataFrame:
        """How each of the paper's findings fares over the estimated VARs, or the single countries.

        By variable: the paper's sign; how many are estimated, have the same_sign on impact, and
        have it by two standard errors (significant); and the names of the opposite and the
        insignificant ones. Weights and the bias correction leave the impact as it is, and are
        not counted.
        """
        groups = self.rows["group"]
        counted = groups.index[((groups == "alone") == alone) & ~groups.isin(["weights", "bias"])]
        impacts = self.responses[self.responses["horizon"] == 0].set_index("specification")
        impacts = impacts[impacts.index.isin(counted)]
        found = {}
        for name, sign in FINDINGS.items():
            own = impacts[impacts["variable"] == name]
            same, clear = sign * own["response"] > 0, sign * own["response"] > 2 * own["se"]
            if len(own):
                opposite, unclear = ("; ".join(own.index[at]) for at in (~same, same & ~clear))
                found[name] = (sign, len(own), same.sum(), clear.sum(), opposite, unclear)
        columns = ["sign", "estimated", "same_sign", "significant", "opposite", "insignificant"]
        return pd.DataFrame(found.values(), pd.Index(found, name="variable"), columns)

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
class Refits:
    """The estimate repeated on resampled data, or on draws of a target that came without data.

    `method` is "whole chain" or "target". `table`, by parameter: the median and se of the draws
    that did not fail, and how many of them are `flagged` (on a bound, an edge, or unidentified).
    `explosive` counts draws whose VAR is unstable; they stay in. `p_value` is the bootstrap's for
    the test of overidentification, where there is one.
    """

    method: str
    draws: int
    failed: int
    explosive: int
    table: pd.DataFrame
    p_value: float | None


@dataclass(frozen=True, eq=False)
class ParameterInference:
    """What the responses say about the parameters.

    `intervals`: parameter, method, lower, upper, flag. A set in several pieces has a row for
    each, and an empty one a row of NaN; `flag` says so, and where a piece is cut off. `methods`
    describes each method in a line, and `recommended` names the one to report.

    `profiles`: parameter, value, distance (the least over the other parameters; NaN where nothing
    is solvable). `cutoffs`, parameter by method, is the distance below which a set lies.

    `sensitivity`, response by parameter, is the estimate's move when that response alone rises by
    one standard error. `precision` is the factor by which each parameter's standard error grows
    without a group of responses: a variable, or a span of horizons. It needs a covariance.
    """

    level: float
    intervals: pd.DataFrame
    methods: dict[str, str]
    recommended: str | None
    profiles: pd.DataFrame
    cutoffs: pd.DataFrame
    sensitivity: pd.DataFrame
    precision: pd.DataFrame | None
    refits: Refits | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class VarChecks:
    """Every check of the baseline VAR that is not another specification.

    `bands` is keyed by method, and "bias-corrected" is the recommended one. `multipliers` is
    cumulative: band, horizon, multiplier, lower, upper. `half_life` is the shocked variable's,
    None if it lies beyond the last horizon. A check that cannot be made is None, or absent from
    `bands`, and `failures` says why.
    """

    bands: dict[str, Bands]
    multipliers: pd.DataFrame
    lag_test: LagTest | None
    pooling: PoolingTest | None
    projections: Responses | None
    half_life: float | None
    shocks: pd.Series
    variance_shares: pd.DataFrame
    failures: dict[str, str]


@dataclass(frozen=True, eq=False)
class Robustness:
    """All the checks of one VAR and one fit."""

    var: VarChecks
    specifications: SpecificationTable
    mechanism: Mechanism
    inference: ParameterInference
