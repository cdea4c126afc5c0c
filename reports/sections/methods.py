"""How the numbers were obtained, for the settings of this run."""

from model import Fit, SimulationCheck
from reports.document.blocks import Block, Equation, Paragraph, Section, strong
from reports.document.numbers import counted, fixed, listed, percent, plain
from reports.document.vocabulary import TRENDS, WEIGHTS, Vocabulary, corrected
from reports.results import Findings
from reports.sections.own_projection import errors_and_bands
from reports.sections.posterior import METHOD, SAMPLER
from reports.sections.simulation import has_capital
from svar import Bands, Headline, PanelVar, PosteriorSummary, Projections

_HABITS = (
    "Households and governments in two countries form habits good by good. Part of the demand for "
    "each good is then insensitive to its price, and that part matters less when demand is high. "
    "Firms therefore cut markups where spending rises, which can raise wages and consumption there "
    "and make the country cheaper (Ravn, Schmitt-Grohé and Uribe, 2012). "
)
_OF_A_PANEL = (
    "GLS takes two steps, with a covariance across {0} times one across variables. The mean-group "
    "estimator averages the {0}’ own responses and treats them as independent (Pesaran and Smith, "
    "1995). "
)
_PERIOD_EFFECTS = (
    " The period effects absorb whatever all {1} share: a world cycle, but also a common "
    "policy and any spillover that reaches them alike. Responses are therefore those of one "
    "{0} relative to the others, and not those to a shock in all at once. Every draw estimates "
    "the effects again."
)
_RESAMPLING = {
    "date": "whole dates, which keeps the errors’ correlation across countries",
    "block": "moving blocks of the errors and the instrument together (Jentsch and Lunsford, 2019)",
}


def methods_section(results: Findings) -> Section:
    words, blocks = results.words, _var(results)
    if results.var.posterior:
        blocks.append(_posterior(words, results.var, results.var.posterior))
    elif results.headline:
        blocks.append(_bands(words, results.headline.bands))
    if results.headline:
        blocks.append(_monte_carlo_error(results.headline, results.var.estimator.by_chain))
    if results.projections and not results.projections.outcome:
        blocks += _projections(words, results.projections)
    if results.fit:
        blocks += _fit(results.fit)
    if results.simulation:
        blocks.append(_simulation(results.simulation))
    if results.robustness:
        text = "The test of the lags has the correction of Sims (1980). "
        if len(results.var.coverage) > 1:
            text += _OF_A_PANEL.format(words.countries)
        if not results.var.credible:
            text += "Simultaneous bands are sup-t (Montiel Olea and Plagborg-Møller, 2019)."
        blocks.append(Paragraph(strong("Robustness. "), text.strip()))
    return Section("methods", "Methods", blocks, small=True)


def _var(results: Findings) -> list[Block]:
    words, var = results.words, results.var
    specification, countries = var.specification, len(var.coverage)
    excluded = f" Excluded {words.period}s enter neither the trend nor the regression."
    terms = "a constant"
    if specification.deterministic != "constant":
        terms += f" and a {specification.deterministic} trend"
    if countries > 1:
        terms += f" for each {words.country}"
    if specification.period_effects:
        terms += f", an effect for each {words.period}"
    if specification.exogenous:
        terms += f", and {listed(specification.exogenous)}"
        if countries > 1:
            terms += (
                f" with each {words.country}’s own slopes"
                if var.estimator.own_slopes
                else " with common slopes"
            )
    estimator = var.estimator
    how = f"{estimator.phrase}. {estimator.explanation}"
    if countries == 1 and estimator.alone:
        how = f"{estimator.alone}."
    relative = _PERIOD_EFFECTS.format(words.country, words.countries)
    how = words.noun.reword(f"{how} {var.scheme.formula}")
    origin = "the delta method" if var.delta_method else "their draws"
    correction = f" The estimate is {corrected(var.bias_share)} (Kilian, 1998)."
    return [
        Paragraph(
            strong("The VAR. "),
            f"Each {words.country}’s series is {TRENDS[specification.detrend][1]}"
            f"{excluded if specification.exclude else ''} "
            f"For {words.country} i and {words.period} t, with x the vector of the variables,",
        ),
        Equation("var"),
        Paragraph(
            f"where p = {specification.lags}, and d holds {terms}. It is estimated by {how} "
            f"The responses’ joint covariance V comes from {origin}."
            f"{correction if var.bias_corrected else ''}"
            f"{relative if specification.period_effects else ''}"
        ),
    ]


def _posterior(words: Vocabulary, var: PanelVar, posterior: PosteriorSummary) -> Paragraph:
    text = words.noun.reword(var.estimator.prior)
    if learned := [f"a {name} of {plain(x, 3)}" for name, x in posterior.learned.items()]:
        text += f" The data choose {listed(learned)}."
    if mixing := posterior.mixing:
        text += (
            f" The Markov chain has {mixing.effective_draws:,.0f} effective draws, and an R-hat of "
            f"{fixed(mixing.r_hat, 3)}."
        )
    return Paragraph(
        strong("The posterior. "),
        f"{text} No draw is corrected for bias, or left out for being explosive. Multipliers are "
        "formed in each draw, and treat shares of GDP as known. Every figure is the median of its "
        "own draws, and a credible band lies between their percentiles. Where that of the summed "
        "fiscal change holds zero, the multiplier is unbounded. V, and the responses that a model "
        f"is fitted to, come from another {posterior.draws:,} draws.",
    )


