"""Turning the nodes of a formula into an `Expression`, with its names and its units checked."""

import itertools
import math
from collections.abc import (
    Hashable,
    Iterable,
    Iterator,
    Mapping,
    MutableMapping,
    Sequence,
)
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from lsys.arrays import Flags, Floats
from lsys.errors import MAX_ERRORS, InputError, Place, Problems, nearest, quoted, some_of
from lsys.strings.alphabet import SettingReader
from lsys.strings.printing import number_text
from lsys.syntax.counts import COUNTS
from lsys.syntax.definitions import Definition, Definitions
from lsys.syntax.expressions import (
    Expression,
    constant,
    local_value,
    require_same_unit,
)
from lsys.syntax.functions import CONSTANTS, FUNCTIONS, OPERATORS, Draw, Function
from lsys.syntax.nodes import Node, qualified, stray_dot
from lsys.syntax.scope import Scope
from lsys.syntax.versions import ADD_THE_LINE
from lsys.units import UNITS, Unit, read_unit


def _common_unit(operands: Sequence[Expression]) -> Unit | None:
    """Return the unit that the operands share, and refuse them if they differ."""
    known = [operand for operand in operands if operand.unit and any(operand.unit.dimension)]
    known.sort(key=lambda operand: operand.declared is not None)
    for operand in known[1:]:
        require_same_unit(operand, known[0].unit, quoted(known[0].place.text))
    return known[0].unit if known else None


def _result_unit(function: Function, operands: Sequence[Expression], node: Node) -> Unit | None:
    """Check the units of a function's operands, and return that of its result if it is known."""
    if function.units in ("same", "compare"):
        unit = _common_unit(operands)
        return unit if function.units == "same" else None
    if function.units == "count":
        _common_unit(operands[0].ratio)
    units = [operand.unit for operand in operands if operand.unit]
    if function.units == "radians" and units and units[0].dimension == UNITS["deg"].dimension:
        remedy = f"Write {node.text}(radians({operands[0].place.text}))."
        raise InputError(node.place, f"{node.text} takes radians, and this is in degrees", remedy)
    if function.units in ("product", "quotient") and len(units) == len(operands):
        return units[0] * units[1] ** (1 if function.units == "product" else -1)
    return None


def _reads(operands: Sequence[Expression]) -> dict[str, Expression]:
    """Gather the named values that any of the operands reads."""
    return {name: value for operand in operands for name, value in operand.reads.items()}


def _draw(scope: Scope, lineage: int | None, site: int, node: Node) -> Draw:
    """Return the source of random numbers for one call of a random function."""
    if node.site is None:
        return partial(scope.draw, lineage, site)
    return partial(replace(scope, rounds=scope.rounds[: node.site[1]]).draw, lineage, node.site[0])


def _fault(function: Function, node: Node, values: Sequence[Any], faulty: Flags) -> str:
    """Word the cause of a result that is not finite."""
    if function.needs:
        given = (number_text(np.broadcast_to(v, faulty.shape)[faulty][0]) for v in values[1:])
        return f"{node.text} takes {function.needs}, but is given {' and '.join(given)}"
    last = np.broadcast_to(values[-1], faulty.shape)[faulty][0]
    if node.text in ("/", "//", "%", "fmod") and last == 0:
        return "division by zero"
    return f"{quoted(node.place.text)} is not a finite number (NaN or overflow)"


def _require_arity(call: Node, low: int, high: int) -> None:
    if not low <= len(call.children) <= high:
        cause = f"{call.text} is given {len(call.children)} values"
        raise InputError(call.place, cause, f"It takes {low}{f' to {high}' * (high > low)}.")


