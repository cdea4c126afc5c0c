"""What page 1 says of the fitted economy and its rivals."""

from model import Fit
from reports.charts.lines import UNCORRECTED
from reports.document.blocks import Span, see
from reports.document.numbers import counted, fixed, listed, p_clause, plain
from reports.document.vocabulary import economy_name
from reports.results import Findings
from reports.sections.estimates import fits_badly
from reports.sections.evidence import target_name
from reports.sections.indirect import is_far
from reports.sections.posterior import odds_clause

# The kinds of caution that make the estimates untrustworthy, and how page 1 says so.
_DOUBTS = {
    "units": "its variables may not be in the data’s units",
    "unscaled": "its shock is not scaled to the measured one",
    "news": "its shock is not announced as the measured one is",
    "other shock": "its shock may not be the measured one",
    "set": "the signs only bound the responses",
    "singular": "the weights are unreliable",
    "not identified": "a parameter is not identified",
    "steady-state": "its steady state is in doubt",
    "lost panels": "many of its simulated panels could not be fitted",
    "mixing": "the sampler has not mixed",
    "several modes": "the posterior has several modes",
    "unmoved": "the data did not move a parameter’s prior",
    "unsettled": "the indirect fit did not settle",
}


def model_verdict(results: Findings, fit: Fit) -> list[str | Span]:
    own_target = results.provenance.own_target
    target = f"the responses in {own_target}" if own_target else "these responses"
    if results.headline and target_name(results) == UNCORRECTED:
        target = "the uncorrected responses"
    if fit.posterior:
        target += " under priors"
    indirect, warnings = results.indirect_fit, fit.warnings
    if indirect and (fit.indirect or _indirect_test(indirect)):
        target, warnings = "the data through the same VAR", (*warnings, *indirect.warnings)
        clauses = [_indirect_test(indirect) or _joint_fit(indirect)]
    else:
        credible = results.var.credible and not own_target
        indirect, clauses = None, [_joint_fit(fit, credible=credible)]
    kinds = {getattr(each, "kind", "") for each in warnings}
    if doubts := listed(text for kind, text in _DOUBTS.items() if kind in kinds):
        clauses.append(f"its estimates are in doubt, as {doubts}")
    name = economy_name(fit.economy)
    spans: list[str | Span] = [
        f"Fitted to {target}, the {name} {'; '.join(clauses)} (",
        see("model"),
    ]
    if results.comparison:
        method = "by the direct fit, " if indirect else ""
        spans += [f"); {method}{_beaten(results)} (", see("rivals")]
    return [*spans, ")."]


def _indirect_test(fit: Fit) -> str:
    assert fit.indirect
    if (chance := fit.indirect.p_value) is None:
        return ""
    if is_far(fit):
        return "fits badly: far worse than it fits any panel simulated from it"
    verdict = "is rejected" if chance <= 0.05 else "is not rejected"
    return f"{verdict} by a test on panels simulated from it ({p_clause(chance)})"


def _joint_fit(fit: Fit, *, credible: bool = False) -> str:
    """All the matched responses at once: each may be near its target while the whole is far."""
    estimate, test = fit.estimate, fit.estimate.overidentification
    if test is None or credible:
        size = f"a distance of {plain(estimate.distance)} on "
        size += counted(len(estimate.target), "response")
        if fits_badly(fit):
            return f"fits badly, with {size}"
        return f"leaves {size}, and no test here can tell whether that is a good fit"
    size = f"χ² = {fixed(test.statistic, 1)} on {counted(test.degrees, 'degree')} of freedom"
    if fits_badly(fit):
        return f"fits badly ({size})"
    figures = f"({size}, {p_clause(test.p_value)})"
    if test.p_value < 0.05:
        return f"is rejected by a joint test {figures}, though that test often rejects a true one"
    if estimate.table["flag"].str.endswith("bound").any():
        return (
            f"has a parameter on a bound, so a joint test’s not rejecting it {figures} says little"
        )
    return f"is not rejected by a joint test {figures}"


def _beaten(results: Findings) -> str:
    assert results.comparison
    table = results.comparison.table.query("failure == ''")
    if len(table) < 2:
        return "no rival could be fitted"
    worse = list(table["economy"][table["p_value"] <= 0.05])
    tied = table["economy"][table["difference"] <= 1e-6 * table["distance"]]
    best = f"{listed(f'“{name}”' for name in tied)} {'fit' if len(tied) > 1 else 'fits'} best"
    lead = f"of {counted(len(table), 'economy', 'economies')}, {best}"
    if results.comparison.bayesian:
        lead = (
            f"of {counted(len(table), 'economy', 'economies')}, {odds_clause(results.comparison)}"
        )
    if failed := len(results.comparison.table) - len(table):
        lead = f"{counted(failed, 'rival')} could not be fitted, and {lead}"
    if results.comparison.bayesian:
        return lead
    if table["p_value"].isna().all():
        return f"{lead}, with no test of the difference"
    if not worse:
        return f"{lead}, though not significantly so"
    return f"{lead}, and significantly better than {listed(f'“{name}”' for name in worse)}"
