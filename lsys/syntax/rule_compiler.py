"""From a rule's syntax to its pattern, its condition and its successor."""

import itertools
import math
from collections import ChainMap, Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from lsys.errors import InputError, Place
from lsys.strings.alphabet import CLOSE, OPEN, Alphabet, Dialect, Symbol
from lsys.strings.reading import require_balanced
from lsys.syntax.compiler import Compiler
from lsys.syntax.expressions import Expression
from lsys.syntax.lineage import hands_on_keys, lineage_index, with_lineage
from lsys.syntax.nodes import Argument, Arguments, Construct, RuleSyntax, Word, qualified
from lsys.syntax.outline import PART, Mention, Outliner, mentions
from lsys.syntax.parts import has_parts, with_parts
from lsys.syntax.rules import Rule, Template
from lsys.syntax.sites import assign_sites, site_of, without_spaces
from lsys.syntax.statements import ARROW
from lsys.syntax.successors import SuccessorCompiler, by_field, field_value

_FIRST_SUCCESSOR_SITE = 1 << 32


class TestSites:
    """This numbers the draws in the conditions and weights of one phase.

    One module may meet several conditions, but only one successor. So successors can share their
    numbers, and conditions cannot.
    """

    def __init__(self, language: int) -> None:
        self._language = language
        self._by_symbol: dict[int, Iterator[int]] = {}
        self._alike: Counter[str] = Counter()

    def of(self, syntax: RuleSyntax, head: int) -> Iterator[int]:
        """Return a rule's sites. In `language: 2` they follow from its name, or else its text."""
        if self._language < 2:
            return self._by_symbol.setdefault(head, itertools.count(1))
        text = syntax.name or without_spaces(ARROW.split(syntax.place.text)[0])
        label = qualified(syntax.component, text)
        self._alike[label] += 1
        return itertools.count(site_of("rule", label, self._alike[label]))