@dataclass
class Compiler:
    """A compiler turns syntax into expressions.

    A name is looked for among the local `names`, the parameters of the `component`, the `fields`
    of the matched module, and the parameters of the whole file, in that order.
    """

    parameters: MutableMapping[str, Expression]
    curves: dict[str, Function]
    units: Mapping[str, Unit]
    problems: Problems
    names: MutableMapping[str, Expression] = field(default_factory=dict)
    fields: Mapping[str, Expression] = field(default_factory=dict)
    definitions: Definitions = field(default_factory=Definitions)
    language: int = 1
    component: str = ""
    written_in: str = ""  # the component that has put a rule in the place of another's
    lineage: int | None = None  # the index of the field that keys the draws
    used: set[str] = field(default_factory=set)  # the parameters, curves and functions read so far
    variables: set[str] = field(default_factory=set)  # the other names read so far
    draws: list[Place] = field(default_factory=list)  # the random calls so far
    sites: Iterator[int] = field(default_factory=itertools.count)
    owner: str = ""  # the module whose fields are in reach
    fields_read: set[str] = field(default_factory=set)  # those of `fields` read so far
    read_setting: SettingReader | None = None
    _units_read: dict[str, Unit] = field(default_factory=dict)

    def compile(self, node: Node) -> Expression:
        """Compile a node. After a mistake, which is noted, return a placeholder."""
        with self.problems.noting():
            expression: Expression = getattr(self, f"_{node.kind}")(node)
            return expression
        return Expression(lambda _: np.float64(1), node.place)

    def within(self, place: Place) -> "Compiler":
        """Return the compiler for a formula outside the rules, by the file that it stands in."""
        component = place.source.component
        is_same = component == self.component and not self.written_in
        return self if is_same else replace(self, component=component, written_in="")

    def _full_names(self, name: str) -> list[str]:
        """Return what a name may stand for in the components that a formula belongs to."""
        return [qualified(self.written_in, name)] * bool(self.written_in) + [
            qualified(self.component, name)
        ]

    def _find(self, name: str) -> tuple[Expression, str] | None:
        """Return the value of a name, and its full name if it is a parameter."""
        if name in self.names:
            return self.names[name], ""
        for full_name in self._full_names(name):
            if full_name in self.parameters:
                return self.parameters[full_name], full_name
        if name in self.fields:
            return self.fields[name], ""
        return (self.parameters[name], name) if name in self.parameters else None

    def knows(self, name: str) -> bool:
        """Tell whether a name has a value here."""
        return self._find(name) is not None

    def _in_reach(self, full_names: Iterable[str]) -> list[str]:
        """Return the names by which this component can read any of these."""
        names = (name.removeprefix(f"{self.component}.") for name in full_names)
        return [name for name in names if "." not in name]

    def unit(self, text: str | None) -> Unit | None:
        if text is not None and text not in self._units_read:
            self._units_read[text] = read_unit(text, text, self.units)
        return None if text is None else self._units_read[text]

    def _number(self, node: Node) -> Expression:
        for name in (child.text for child in node.children if self.knows(child.text)):
            cause = f"'{name}' after a number would be a unit, but it is also a name here"
            raise InputError(node.place, cause, f"To multiply, write {node.text} * {name}.")
        unit = read_unit(node.children[0].text, node.place, self.units) if node.children else None
        value = float(node.text) * (unit.size if unit else 1)
        if not math.isfinite(value):
            raise InputError(node.place, "this number is too large", "Keep it below 1e308.")
        return constant(value, node.place, unit)

    def _name(self, node: Node) -> Expression:
        if found := self._find(node.text):
            known, parameter = found
            (self.used if parameter else self.variables).add(parameter or node.text)
            if known is self.fields.get(node.text):
                self.fields_read.add(node.text)
            reads = {node.text: known}
            return Expression(
                known.run,
                node.place,
                known.unit,
                known.constant,
                reads,
                known.declared,
                (),
                known.form,
            )
        if node.text in CONSTANTS:
            return constant(CONSTANTS[node.text], node.place)
        owner = f" on {self.owner}" if self.owner else ""
        cause = f"unknown name {quoted(node.text)}{owner}"
        raise InputError(node.place, cause, self._remedy_for(node.text))

    def _full_name(self, node: Node) -> Expression:
        """Read a component's parameter, or else a setting of the host, by its name with a dot."""
        if self.language > 1 and node.text in self.parameters:
            return self._name(node)
        if not self.read_setting:
            raise stray_dot(node)
        if self.language < 2:
            cause = f"reading {quoted(node.text)} in a formula belongs to language 2"
            raise InputError(node.place, cause, ADD_THE_LINE)
        value, unit = self.read_setting(node.text, node.place)
        self.used.add(node.text)
        setting = constant(value, node.place, unit)
        return replace(setting, reads={node.text: setting})

    def _remedy_for(self, name: str) -> str:
        """Word the remedy for an unknown name."""
        if self._full_function_name(name) or name in FUNCTIONS:
            return f"It is a function: write {name}(...)."
        if len(self.problems.errors) >= MAX_ERRORS:
            return ""
        known = [*self.names, *self._in_reach(self.parameters), *self.fields]
        others = f", or use one of: {some_of(name, known)}" * bool(known)
        return nearest(name, known, f"Declare it with 'param {name} = ...'{others}.")

    def _round(self, node: Node) -> Expression:
        return Expression(lambda scope: scope.rounds[int(node.text)].astype(np.float64), node.place)

    def _global(self, node: Node) -> Expression:
        """Read a variable that L-Py or cpfg changes between steps."""
        value = Expression(
            lambda scope: np.float64(scope.surroundings.variables[node.text]), node.place
        )
        return replace(value, reads={node.text: value} if node.text.isidentifier() else {})

    def _new_context(self, node: Node) -> Expression:
        """Read a value from the context that L-Py finds in the string being made."""
        value = Expression(lambda scope: scope.local[node.text], node.place)
        return replace(value, reads={node.place.text: value})

    def _assertion(self, node: Node) -> Expression:
        """Make an expression that is 1, or raises the node's text if its test fails."""
        test = self.compile(node.children[0])

        def run(scope: Scope) -> Any:
            if (faulty := test.values(scope) == 0).any():
                remedy = "Change the values that lead here."
                raise expression.refuse(scope, faulty, node.text, remedy)
            return np.float64(1)

        expression = Expression(run, node.place, None, 1.0 if test.constant else None, test.reads)
        return expression

    def _operator(self, node: Node) -> Expression:
        return self._apply(OPERATORS[node.text], node)

    def _full_function_name(self, name: str) -> str:
        """Return the full name of the file's curve or function that a call means, or else ""."""
        full_names = (*self._full_names(name), name)
        return next(
            (n for n in full_names if n in self.curves or n in self.definitions.by_name), ""
        )

    def _built_in(self, node: Node) -> Function:
        functions = FUNCTIONS | COUNTS if node.text not in FUNCTIONS else FUNCTIONS
        if node.text in COUNTS and self.language < 2:
            raise InputError(node.place, f"'{node.text}' belongs to language 2", ADD_THE_LINE)
        if node.text not in functions:
            known = [*functions, *self._in_reach([*self.curves, *self.definitions.by_name])]
            other = "A grammar runs no Python; it has its curves and mathematical functions."
            cause = f"unknown function {quoted(node.text)}"
            raise InputError(node.place, cause, nearest(node.text, known, other))
        return functions[node.text]

    def _call(self, node: Node) -> Expression:
        name = self._full_function_name(node.text)
        self.used.add(name)
        if definition := self.definitions.by_name.get(name):
            return self._written_out(definition, node)
        if name in self.definitions.by_name:
            return Expression(
                lambda _: np.float64(1), node.place, None, 1.0, {name: constant(1.0, node.place)}
            )
        function = self.curves[name] if name else self._built_in(node)
        _require_arity(node, *function.arity)
        return self._apply(function, node)

    def for_body(self, definition: Definition, arguments: dict[str, Expression]) -> "Compiler":
        """Return the compiler for a function's formula, which sees no module and no `let`."""
        compiler = self.within(definition.place)
        return replace(compiler, names=arguments, fields={}, owner="", variables=set())

    def _written_out(self, definition: Definition, call: Node) -> Expression:
        """Compile a call of a file's function. Each argument is worked out once."""
        _require_arity(call, len(definition.arguments), len(definition.arguments))
        self.definitions.spend(definition)
        prefix = f"call {self.definitions.operations}"
        operands = [self.compile(child) for child in call.children]
        arguments = dict(zip(definition.arguments, operands, strict=True))
        formulas = {}
        for name, operand in arguments.items():
            if operand.constant is None:
                formulas[f"{prefix} {name}"] = operand.run
                local = local_value(f"{prefix} {name}", operand.place)
                arguments[name] = replace(local, unit=operand.unit)
        draws = len(self.draws)
        body = self.for_body(definition, arguments).compile(definition.formula)
        reads = _reads(operands)
        if body.constant is not None:
            return replace(constant(body.constant, call.place, body.unit), reads=reads)
        form = (
            object() if len(self.draws) > draws else (definition.name, *(v.form for v in operands))
        )

        def run(scope: Scope) -> Any:
            return body.run(scope.binding(formulas))

        return Expression(run, call.place, body.unit, None, reads, form=form)

    def _warn_of_percent(self, probability: Expression) -> None:
        if not probability.reads and (value := probability.constant or 0) > 1:
            remedy = "A probability is from 0 to 1, so write chance(0.3) for 30 %."
            self.problems.warn(probability.place, f"a chance of {value:g} is always true", remedy)

    def _apply(self, function: Function, node: Node) -> Expression:
        """Compile an operator or a call, and work it out now if its operands are constants."""
        operands = [self.compile(child) for child in node.children]
        site = next(self.sites) if function.random else 0
        lineage = self.lineage
        self.draws += [node.place] * function.random
        if function is FUNCTIONS["chance"]:
            self._warn_of_percent(operands[0])

        def run(scope: Scope) -> Any:
            values: list[Any] = [_draw(scope, lineage, site, node)] if function.random else []
            values += [operand.run(scope) for operand in operands]
            try:
                return function.apply(*values)
            except FloatingPointError:
                with np.errstate(all="ignore"):
                    result = function.apply(*values)
                faulty = np.broadcast_to(~np.isfinite(result), len(scope))
                if not faulty.any():
                    return result
                remedy = "Guard it with a condition, or change the values that lead here."
                cause = _fault(function, node, values, faulty)
                raise expression.refuse(scope, faulty, cause, remedy) from None

        unit = _result_unit(function, operands, node)
        ratio = operands if function.units == "quotient" else ()
        operation = node.text if node.kind == "operator" else function
        form = object() if function.random else (operation, *(value.form for value in operands))
        reads = _reads(operands)
        expression = Expression(run, node.place, unit, None, reads, ratio=ratio, form=form)
        if function.random or any(operand.constant is None for operand in operands):
            return expression
        with np.errstate(all="ignore"):
            value = float(function.apply(*(np.array(operand.constant) for operand in operands)))
        if not math.isfinite(value):  # an error only if a module ever gets this far
            return expression
        return Expression(lambda _: np.float64(value), node.place, unit, value, reads, form=value)

    def _choice(self, node: Node) -> Expression:
        test, then, otherwise = (self.compile(child) for child in node.children)
        return _branching(node, test, then, otherwise, _common_unit([then, otherwise]))

    def _and(self, node: Node) -> Expression:
        left, right = (self.compile(child) for child in node.children)
        return _branching(node, left, right, None, None)

    def _or(self, node: Node) -> Expression:
        left, right = (self.compile(child) for child in node.children)
        return _branching(node, left, None, right, None)


def _branching(
    node: Node,
    test: Expression,
    then: Expression | None,
    otherwise: Expression | None,
    unit: Unit | None,
) -> Expression:
    """Make an expression that runs only the side that its test chooses."""

    def run(scope: Scope) -> Floats:
        return scope.choose(
            test.run, then.run if then else None, otherwise.run if otherwise else None
        )

    value = None
    if test.constant is not None:
        value = ((then if test.constant else otherwise) or test).constant
    reads = _reads([part for part in (test, then, otherwise) if part])
    form: Hashable = ("if", test.form, (then or test).form, (otherwise or test).form)
    if node.kind != "choice":
        form = (node.kind, test.form, (then or otherwise or test).form)
    return Expression(run, node.place, unit, value, reads, form=form if value is None else value)
