"""Go through a model file's statements, up to the first that solves the model."""

import re
from pathlib import Path

from model.language.dynare.calibration import ModCalibration
from model.language.dynare.constraints import ConstraintsBlock
from model.language.dynare.equations import ModelBlock
from model.language.dynare.estimated import EstimatedParams
from model.language.dynare.formulas import FormulaError
from model.language.dynare.macros import Expansion
from model.language.dynare.names import Declarations
from model.language.dynare.parser import parse
from model.language.dynare.policy import DISCOUNT, Ramsey
from model.language.dynare.source import FileLine
from model.language.dynare.statements import ModStatement, Scanner
from model.language.dynare.steady_file import SteadyFile
from model.language.dynare.steady_state import SteadySource
from model.language.dynare.vocabulary import (
    DECLARATIONS,
    DRAWING,
    RAMSEY,
    REFUSED,
    REFUSED_BEFORE,
    SETTING_UP,
    SIMULATING,
    SOLVING,
)
from svar import InputError

# The solver's matrices are dense, so its time grows with the cube of this.
MAX_VARIABLES = 3000
_FIRST_LINE_OPTIONS = re.compile(r"\s*//\s*--\+\s*options:.*?(\s-[DI]|clude_eqs)")
_ESTIMATED = ("estimated_params", "estimated_params_init", "estimated_params_bounds")
_OTHER_RESULTS = ("relative_irf", "partial_information")


