"""Parameter values, `initval` and `shocks`, as they stand after each statement in turn."""

import math
import re
from collections.abc import Collection
from pathlib import Path

from model.language.dynare.dated_shocks import DATED, dated_values
from model.language.dynare.formulas import FormulaError, Node, number, operation
from model.language.dynare.matlab import MatlabFlow, MatlabStep, parsed
from model.language.dynare.names import Declarations, first_unknown, resolve, unknown
from model.language.dynare.parser import parse
from model.language.dynare.saved import Load, named_values, without_dots
from model.language.dynare.source import FileLine
from model.language.dynare.statements import ModStatement
from model.language.dynare.workspace import MatlabWorkspace
from svar import InputError

_SET = re.compile(r"""set_param_value\s*\(\s*['"](\w+)['"]\s*,(.*)\)""", re.DOTALL)
_CRITERION = re.compile(r"options_\.qz_criterium\s*=(?!=)(.*)")
_FORGETTING = {"load", "clear", "clearvars"}


class ModCalibration:
    """Each value is kept as its formula in the parameters, so that it can follow them.

    `calibrated` are the parameters that the steady state sets. `covariances` holds pairs of
    shocks, and `levels` the steady state of exogenous variables. `dated` holds shocks' values by
    whether they surprise, name and periods, and `faults` why others could not be read.
    """

    def __init__(self, declared: Declarations, calibrated: Collection[str], folder: Path) -> None:
        self.formulas: dict[str, Node] = {}
        self.values: dict[str, float] = {}
        self.initial: list[tuple[str, Node]] = []
        self.levels: dict[str, Node] = {}
        self.sizes: dict[str, Node] = {}
        self.covariances: dict[tuple[str, str], Node] = {}
        self.dated: dict[tuple[bool, str, range], Node] = {}
        self.faults: list[str] = []
        self.skipped: list[tuple[str, FileLine]] = []
        self.after_steady = self.nocheck = False
        self.stable_below = 1.0
        self.workspace = MatlabWorkspace(declared, folder)
        self._declared, self._calibrated = declared, calibrated
        self._flow = MatlabFlow()

    def assign(self, statement: ModStatement) -> None:
        left, _, right = statement.text.partition("=")
        name = left.strip()
        if re.match(r"\w+\s*\.", name):
            self.skipped.append((name.partition("(")[0], statement.line))  # Such as x.prior(...).
            return
        if self._declared.kinds.get(name) != "parameter":
            parse(statement.text, "assignment")
            raise FormulaError(f"{name} is not a parameter, so its value belongs in `initval`.")
        # An index such as V(1, 1) reads as a call, and only what MATLAB alone knows fails here.
        node = parse(without_dots(statement.text), "assignment").children[1] if right else None
        self._set(name, node and self.formula(node, statement.line), statement.line)

    def formula(
        self, node: Node, line: FileLine, *, in_matlab: bool = False, in_initval: bool = False
    ) -> Node:
        def meaning(leaf: Node) -> Node:
            name, kind = leaf.name, self._declared.kinds.get(leaf.name)
            if leaf.kind == "call":
                return self.workspace.call(leaf, line)
            if in_initval and kind in ("variable", "shock", "level"):
                return Node(kind, name) if kind == "variable" else self.levels.get(name, number(0))
            if kind != "parameter" or in_matlab:
                return self.workspace.value(name, line)
            if self.after_steady and name in self._calibrated:
                return Node("calibrated", name)
            return Node("parameter", name)

        def with_value(leaf: Node) -> Node:
            if leaf.kind != "parameter" or leaf.name in self.values:
                return leaf
            return self.formulas.get(leaf.name) or unknown(
                f"{line} uses {leaf.name}, which has no value there"
            )

        return resolve(node, meaning).replaced(with_value)

    def number(self, node: Node) -> float:
        """The value now; NaN if there is none."""
        try:
            return float(node.evaluate(lambda leaf: self.values[leaf.name]))
        except (ArithmeticError, ValueError, KeyError):
            return math.nan

    def follow(self, statement: ModStatement) -> None:
        """Take the scalar assignments from a line of MATLAB, and forget what else it changes."""
        for step in self._flow.steps(statement):
            if setting := _SET.fullmatch(step.text):
                self._declared.require(setting[1], "parameter")
                node = parsed(without_dots(setting[2]))
                self._set(
                    setting[1], node and self.formula(node, step.line, in_matlab=True), step.line
                )
                continue
            if setting := _CRITERION.fullmatch(step.text):
                self.set_criterion(setting[1], step.line)
                continue
            workspace = self.workspace
            workspace.add_folders(step)
            scripts = step.neighbours(*workspace.folders)
            self._require_harmless(step, scripts)
            workspace.files += scripts
            if not step.depth and (load := Load.of(step.text)):
                is_followed = workspace.load(load, step.line)
            else:
                if not step.targets and (scripts or _FORGETTING & set(step.names)):
                    workspace.forget(f"{step.line} may change any variable of MATLAB")
                    if scripts or "load" in step.names:
                        workspace.unseen = f", and {step.line} is not followed"
                node = None if step.depth else step.scalar()
                value = node and self.formula(node, step.line, in_matlab=True)
                is_followed = workspace.assign(step, value)
            if not is_followed:
                self.skipped.append(("MATLAB", step.line))

    def set_criterion(self, text: str, line: FileLine) -> None:
        node = None if self._flow.depth else parsed(text)
        value = self.number(self.formula(node, line, in_matlab=True)) if node else math.nan
        if not 0 < value < math.inf:
            raise FormulaError("give qz_criterium as a positive number, outside any condition.")
        self.stable_below = value

    def load_values(self, statement: ModStatement) -> None:
        """`load_params_and_steady_state`, which leaves MATLAB's copies as they were."""
        self._require_certain(statement)
        name = statement.text.partition("(")[2].rpartition(")")[0].strip().strip("'\"")
        self.workspace.files.append(path := self.workspace.folders[0] / name[:200])
        for name, value in named_values(path):
            kind = self._declared.kinds.get(name)
            if kind == "parameter":
                self._set(name, number(value), statement.line, is_copied=False)
            elif kind == "variable":
                self.initial.append((name, number(value)))
            elif kind:
                self.levels[name] = number(value)

    def initval(self, block: ModStatement) -> None:
        self._require_certain(block)
        for entry in block.entries:
            with entry.reading():
                (name, *_), node = parse(entry.text, "assignment").children
                self._declared.require(name, "variable", "shock", "level")
                formula = self.formula(node, entry.line, in_initval=True)
                if self._declared.kinds[name] == "variable":
                    self.initial.append((name, formula))
                else:
                    self.levels[name] = self._settled(formula, entry.line)

    def shocks(self, block: ModStatement, options: Collection[str]) -> None:
        self._require_certain(block)
        if "overwrite" in options:
            surprise = "surprise" in options
            self.dated = {key: x for key, x in self.dated.items() if key[0] != surprise}
            if not surprise:
                self.sizes, self.covariances = {}, {}
        chosen, correlations = None, {}
        for k, entry in enumerate(block.entries):
            if DATED.match(entry.text):
                if chosen or not (k and entry.text.lower().startswith("values")):
                    self._date(chosen, block.entries[k : k + 2], options)
                chosen = None
                continue
            with entry.reading():
                tree = parse(entry.text, "shock_entry")
                names = [str(x) for x in tree.children if not isinstance(x, Node)]
                if tree.data == "stderr":
                    if chosen is None:
                        raise FormulaError("stderr must follow `var NAME;`.")
                    names = [chosen]
                for name in names:
                    self._declared.require(name, "shock", "level", "variable")
                chosen = names[0] if tree.data == "chosen" else None
                if chosen:
                    continue
                if any(self._declared.kinds[name] != "shock" for name in names):
                    self.skipped.append(("measurement errors", entry.line))
                    continue
                if len(set(names)) < len(names):
                    raise FormulaError(f"a pair needs two shocks. Write `var {names[0]} = ...;`.")
                size = self._settled(self.formula(tree.children[-1], entry.line), entry.line)
                pair = min(names), max(names)
                if tree.data == "correlation":
                    correlations[pair] = size
                elif tree.data == "covariance":
                    self.covariances[pair] = size
                elif self.number(size) < 0 and tree.data == "variance":
                    raise FormulaError(f"the variance of {names[0]} is negative.")
                else:
                    self.sizes[names[0]] = operation(
                        "sqrt" if tree.data == "variance" else "abs", size
                    )
        for pair, correlation in correlations.items():
            first, second = (self.sizes.get(name, number(0)) for name in pair)
            self.covariances[pair] = operation("*", correlation, operation("*", first, second))

    def _date(
        self, name: str | None, entries: tuple[ModStatement, ...], options: Collection[str]
    ) -> None:
        """Only a scenario needs these, so a fault waits until one is asked for."""
        line = entries[0].line
        try:
            if not name or self._declared.kinds[name] != "shock" or "learnt_in" in options:
                raise line.refusal(
                    "`periods` are read after `var NAME;`, for a `varexo`, and without `learnt_in`."
                )
            found = dated_values(entries, lambda x: self._settled(self.formula(x, line), line))
        except InputError as error:
            self.faults.append(str(error))
            self.skipped.append(("shocks by period", line))
            return
        for span, value in found.items():
            key = "surprise" in options, name, span
            self.dated.pop(key, None)  # The last that is given counts.
            self.dated[key] = value

    def _settled(self, formula: Node, line: FileLine) -> Node:
        """A formula that is read after the steady state has set its parameters."""
        if lacking := first_unknown(formula):
            raise FormulaError(f"this has no value, since {lacking.name}. Give it as a number.")
        if any(formula.leaves("variable")):
            raise FormulaError("this depends on a variable. Give it as a number.")
        if not any(formula.leaves("calibrated")) and not math.isfinite(self.number(formula)):
            raise FormulaError("this is not a finite, real number.")

        def settle(leaf: Node) -> Node:
            if leaf.kind == "parameter" and leaf.name in self._calibrated:
                return number(self.values[leaf.name])
            return Node("parameter", leaf.name) if leaf.kind == "calibrated" else leaf

        return formula.replaced(settle)

    def _set(self, name: str, formula: Node | None, line: FileLine, is_copied: bool = True) -> None:
        if formula is None or self._flow.depth:
            formula = unknown(f"{line} sets {name} by MATLAB code")
        elif late := next(formula.leaves("calibrated"), None):
            formula = unknown(f"{line} uses {late.name} after the steady state has set it")
        value = math.nan if first_unknown(formula) else self.number(formula)
        if name in self.values:
            formula = self._freeze(name, formula)
        if is_copied:
            self.workspace.hold(name, Node("parameter", name))
        self.formulas.pop(name, None)
        self.values.pop(name, None)
        if math.isfinite(value):
            self.formulas[name], self.values[name] = formula, value
        else:
            self.formulas[name] = first_unknown(formula) or unknown(
                f"{line} gives {name} no finite, real value"
            )

    def _freeze(self, name: str, formula: Node) -> Node:
        """What was computed from a parameter keeps its old value when it is assigned again."""
        old = number(self.values[name])

        def frozen(node: Node) -> Node:
            return node.replaced(lambda x: old if (x.kind, x.name) == ("parameter", name) else x)

        tables: list[dict] = [
            self.formulas,
            self.levels,
            self.sizes,
            self.covariances,
            self.dated,
        ]
        for table in tables:
            table.update({key: frozen(node) for key, node in table.items()})
        self.workspace.change_all(frozen)
        self.initial = [(variable, frozen(node)) for variable, node in self.initial]
        return frozen(formula)

    def _require_certain(self, block: ModStatement) -> None:
        if self._flow.depth:
            raise FormulaError(
                f"{block.word} is inside a MATLAB loop or condition, which is never run. Use @#if."
            )

    def _require_harmless(self, step: MatlabStep, scripts: list[Path]) -> None:
        if step.depth < 0:
            raise FormulaError("this `end` closes nothing. Check the name of the block above it.")
        known = {*self._declared.kinds, *self.workspace.scalars, "M_", "oo_"}
        known |= {x.stem for x in scripts}
        if step.changes_the_model or step.is_opaque(known):
            raise FormulaError(
                "this MATLAB code may change the model, and is never run. Use an assignment such "
                "as `beta = 0.99;`, a `shocks` block, or an option of stoch_simul; or remove it."
            )
        if not step.depth and step.names[:1] in (["error"], ["return"]) and not step.targets:
            raise FormulaError(f"the file stops itself with {step.text[:80]}.")
        for name in step.targets:
            if self._declared.kinds.get(name) == "parameter":
                raise FormulaError(
                    f"Dynare passes this line to MATLAB, so it does not set the parameter {name}. "
                    "Start a line with that assignment, outside `verbatim`."
                )
