"""The panel VAR, a second one with investment in place of consumption, and the multiplier."""

from dataclasses import dataclass

import pandas as pd

import svar
from pipeline.cli.main import run_stage
from pipeline.stages.prepare import Prepared
from pipeline.workspace.job import Job, Outcome


@dataclass(frozen=True)
class Estimated:
    """`bands` are those of a chosen bootstrap, and `previous` is `var` on the vintage before."""

    var: svar.PanelVar
    investment: svar.PanelVar | None
    bands: svar.Bands | None
    government_share: float
    multiplier: float
    previous: svar.PanelVar | None


def run(job: Job) -> Outcome:
    settings, study, prepared = job.settings, job.study, job.load("prepare", Prepared)
    specification = svar.Specification(
        settings.lags, settings.detrend, prepared.exclude, settings.estimator, study.identification
    )
    warnings = []

    def estimate(panel: pd.DataFrame) -> svar.PanelVar:
        units = prepared.variables.units
        var = svar.estimate(panel, specification, horizons=settings.horizons, units=units)
        return (
            svar.correct_bias(var, job.draws("Bias correction")) if settings.bias_correct else var
        )

    def estimate_if_possible(panel: pd.DataFrame, name: str) -> svar.PanelVar | None:
        try:
            return estimate(panel)
        except svar.SvarError as error:
            warnings.append(f"{name} cannot be estimated, and is left out: {error}")
            return None

    frame = prepared.variables.frame
    var = estimate(frame[list(study.variables)])
    if not var.stable:
        warnings.append(
            f"The VAR is not stable: its largest root is {var.largest_root:.3f}. Responses at "
            "long horizons mean little. Try another --detrend or a longer sample."
        )
    if var.bias_corrected and var.bias_share < 0.99:
        warnings.append(
            f"Only {var.bias_share:.0%} of the estimated bias is removed, since more would make "
            "the VAR explosive."
        )
    investment = previous = bands = None
    if (design := study.simulation) and design.added in frame:
        columns = [x for x in study.variables if x != design.added]
        columns[columns.index(design.replaced)] = design.added
        panel = frame[columns].dropna(subset=design.added)
        investment = estimate_if_possible(panel, "The VAR with investment")
    if investment and investment.observations < var.observations:
        warnings.append(
            f"Investment's response rests on {investment.observations} of the "
            f"{var.observations} observations, from {', '.join(investment.coverage.index)}."
        )
    if prepared.previous:
        panel = prepared.previous.frame[list(study.variables)]
        previous = estimate_if_possible(panel, "The VAR on the previous vintage")
    if settings.bands != "delta":
        bands = svar.bands(var, job.draws("Bootstrap bands"), method=settings.bands)

    share = settings.government_share or prepared.variables.government_share
    if share is None:
        assert study.published
        share = study.published.government_share
        warnings.append(
            f"The data has no levels, so the multiplier takes spending to be {share:.0%} of GDP, "
            "as the paper does. Give your own with --government-share."
        )
    estimated = Estimated(
        var, investment, bands, share, var.responses.values.at[0, "y"] / share, previous
    )
    return Outcome(
        summary=_summary(estimated), result=estimated, tables=_tables(estimated), warnings=warnings
    )


def _tables(estimated: Estimated) -> dict[str, pd.DataFrame]:
    var, responses = estimated.var, estimated.var.responses
    assert responses.covariance is not None
    multiplier = {
        "multiplier": estimated.multiplier,
        "se": responses.se.at[0, "y"] / estimated.government_share,
        "government_share": estimated.government_share,
    }
    tables = {
        "irf.csv": responses.to_frame(),
        "irf_covariance.csv": responses.covariance.rename_axis(index="response"),
        "coefficients.csv": var.coefficients,
        "multiplier.csv": pd.DataFrame([multiplier]),
        "shocks.csv": var.shocks.to_frame(),
    }
    if (dispersion := var.dispersion_se) is not None:
        tables["irf.csv"]["se_dispersion"] = dispersion.to_numpy().ravel()
    if estimated.investment:
        tables["irf_investment.csv"] = estimated.investment.responses.to_frame()
    if estimated.bands:
        tables["bands.csv"] = estimated.bands.to_frame()
    return tables


def _summary(estimated: Estimated) -> str:
    var = estimated.var
    impact, se = var.responses.values.iloc[0, 1:], var.responses.se.iloc[0]
    effects = ", ".join(f"{name} {value:+.3f} ({se[name]:.3f})" for name, value in impact.items())
    return (
        f"on impact: {effects}\nmultiplier {estimated.multiplier:.2f}; {var.observations:,} "
        f"observations; largest root {var.largest_root:.3f} ({'' if var.stable else 'not '}stable)"
    )


if __name__ == "__main__":
    run_stage("svar")