def _bands(words: Vocabulary, bands: Bands) -> Paragraph:
    resampled = words.noun.reword(_RESAMPLING.get(bands.method, "the errors"))
    return Paragraph(
        strong("Bands. "),
        f"The bootstrap resamples {resampled}, and each draw is "
        "detrended and estimated as the data was. The slopes’ mean error over the draws is taken "
        "out of the estimate, as far as the VAR stays stable (Kilian, 1998). For each of a second "
        "set of draws we then approach, in two steps, the VAR that with those errors would have "
        "given the uncorrected estimate; its roots may pass one only slightly, unless the "
        "estimate’s do. Bands are percentiles over those VARs, stretched to the corrected estimate "
        "if they miss it. Multipliers are formed in each draw before their percentiles are taken, "
        "and treat shares of GDP as known. Where the band of the summed fiscal change holds zero, "
        "the multiplier is unbounded.",
    )


def _monte_carlo_error(headline: Headline, by_chain: bool) -> Paragraph:
    def error(bands: Bands) -> str:
        return f"{percent(bands.monte_carlo_error, 1)}, with {counted(bands.draws, 'draw')}"

    text = (
        "With other random draws the bands’ ends would move a little. For the least precise "
        "response or multiplier, over all its horizons, that error as a share of the band’s width "
        f"is {'at most ' if by_chain else ''}{error(headline.bands)}."
    )
    if headline.mean_group:
        text += f" For the mean group it is {error(headline.mean_group)}."
    return Paragraph(strong("Monte Carlo error. "), text)


def _projections(words: Vocabulary, found: Projections) -> list[Block]:
    text = (
        "Each horizon has its own regression, whose controls are the VAR’s lags and other terms, "
        "and the lags of any instrument. A state multiplies all of them, the constant included. "
        f"{errors_and_bands(words, found)}"
    )
    if found.draws and found.bootstrap != "wild":
        text += (
            " That bootstrap follows Montiel Olea, Plagborg-Møller, Qian and Wolf (2025), but its "
            "blocks are our own choice: the cube root of the number of dates."
        )
    if found.bias_corrected:
        text += " The responses are corrected for bias (Herbst and Johannsen, 2024)."
    if found.multipliers.empty:
        return [Paragraph(strong("Local projections. "), text)]
    lead = " The multiplier m is estimated by two-stage least squares, with g the fiscal variable:"
    return [Paragraph(strong("Local projections. "), text, lead), Equation("multiplier")]


def _fit(fit: Fit) -> list[Block]:
    weights = fit.estimate.weights
    has_habits = fit.economy.startswith("two-country") and fit.parameters.get("deep")
    solved = (
        f"{_HABITS if has_habits else ''}The economy is solved to first order around its steady "
        "state (Klein, 2000), anew at each value of the parameters Θ. Values with no unique stable "
        "solution are ruled out. "
    )
    if fit.posterior:
        return [
            Paragraph(strong("The model. "), solved, METHOD),
            Equation("posterior"),
            Paragraph(f"up to the marginal density, where W is {WEIGHTS[weights][1]}. {SAMPLER}"),
        ]
    blocks: list[Block] = [
        Paragraph(
            strong("The model. "),
            solved,
            "The estimate brings the model’s responses r(Θ), scaled at each Θ to a shock of the "
            "measured size, closest to the measured ones (Christiano, Eichenbaum and Evans, "
            "2005):",
        ),
        Equation("distance"),
    ]
    text = f"where W is {WEIGHTS[weights][1]}."
    if fit.indirect:
        text += (
            " In the indirect fit (Smith, 1993) r(Θ) also has the VAR’s mean bias in panels that "
            "are simulated at the estimate. The standard errors are the spread of their estimates."
        )
    if fit.target.covariance is None or fit.indirect:
        blocks.append(Paragraph(text))
    else:
        blocks += [
            Paragraph(f"{text} With J the derivatives of r at the estimate,"),
            Equation("efficient" if weights == "efficient" else "sandwich"),
            Paragraph(
                "A parameter that ends on a bound, at the edge of determinacy or unidentified gets "
                "no standard error, and those of the others treat it as known."
            ),
        ]
    return blocks


def _simulation(check: SimulationCheck) -> Paragraph:
    text = "Each sample starts from the economy’s stationary distribution and is not detrended."
    if has_capital(check):
        text += (
            " Shocks of one kind have the same size in both countries. The paper leaves the form "
            "of the preference shock open; here it shifts the level of habit-adjusted consumption "
            "that households need."
        )
        if check.fit and check.estimates["se"].notna().any():
            text += " The fit with capital uses the joint covariance of the two VARs’ responses."
    return Paragraph(strong("Simulated data. "), text)
