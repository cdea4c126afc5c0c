"""What `estimated_params` says of a fit: which parameters, and within which bounds."""

import math
from dataclasses import dataclass, field

from model.language.dynare.calibration import ModCalibration
from model.language.dynare.formulas import FormulaError, Node
from model.language.dynare.names import Declarations
from model.language.dynare.parser import parse
from model.language.dynare.statements import ModStatement

# Where each prior is positive, unless its third and fourth numbers say otherwise.
_SUPPORTS = {
    "beta_pdf": (0, 1),
    "normal_pdf": (-math.inf, math.inf),
    "uniform_pdf": (-math.inf, math.inf),
    **dict.fromkeys(["gamma_pdf", "inv_gamma_pdf", "weibull_pdf"], (0, math.inf)),
    **dict.fromkeys(["inv_gamma1_pdf", "inv_gamma2_pdf"], (0, math.inf)),
}


@dataclass
class EstimatedParams:
    """`starts` are initial values, or else prior means. `left_out` are sizes of shocks."""

    bounds: dict[str, tuple[float, float]] = field(default_factory=dict)
    starts: dict[str, float] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)

    def read(
        self, block: ModStatement, declared: Declarations, calibration: ModCalibration
    ) -> None:
        for entry in block.entries:
            with entry.reading():
                what, *fields = parse(entry.text, "estimated_entry").children
                name = str(what.children[0])
                if what.data == "shock_size" or name == "dsge_prior_weight":
                    self.left_out.append(" ".join(entry.text.partition(",")[0].split()))
                    continue
                declared.require(name, "parameter")
                shapes = [k for k, x in enumerate(fields) if x and x.name.lower() in _SUPPORTS]
                cut = shapes[0] if shapes else len(fields)
                numbers = [_number(x, entry, calibration) for x in fields[:cut] + fields[cut + 1 :]]
                shape = fields[cut].name.lower() if shapes else None
                self._take(block.word, name, numbers[:cut], shape, numbers[cut:])

    def _take(
        self, word: str, name: str, given: list[float], shape: str | None, prior: list[float]
    ) -> None:
        if word != "estimated_params" and name not in self.bounds:
            raise FormulaError(f"{name} is not in `estimated_params`. Add it there.")
        if word == "estimated_params_bounds":
            given = [math.nan, *given]
        if len(given) not in (0, 1, 3):
            raise FormulaError("give an initial value and both bounds, or leave them out.")
        start, lower, upper = _padded(given, 3)
        mean, sd, least, most = _padded(prior, 4)
        low, high = _SUPPORTS.get(shape or "", (-math.inf, math.inf))
        if shape == "uniform_pdf" and not math.isnan(mean + sd):
            low, high = mean - math.sqrt(3) * sd, mean + math.sqrt(3) * sd
        low, high = _given(least, low), _given(most, high)
        if word != "estimated_params_init":
            self.bounds[name] = max(_given(lower, low), low), min(_given(upper, high), high)
            if not self.bounds[name][0] < self.bounds[name][1]:
                raise FormulaError(f"the bounds of {name} leave it no room. Put the lower first.")
        if math.isfinite(start := _given(start, _given(mean, (low + high) / 2))):
            self.starts[name] = start


def _number(node: Node | None, entry: ModStatement, calibration: ModCalibration) -> float:
    """NaN stands for a field left empty."""
    if node is None or node.name.lower() == "nan":
        return math.nan
    if math.isnan(value := calibration.number(calibration.formula(node, entry.line))):
        raise FormulaError("a field here has no value without MATLAB. Give it as a number.")
    return value


def _padded(numbers: list[float], count: int) -> list[float]:
    return [*numbers, *[math.nan] * count][:count]


def _given(value: float, otherwise: float) -> float:
    return otherwise if math.isnan(value) else value
