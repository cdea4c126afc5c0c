"""What `estimated_params` says of a fit: which parameters, their bounds and their priors."""

import math
from dataclasses import dataclass, field

from model.language.dynare.calibration import ModCalibration
from model.language.dynare.formulas import FormulaError, Node
from model.language.dynare.names import Declarations
from model.language.dynare.parser import parse
from model.language.dynare.statements import ModStatement
from model.language.priors import SHAPES, Prior, support_of
from svar import InputError

_SHAPES = {f"{shape}_pdf": shape for shape in SHAPES} | {"inv_gamma1_pdf": "inv_gamma"}


@dataclass
class EstimatedParams:
    """`starts` are initial values, or else prior means. `left_out` are sizes of shocks.

    `faults` say why a stated prior is not among `priors`: only a Bayesian fit needs it.
    """

    bounds: dict[str, tuple[float, float]] = field(default_factory=dict)
    starts: dict[str, float] = field(default_factory=dict)
    priors: dict[str, Prior] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)

    def read(
        self, block: ModStatement, declared: Declarations, calibration: ModCalibration
    ) -> None:
        if block.word == "estimated_params" and "overwrite" in block.text:
            for earlier in (self.bounds, self.starts, self.priors, self.faults, self.left_out):
                earlier.clear()
        for entry in block.entries:
            with entry.reading():
                what, *fields = parse(entry.text, "estimated_entry").children
                name = str(what.children[0])
                if what.data == "shock_size" or name == "dsge_prior_weight":
                    self.left_out.append(" ".join(entry.text.partition(",")[0].split()))
                    continue
                declared.require(name, "parameter")
                shapes = [k for k, x in enumerate(fields) if x and x.name.lower() in _SHAPES]
                cut = shapes[0] if shapes else len(fields)
                shape = _SHAPES[fields[cut].name.lower()] if shapes else None
                numbers = [_number(x, entry, calibration) for x in fields[:cut] + fields[cut + 1 :]]
                # But for a uniform prior, the mean and deviation have no part in the bounds.
                spare = () if shape == "uniform" else (cut, cut + 1)
                if any(x is None for k, x in enumerate(numbers) if k not in spare):
                    raise FormulaError("a field here needs MATLAB. Give it as a number.")
                known = [math.nan if x is None else x for x in numbers]
                self._take(block.word, name, known[:cut], shape, known[cut:])
                if None in numbers:
                    self.priors.pop(name, None)
                    self.faults[name] = f"The prior of {name} is left out: it needs MATLAB."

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
        stated = [None if math.isnan(x) else x for x in _padded(prior, 4)]
        low, high = support_of(shape or "", *stated)
        if shape:
            try:
                self.priors[name] = Prior(shape, *stated)
            except InputError as error:
                self.faults[name] = f"The prior of {name} is left out. {error}"
        if word != "estimated_params_init":
            self.bounds[name] = max(_given(lower, low), low), min(_given(upper, high), high)
            if not self.bounds[name][0] < self.bounds[name][1]:
                raise FormulaError(f"the bounds of {name} leave it no room. Put the lower first.")
        if math.isfinite(start := _given(start, _given(_padded(prior, 1)[0], (low + high) / 2))):
            self.starts[name] = start


def _number(node: Node | None, entry: ModStatement, calibration: ModCalibration) -> float | None:
    """NaN stands for a field left empty, and None for one that needs MATLAB."""
    if node is None or node.name.lower() == "nan":
        return math.nan
    value = calibration.number(calibration.formula(node, entry.line))
    return None if math.isnan(value) else value


def _padded(numbers: list[float], count: int) -> list[float]:
    return [*numbers, *[math.nan] * count][:count]


def _given(value: float, otherwise: float) -> float:
    return otherwise if math.isnan(value) else value
