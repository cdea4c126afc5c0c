"""How the numbers were obtained, for the settings of this run."""

from model import Fit, SimulationCheck
from reports.document.blocks import Block, Equation, Paragraph, Section, strong
from reports.document.vocabulary import ESTIMATORS, TRENDS, WEIGHTS, estimator_name
from reports.results import Results
from reports.sections.simulation import has_capital

_HABITS = (
    "Households and governments in two countries form habits good by good. Part of the demand for "
    "each good is then insensitive to its price, and that part matters less when demand is high. "
    "Firms therefore cut markups where spending rises, which can raise wages and consumption there "
    "and make the country cheaper. "
)
_ROBUSTNESS = (
    "Every bootstrap draw is detrended and estimated as the data was. Bands are percentiles of the "
    "draws, shifted so that their median is the estimate. The bias correction takes the slopes’ "
    "mean error over the draws out of the estimate and out of each draw, as far as the VAR stays "
    "stable. Cumulative multipliers are formed in each draw before their percentiles are taken. "
    "GLS takes two steps, with a covariance across countries times one across variables. The "
    "mean-group estimator averages the countries’ own responses and treats them as independent."
)
_REFERENCES = (
    "Blanchard, O. and R. Perotti (2002), “An empirical characterization of the dynamic effects of "
    "changes in government spending and taxes on output”, Quarterly Journal of Economics 117, "
    "1329–1368.",
    "Nickell, S. (1981), “Biases in dynamic models with fixed effects”, Econometrica 49, "
    "1417–1426.",
    "Ravn, M. O., S. Schmitt-Grohé and M. Uribe (2012), “Explaining the effects of government "
    "spending shocks”, Journal of Monetary Economics, doi:10.1016/j.jmoneco.2012.02.001.",
)


def methods_section(results: Results) -> Section:
    robustness = [Paragraph(strong("Robustness. "), _ROBUSTNESS)] if results.robustness else []
    fit = _fit(results.fit) if results.fit else []
    simulation = [_simulation(results.simulation)] if results.simulation else []
    return Section("methods", "Methods", [*_var(results), *fit, *simulation, *robustness])


def references_section() -> Section:
    return Section("references", "References", [*map(Paragraph, _REFERENCES)])


def _var(results: Results) -> list[Block]:
    words = results.words
    var = results.var
    specification, countries = var.specification, len(var.coverage)
    excluded = f" Excluded {words.period}s enter neither the trend nor the regression."
    corrected = (
        " The slopes are corrected for their bias, measured over bootstrap panels that are each "
        "detrended again."
    )
    return [
        Paragraph(
            strong("Variables. "),
            "From data in levels, government spending and investment are divided by the GDP "
            "deflator; they, real GDP and real consumption are divided by population and logged. "
            "The trade balance is exports less imports over GDP. The exchange rate is minus the "
            "log of the effective index. All are multiplied by 100. Variables supplied ready-built "
            "are used as they are. "
            f"{TRENDS[specification.detrend][1]}{excluded if specification.exclude else ''}",
        ),
        Paragraph(
            strong("The VAR. "),
            f"For country i and {words.period} t, with spending first in the vector x,",
        ),
        Equation("var"),
        Paragraph(
            f"with p = {specification.lags}, estimated by "
            f"{estimator_name(specification, countries)}. "
            + (f"{ESTIMATORS[specification.estimator][1]} " if countries > 1 else "")
            + f"Spending is taken not to react to anything else within the {words.period} "
            "(Blanchard and Perotti, 2002), so the impact b of a unit shock is the first "
            "column of the errors’ covariance Σ over its first element. No other shock is "
            "identified, and the order of the other variables is immaterial. The responses’ "
            "joint covariance V comes from the delta "
            f"method.{corrected if var.bias_corrected else ''} The impact multiplier is output’s "
            "response divided by spending’s share of GDP, which is treated as known."
        ),
    ]


def _fit(fit: Fit) -> list[Block]:
    weights = fit.estimate.weights
    blocks: list[Block] = [
        Paragraph(
            strong("The model. "),
            (_HABITS if fit.economy.startswith("two-country") and fit.parameters["deep"] else "")
            + "The economy is solved to first order around its steady state, recomputed at "
            "each value of the parameters Θ. Values with no unique stable solution are ruled out. "
            "The estimate brings the model’s responses r(Θ), scaled at each Θ to a shock of the "
            "measured size, closest to the measured ones:",
        ),
        Equation("distance"),
    ]
    text = f"where W is {WEIGHTS[weights][1]}."
    if fit.target.covariance is None:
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