@dataclass
class RuleCompiler:
    """This compiles the rules and the axiom of one grammar."""

    alphabet: Alphabet
    dialect: Dialect
    compiler: Compiler
    axiom_draws: bool = field(default=False, init=False)

    def _code(self, mention: Mention) -> int:
        return self.alphabet.code(mention.name.text, len(mention.arguments), mention.name)

    def _query(self, name: str, place: Place) -> Expression:
        query = self.dialect.queries[name]
        form = ("value", name, 1 if query.is_ordinal else -math.inf, math.inf, query.is_ordinal)
        unit = self.compiler.unit(query.unit)
        return Expression(lambda scope: scope.query(name), place, unit, form=form)

    def _bindings(self, pattern: list[Mention]) -> dict[str, Expression]:
        """Bind a pattern's variables: `A(x)` by position, `TS(length = l)` or `TS(age)` by name."""
        bound: dict[str, Expression] = {}
        for slot, mention in enumerate(pattern):
            symbol = self.alphabet[self._code(mention)]
            arguments = tuple(
                Argument(argument.value.place, argument.value)
                if symbol.named and not argument.name
                else argument
                for argument in mention.arguments
            )
            for index, argument in by_field(symbol, Mention(mention.name, arguments)).items():
                variable = argument.value
                if variable.kind != "name" or variable.text in bound:
                    remedy = "Name each value once, and test it in a condition: A(x) : x == 1 -> B"
                    raise InputError(variable.place, "expected a new variable here", remedy)
                bound[variable.text] = field_value(
                    self.compiler, slot, symbol, index, variable.place
                )
        return bound

    def _is_declared(self, name: str) -> bool:
        """Tell whether the file has a parameter, a curve or a function of this name."""
        compiler = self.compiler
        declared = compiler.parameters, compiler.curves, compiler.definitions.by_name
        return any(name in names for names in declared)

    def _of_head(self, head: Symbol, place: Place, component: str) -> dict[str, Expression]:
        """Gather the queries and the fields that a rule for a symbol can read."""
        names = {
            name: self._query(name, place)
            for name, query in self.dialect.queries.items()
            if query.applies_to(head.name) and not (query.gives_way and self._is_declared(name))
        }
        if head.name in self.alphabet.records:
            for index, name in enumerate(head.field_names[: head.arity]):
                names[name] = field_value(self.compiler, 0, head, index, place)
                is_hidden = qualified(component, name) in self.compiler.parameters
                if is_hidden and not head.fields[index].role:
                    cause = f"the parameter '{name}' hides the field of {head.name} in this rule"
                    self.compiler.problems.warn(place, cause, "Rename the parameter.")
        return names

    def _pattern(self, syntax: RuleSyntax) -> list[list[Mention]]:
        """Return the modules of the predecessor, and of the left and the right context."""
        words = (syntax.predecessor, syntax.left, syntax.right)
        predecessor, *contexts = (mentions(word, self.alphabet) for word in words)
        codes = [self._code(module) for module in predecessor]
        if not codes or codes[0] in (OPEN, CLOSE):
            remedy = "Begin with the module to replace, as in A -> AB."
            raise InputError(syntax.place, "this rule has no module to rewrite", remedy)
        require_balanced(np.array(codes, np.uint16), [module.name for module in predecessor])
        return [predecessor, *([m for m in context if not m.is_star] for context in contexts)]

    def rule(self, syntax: RuleSyntax, test_sites: TestSites) -> Rule:
        """Compile a rule of the phase whose conditions `test_sites` numbers."""
        parts = self._pattern(syntax)
        predecessor, left, right = (tuple(map(self._code, part)) for part in parts)
        head = self.alphabet[predecessor[0]]
        bound = self._bindings([module for part in parts for module in part])
        of_head = self._of_head(head, parts[0][0].name, syntax.component)
        compiler = replace(
            self.compiler,
            names=ChainMap(bound),
            fields=of_head,
            component=syntax.component,
            written_in=syntax.place.source.component,
            sites=test_sites.of(syntax, predecessor[0]),
            lineage=lineage_index(head) if self.compiler.language > 1 else None,
            owner=head.name if head.named else "",
            used=set(),
            variables=set(),
            fields_read=set(),
            draws=[],
        )
        condition = compiler.compile(syntax.condition) if syntax.condition else None
        weight = compiler.compile(syntax.weight) if syntax.weight else None
        in_successor = replace(compiler, sites=itertools.count(_FIRST_SUCCESSOR_SITE))
        successor = self._template(syntax.successor, predecessor[0], in_successor, syntax.place)
        variables = {
            name: value
            for name, value in (of_head | bound).items()
            if name in (compiler.variables if name in bound else compiler.fields_read)
            and name not in head.field_names
        }
        draws = bool(compiler.draws) or hands_on_keys(successor, self.alphabet)
        return Rule(
            *(syntax.place, predecessor, left, right, condition, successor, weight),
            variables=variables,
            draws=draws,
            name=syntax.name and qualified(syntax.component, syntax.name),
            parameters=frozenset(compiler.used),
            lineage=compiler.lineage,
        )

    def axiom(self, word: Word, place: Place) -> Template:
        """Compile the axiom, which stands at `place`."""
        component = place.source.component
        compiler = replace(self.compiler, component=component, sites=itertools.count(1), draws=[])
        template = self._template(word, None, compiler, place)
        self.axiom_draws = bool(compiler.draws)
        return template

    def _template(self, word: Word, head: int | None, compiler: Compiler, place: Place) -> Template:
        keywords = ("self", "repeat") if head is not None else ("repeat",) * _may_repeat(word)
        may_cut = has_parts(self.alphabet)
        items = Outliner(self.alphabet, keywords + (PART,) * may_cut).outline(word)
        if may_cut:
            matched = None if head is None else self.alphabet[head]
            items = with_parts(items, matched, compiler.language)
        successors = SuccessorCompiler(self.alphabet, head)
        if compiler.language < 2:
            return with_lineage(successors.template(items, compiler), self.alphabet, head, place)
        assign_sites(items, compiler.component)
        return successors.template(items, compiler)


def _may_repeat(axiom: Word) -> bool:
    """Tell whether `repeat` is a keyword in an axiom, whose letters might spell it by chance."""
    return any(isinstance(part, Construct) for part in axiom) or any(
        isinstance(after, Arguments) and isinstance(part, Place) and part.text.endswith("repeat")
        for part, after in itertools.pairwise(axiom)
    )