class ModelFile:
    """What a file says. As in Dynare, its declarations and equations count wherever they stand.

    `statements` are the others, and the economy is as it stands before the one at `stop`.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.notes, self.loglinear = path, list[str](), False
        self.declared, self.steady, self.estimated = (
            Declarations(),
            SteadySource(),
            EstimatedParams(),
        )
        self.blocks: list[ModStatement] = []
        self._constraint_blocks: list[ModStatement] = []
        self.ramsey: Ramsey | None = None
        self._objective: ModStatement | None = None
        expansion = Expansion(path)
        if expansion.lines and _FIRST_LINE_OPTIONS.match(expansion.lines[0][1]):
            raise expansion.lines[0][0].refusal(
                "these options change the model. Use @#define and @#includepath instead."
            )
        self.statements = statements = self._outside_the_model(Scanner(expansion.lines))
        if not self.blocks:
            raise InputError(f"{path} has no equations. Put them between `model;` and `end;`.")
        if (outside := path.with_name(f"{path.stem}_steadystate.m")).is_file():
            followed = SteadyFile(outside, self.declared)  # Dynare prefers it to the block.
            self.steady = SteadySource(followed.lines, followed.files)

        last = SOLVING | DRAWING if any(x.word in _ESTIMATED for x in statements) else SOLVING
        stops = (
            k for words in (last, SIMULATING) for k, x in enumerate(statements) if x.word in words
        )
        self.stop = stop = next(stops, len(statements))
        self.calibration = self.calibrate(statements[:stop])
        self._note_skipped()
        if rest := statements[stop:]:
            with rest[0].reading():
                self._stop(rest[0], rest[1:])
        for statement in statements:
            if statement.word in _ESTIMATED:
                self.estimated.read(statement, self.declared, self.calibration)

        self.model = ModelBlock(self.declared, self.calibration.levels, self.calibration.workspace)
        for entry in (entry for block in self.blocks for entry in block.entries):
            with entry.reading():
                self.model.add(entry)
        if self.ramsey:
            self._add_planner(self.ramsey)
        with self.blocks[0].reading():
            _require_within_limit(self.model.size())
        bounds = ConstraintsBlock(self._constraint_blocks, self.model.resolve)
        self.constraints, self.conditions = bounds.constraints(self.model.tagged), bounds.uses
        if self.constraints:
            names = " and ".join(x.name for x in self.constraints)
            self.notes.append(
                f"Only the scenario of {path.name}, and a plan on top of it, heed {names}. "
                "Everywhere else no constraint binds."
            )
        files = [*expansion.files, *self.steady.files, *self.calibration.workspace.files]
        self.files = tuple(dict.fromkeys(file.resolve() for file in files))

    def _outside_the_model(self, scanner: Scanner) -> list[ModStatement]:
        """Take what states the model, and return the statements whose order matters."""
        others: list[ModStatement] = []
        for statement in scanner.statements(self.declared.kinds):
            with statement.reading():
                if statement.word in REFUSED:
                    raise FormulaError(f"{statement.word}: {REFUSED[statement.word]}.")
                if statement.word in (*DECLARATIONS, "predetermined_variables"):
                    self.declared.declare(statement)
                    _require_within_limit(len(self.declared.of("variable")))
                elif statement.word == "model":
                    options_of(statement, alone=True)
                    self.blocks.append(statement)
                elif statement.word == "occbin_constraints":
                    options_of(statement, alone=True)
                    self._constraint_blocks.append(statement)
                elif statement.word == "steady_state_model":
                    options_of(statement, alone=True)
                    self.steady.add_block(statement)
                elif statement.word in RAMSEY:
                    if self.ramsey:
                        raise FormulaError("the planner's problem is stated twice. Keep one.")
                    self.ramsey = Ramsey.of(statement)
                    self.declared.kinds[DISCOUNT] = "parameter"
                    self.declared.descriptions[DISCOUNT] = "the planner's discount factor"
                    others += self.ramsey.statements
                elif statement.word == "planner_objective":
                    self._objective = statement
                else:
                    others.append(statement)
        return others

    def _add_planner(self, ramsey: Ramsey) -> None:
        with ramsey.command.reading():
            if not self._objective:
                raise FormulaError("this needs a `planner_objective`. Add one.")
            if self._constraint_blocks or any(x.word in SIMULATING for x in self.statements):
                raise FormulaError("optimal policy is read for stoch_simul, and for no scenario.")
            if any(x is ramsey.statements[0] for x in self.statements[self.stop :]):
                raise FormulaError("optimal policy must be stated before the model is solved.")
            for name in ramsey.instruments:
                self.declared.require(name, "variable")
        with self._objective.reading():
            self.model.add_planner(self._objective)

    def calibrate(self, statements: list[ModStatement]) -> ModCalibration:
        calibrated = {x.name for x in self.steady.lines} & set(self.declared.of("parameter"))
        calibration = ModCalibration(self.declared, calibrated, self.path.parent)
        for statement in statements:
            with statement.reading():
                self._obey(statement, calibration)
        return calibration

    def _obey(self, statement: ModStatement, calibration: ModCalibration) -> None:
        word = statement.word
        if word in REFUSED_BEFORE:
            raise FormulaError(f"{word}: {REFUSED_BEFORE[word]}.")
        if word == "=":
            calibration.assign(statement)
        elif word == "":
            calibration.follow(statement)
        elif word == "initval":
            options_of(statement, alone=True)
            calibration.initval(statement)
        elif word == "load_params_and_steady_state":
            calibration.load_values(statement)
        elif word == "shocks":
            calibration.shocks(statement, options_of(statement, alone=True))
        elif word in ("steady", "resid", "check"):
            if not re.fullmatch(r"resid\s*\(\s*\d*\s*\)", statement.text):
                options = options_of(statement, alone=True)
                calibration.nocheck |= "nocheck" in options
                if "qz_criterium" in options:
                    calibration.set_criterion(options["qz_criterium"], statement.line)
            # `check` keeps what a steady-state file sets, and forgets what a block sets.
            calibration.after_steady |= word != "check" or bool(self.steady.files)
        elif word not in (*_ESTIMATED, *SETTING_UP, *SIMULATING):
            calibration.skipped.append((word, statement.line))

    def _stop(self, statement: ModStatement, later: list[ModStatement]) -> None:
        options, line = options_of(statement), statement.line
        self.loglinear = "loglinear" in options
        if "qz_criterium" in options:
            self.calibration.set_criterion(options["qz_criterium"], line)
        if (limit := self.calibration.stable_below) != 1:
            self.notes.append(f"By qz_criterium, roots below {limit:.10g} count as stable.")
        for option in _OTHER_RESULTS:
            if option in options:
                raise FormulaError(f"the option {option} is not supported. Remove it.")
        if statement.word not in ("stoch_simul", *SIMULATING):
            if any(x.word == "stoch_simul" for x in later):
                raise FormulaError(
                    f"Dynare's responses rest on this {statement.word}, which is never run. To use "
                    "the calibration instead, put `stoch_simul(order=1);` before it."
                )
            self.notes.append(
                f"{line}: {statement.word} is not run. The values are those set before it."
            )
        elif statement.word == "stoch_simul" and not all(
            "linear" in options_of(x) for x in self.blocks
        ):
            if options.get("order", "1") != "1":
                raise FormulaError(
                    f"this asks for order {options['order']}, and we solve to first order. If that "
                    "will do, write order=1."
                )
            if "order" not in options and not statement.text.lower().startswith("ramsey_policy"):
                self.notes.append(
                    f"{line}: with no order given, Dynare solves to second order. These results "
                    "are of first order."
                )
        if statement.word not in SIMULATING and any(x.word in SIMULATING for x in later):
            self.notes.append(f"{line}: what follows this {statement.word} is only for a scenario.")
        elif any(x.word not in _ESTIMATED for x in later):
            self.notes.append(f"{line}: the commands after this {statement.word} are skipped.")

    def _note_skipped(self) -> None:
        places: dict[tuple[str, Path], list[FileLine]] = {}
        for what, line in dict.fromkeys(self.calibration.skipped):
            places.setdefault((what, line.file), []).append(line)
        listed = []
        for (what, file), lines in places.items():
            numbers = ", ".join(str(x.number) for x in lines[:8])
            if len(lines) > 8:
                numbers += " and more"
            if file != self.path:
                numbers += f" of {file.name}"
            listed.append(f"{what} ({'lines' if len(lines) > 1 else 'line'} {numbers})")
        if listed:
            self.notes.append(f"Skipped in {self.path.name}: {', '.join(listed)}.")


def _require_within_limit(variables: int) -> None:
    if variables > MAX_VARIABLES:
        raise FormulaError(
            f"the model has at least {variables:,} variables, and the limit is {MAX_VARIABLES:,}. "
            "Each period of a lead or lag beyond the first counts as one. Use a smaller model."
        )


def options_of(statement: ModStatement, *, alone: bool = False) -> dict[str, str]:
    """With `alone`, names after the options show that a semicolon is missing."""
    _, options, *names = parse(statement.text, "command").children
    if alone and names:
        raise FormulaError(f"{statement.word} lacks its semicolon, before {names[0]}.")
    return options or {}
