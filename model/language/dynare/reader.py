"""Make an economy of a Dynare model file. Nothing in the file is run."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from model.errors import NoSteadyState
from model.language.dynare.equations import ModObservables, at_steady_state, fingerprint
from model.language.dynare.formulas import FormulaError, Node, OfParameters, number, operation
from model.language.dynare.model_file import ModelFile
from model.language.dynare.names import first_unknown
from model.language.dynare.simulation import read_scenario
from model.language.dynare.source import FileLine
from model.language.dynare.steady_state import SteadyFormulas, SteadyLine, needed_lines
from model.language.economy import Economy, Parameter, Shock, Size
from model.language.terms import Values
from model.solution.solve import solve
from svar import InputError, SvarError

# Starts for a search in place of MATLAB code. Several unknowns take them in turn.
_STARTS = (0.3, 0.7, 0.1, 0.9, 2.0, 0.01, 10.0, 100.0, -0.5, -2.0, -20.0)


def read_economy(path: Path, observables: Mapping[str, str] | None = None) -> Economy:
    file = ModelFile(path)
    try:
        return _economy(file, observables or {})
    except FormulaError as error:
        raise InputError(f"{path.name}: {error}") from None


def _economy(file: ModelFile, given: Mapping[str, str]) -> Economy:
    declared, calibration = file.declared, file.calibration
    _require_square(file)
    observed = {name: _observable(file, name, text) for name, text in given.items()}
    units = {name: "percent" for name, x in observed.items() if _is_percent(x)}
    if not observed:
        observed = {name: Node("variable", name) for name in declared.of("variable")}
        if file.loglinear:
            observed = {name: operation("log", x) for name, x in observed.items()}
            units = dict.fromkeys(observed, "log deviation")
    sizes = {name: calibration.sizes.get(name, number(0)) for name in declared.of("shock")}
    uses = [
        *file.model.formulas(),
        *file.conditions,
        *((file.blocks[0].line, x) for x in (*observed.values(), *file.model.auxiliary.values())),
    ]
    steady_state, guess = _steady_state(file, uses)
    parameters = _parameters(file, uses, steady_state)
    estimated = _estimated(file, parameters, steady_state)
    economy = Economy(
        name=file.path.stem,
        description=f"read from {file.path.name}",
        parameters=parameters,
        shocks={name: Shock(_size(x), declared.descriptions[name]) for name, x in sizes.items()},
        correlations={
            (a, b): OfParameters(operation("/", x, operation("*", sizes[a], sizes[b])))
            for (a, b), x in calibration.covariances.items()
        },
        equations=file.model.equations(),
        steady_state=steady_state,
        guess=guess,
        observables=ModObservables(fingerprint(observed), observed),
        units=units,
        estimated=estimated,
        own_units=True,
        files=file.files,
        scenario=read_scenario(file),
        notes=tuple(file.notes),
        stable_below=calibration.stable_below,
        check_steady_state=bool(guess) or not calibration.nocheck,
    )
    _require_repeatable(economy, steady_state)
    return _with_one_answer(economy, guess) if guess else economy


def _require_square(file: ModelFile) -> None:
    variables, sides = file.declared.of("variable"), file.model.sides
    formulas = [*(x for pair in sides.values() for x in pair), *file.model.auxiliary.values()]
    formulas += [file.model.planner.objective] if file.model.planner else []
    used = {leaf.name for formula in formulas for leaf in formula.leaves("variable")}
    for name in variables:
        if name not in used:
            raise file.declared.lines[name].refusal(
                f"{name} is in no equation. Give it one, or remove it."
            )
    if file.ramsey:
        if not 0 < len(sides) < len(variables):
            raise file.ramsey.command.line.refusal(
                f"{len(sides)} equations for {len(variables)} variables leave the planner no "
                "choice. Remove the policy's own equation."
            )
    elif len(variables) != len(sides) or not sides:
        raise file.blocks[0].line.refusal(
            f"the model has {len(sides)} equations for {len(variables)} variables. Match them."
        )
    if not file.declared.of("shock"):
        raise file.blocks[0].line.refusal("the model has no shock. Declare one by `varexo`.")


def _observable(file: ModelFile, name: str, text: str) -> Node:
    try:
        # The settings' other formulas write a power as **.
        return file.model.observable(name, text.replace("**", "^"))
    except FormulaError as error:
        raise InputError(
            f"The observable {name} = {text!r} cannot be read: {error} The variables of "
            f"{file.path.name}: {', '.join(file.declared.of('variable'))}."
        ) from None


def _is_percent(formula: Node) -> bool:
    return formula.name == "*" and {x.name or x.value for x in formula.parts} == {100, "log"}


def _size(formula: Node) -> Size:
    size = OfParameters(formula)
    return size if any(formula.leaves("parameter")) else size(Values({}))


def _steady_state(
    file: ModelFile, uses: Iterable[tuple[FileLine, Node]]
) -> tuple[SteadyFormulas, SteadyFormulas | None]:
    """What is given exactly, and a guess for the other variables."""
    declared, model, here = file.declared, file.model, file.blocks[0].line
    instruments = file.ramsey.instruments if file.ramsey else ()
    lines, last = file.steady.resolved(declared, file.calibration, instruments)
    initial = [SteadyLine(name, formula, here) for name, formula in file.calibration.initial]
    is_unchecked = file.calibration.nocheck and not model.planner
    if is_unchecked and lines and all(x.certain for x in last.values()):
        # Nothing is searched for: a variable that the formulas leave out keeps its `initval`.
        start = [*(SteadyLine(x, number(0), here) for x in declared.of("variable")), *initial]
        lines, last = start + lines, {x.name: x for x in start} | last

    def computed(leaf: Node) -> Node:
        is_line = leaf.kind == "steady" or (leaf.kind == "parameter" and leaf.name in last)
        return Node("variable", leaf.name) if is_line else leaf

    for name, formula in (model.constants | model.auxiliary).items():
        if name in model.sums:
            formula = number(0)
        inputs = {x.name for x in formula.leaves("variable", "steady")}
        certain = all(x in last and last[x].certain for x in inputs)
        today = at_steady_state(formula).replaced(computed)
        last[name] = SteadyLine(name, today, here, certain)
        lines.append(last[name])
    variables = [*declared.of("variable"), *model.auxiliary]
    variables += model.planner.multipliers if model.planner else ()
    read = {leaf.name for _, formula in uses for leaf in formula.leaves("parameter")}
    constants = [*declared.of("parameter"), *(x for x in model.constants if x in read)]
    exact = [x for x in (*variables, *constants) if x in last and last[x].certain]
    rest = tuple(name for name in variables if name not in exact)
    if rest and model.static_lines:
        raise model.static_lines[0].refusal(
            "a search for the steady state cannot use [static] equations. Give every variable's "
            "steady state in `steady_state_model`."
        )
    searched = [name for name in declared.of("variable") if name in last and name in rest]
    if file.steady.files:
        file.notes.append(
            f"{file.steady.files[0].name} is not run: its formulas are read, but not its checks."
        )
    if searched and not instruments:
        file.notes.append(
            f"The steady state of {', '.join(searched)} needs MATLAB, so a search finds it instead."
        )
    guess = SteadyFormulas((*initial, *lines), rest, (1.0,)) if rest else None
    return SteadyFormulas(needed_lines(lines, exact), tuple(exact)), guess


def _parameters(
    file: ModelFile, uses: Iterable[tuple[FileLine, Node]], steady_state: SteadyFormulas
) -> dict[str, Parameter]:
    """Those with a value, each after the ones that its formula reads."""
    calibration, estimated = file.calibration, file.estimated
    started = {k: x for k, x in estimated.starts.items() if k not in calibration.formulas}
    if started:
        file.notes.append(
            f"With no value assigned, {', '.join(started)} start as in estimated_params."
        )
    values = started | calibration.values
    needs = [(line, x, steady_state.names) for line, x in uses]
    for line, formula, later in [*needs, *((x.line, x.formula, ()) for x in steady_state.lines)]:
        for name in (leaf.name for leaf in formula.leaves("parameter")):
            if name not in values and name not in later:
                cause = (
                    f", since {calibration.formulas[name].name}"
                    if name in calibration.formulas
                    else ""
                )
                raise line.refusal(f"the parameter {name} has no value{cause}. Assign it a number.")

    def parameter(name: str) -> Parameter:
        formula = calibration.formulas.get(name, number(0))
        return Parameter(
            values[name],
            file.declared.descriptions[name],
            *estimated.bounds.get(name, (-math.inf, math.inf)),
            formula=OfParameters(formula) if any(formula.leaves("parameter")) else None,
            prior=estimated.priors.get(name),
            settable=(-math.inf, math.inf),
        )

    return {name: parameter(name) for name in values}


def _estimated(
    file: ModelFile, parameters: Mapping[str, Parameter], steady_state: SteadyFormulas
) -> tuple[str, ...]:
    free = tuple(
        x for x in file.estimated.bounds if x in parameters and x not in steady_state.names
    )
    if others := [x for x in file.estimated.bounds if x not in free]:
        file.notes.append(f"A fit leaves out {', '.join(others)}: calibrated, or without a value.")
    file.notes += file.estimated.faults.values()
    if file.estimated.left_out:
        sizes = ", ".join(dict.fromkeys(file.estimated.left_out))
        file.notes.append(f"A fit leaves out {sizes}, since it scales the shock to its target.")
    return free


def _with_one_answer(economy: Economy, guess: SteadyFormulas) -> Economy:
    """A search may stand in for MATLAB code only if its start makes no difference."""
    stated = (x for x in needed_lines([*guess.lines], guess.names) if not x.certain)
    if not (unread := next((x for x in stated if first_unknown(x.formula)), None)):
        return economy
    others = [
        replace(guess, stand_ins=_STARTS[k:] + _STARTS[:k], keeps_earlier=False)
        for k in range(len(_STARTS))
    ]
    found, steady = [], []
    for each in (economy, *(replace(economy, guess=x) for x in others)):
        try:
            found.append(solve(each).policy().to_numpy())
        except SvarError as error:
            if type(error) is NoSteadyState:
                continue
        steady.append(each)
    if not steady:
        raise unread.line.refusal(
            "this needs MATLAB, which is never run, and a search in its place finds no steady "
            "state. Give a formula or a number here, or values near the steady state in `initval`."
        )
    # Unless the file's own start led there, a steady state without a solution is a rival too.
    rivals = steady[0] is not economy and 0 < len(found) < len(steady)
    if rivals or not all(
        np.allclose(x, found[0], rtol=1e-6, atol=1e-9 * abs(x).max()) for x in found
    ):
        raise unread.line.refusal(
            "this needs MATLAB, which is never run, and a search cannot replace it, since the "
            "equations have several steady states. Give a formula or a number here."
        )
    return steady[0]


def _require_repeatable(economy: Economy, steady_state: SteadyFormulas) -> None:
    """Dynare evaluates the steady state at several commands, each time on the last's parameters."""
    try:
        once = steady_state(Values(economy.defaults))
        twice = steady_state(Values({k: once.get(k, x) for k, x in economy.defaults.items()}))
    except NoSteadyState:
        return  # Solving says so, and other parameter values may do.
    for each in steady_state.lines:
        if each.name in economy.defaults and not math.isclose(
            once[each.name], twice[each.name], abs_tol=1e-14
        ):
            raise each.line.refusal(
                f"{each.name} changes each time that the steady state is computed. Compute it from "
                "parameters that the steady state does not set."
            )
