"""Warnings about grammars that run, but hardly as their author meant."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from lsys.errors import Place, Problems, Source, nearest
from lsys.strings.alphabet import Alphabet
from lsys.syntax.coverage import Coverage
from lsys.syntax.declarations import ANGLE_NAMES
from lsys.syntax.document import Document
from lsys.syntax.grammar import Grammar
from lsys.syntax.hiding import Hidden, hidden_rules
from lsys.syntax.rules import Phase, Rule, Template, runs
from lsys.syntax.statements import ARROW
from lsys.syntax.versions import ADD_THE_LINE

_MOST_SUGGESTIONS = 20  # for unused names, since each is compared with all the names in use
_RENAME = "If this is a file of L-Py or cpfg, end its name with .lpy or .l."
_AMONG_MODULES = [
    (r"#(?=\()|(?<=[^\s#])#(?=[^\s#])", "this # starts a comment", "For a width, write !(0.1)."),
    (r"(?<= )//(?=[\w ]*[A-Za-z][a-z]{2})", "this // is two turns", "Start a comment with #."),
    (r"\?[PHLU](?=\()", "this query keeps the values that it is written with", _RENAME),
]
_AT_LINE_START = [
    (
        r'#(?:ifn?def +\w+ *$|endif\b|include +["<])',
        "this line is a comment, and no directive",
        _RENAME,
    ),
    (r"[Ll]system *:", "this is cpfg's header, but the file is read as LIGNUM's own", _RENAME),
]


def _made(template: Template) -> set[int]:
    """Return the codes of all the symbols that a template can make."""
    return {code for run in runs(template) for code in run.codes.tolist()}


def _is_never_true(rule: Rule) -> bool:
    return any(part and part.constant == 0 for part in (rule.condition, rule.weight))


def _reachable(grammar: Grammar, phases: Iterable[Phase]) -> set[int]:
    """Find the symbols that can ever appear, starting from the axiom."""
    waiting: dict[int, list[Rule]] = defaultdict(list)  # by each symbol of their patterns
    for rule in (rule for phase in phases for rule in phase.rules if not _is_never_true(rule)):
        for code in set(rule.slots):
            waiting[code].append(rule)
    known = _made(grammar.axiom)
    fresh = list(known)
    while fresh:
        for rule in waiting[fresh.pop()]:
            if known.issuperset(rule.slots):
                made = _made(rule.successor) - known
                known |= made
                fresh += made
    return known


def _why_never(
    rule: Rule, phase: Phase, alphabet: Alphabet, known: set[int], arities: Mapping[str, int]
) -> tuple[str, str] | None:
    """Return the cause and the remedy if a rule can never match among the `known` symbols.

    `arities` gives, for each known name, a number of values with which it appears.
    """
    for symbol in (alphabet[code] for code in rule.slots if code not in known):
        if (arity := arities.get(symbol.name)) is not None:
            cause = f"{symbol.name} appears with {arity} values, never with {symbol.arity}"
            return cause, "Write it with the same number of values everywhere."
        remedy = "Check its spelling; a name of several letters is declared with 'module'."
        return f"neither the axiom nor a rule makes {symbol.name}", remedy
    for name in (alphabet[code].name for code in rule.left + rule.right):
        if name not in "[]" and (
            name not in phase.considered if phase.considered else name in phase.ignored
        ):
            return f"its context has {name}, which context skips", "See 'ignore' or 'consider'."
    if _is_never_true(rule):
        return "its condition or weight is always 0", "Check the parameters that it reads."
    return None


def _whereabouts(rule: Rule, seen_from: Source) -> str:
    """Say where a rule stands, with its file if that is another."""
    source = rule.place.origin.source
    return f"line {rule.place.line}" + f" of {source.name}" * (source != seen_from)


def _warn_of_hidden(hidden: Hidden, problems: Problems) -> None:
    rule, by = hidden
    source = rule.place.origin.source
    places = " and ".join(_whereabouts(rival, source) for rival in by)
    cause = f"the rule on {places} always matches first"
    if len(by) > 1:
        cause = f"the rules on {places} take all its modules first"
    if not hidden.spans_files:
        remedy = "Put the more specific rule first, or give both a weight."
    else:
        remedy = "Narrow the earlier condition. If this rule is to go, "
        remedy += f"add: drop rule {rule.name}" if rule.name else "replace its whole phase."
        if rule.place.source.component != by[0].place.source.component:
            remedy += "\nA component also acts on a module that an earlier rule hands on as 'self'."
    name = f"the rule {rule.name}" if rule.name else "this rule"
    problems.warn(rule.place, f"{name} can never fire: {cause}", remedy)


def _are_built_in(rules: Iterable[Rule], document: Document) -> bool:
    """Tell whether rules all stand in built-in files that a user's file has taken in."""
    sources = {rule.place.origin.source for rule in rules}
    return document.sources[0] not in document.built_in and sources <= document.built_in


def _warn_of_dead_rules(
    document: Document, grammar: Grammar, phases: list[Phase], problems: Problems
) -> list[Rule]:
    """Warn of rules that can never fire, and return those of them that others hide.

    A rule of another file is named only if a third file or this one hides it, and not if all the
    rules concerned are built in.
    """
    main_file = document.sources[0]
    known = _reachable(grammar, phases)
    symbols = [grammar.alphabet[code] for code in sorted(known, reverse=True)]
    arities = {symbol.name: symbol.arity for symbol in symbols}
    coverage = Coverage()
    hidden = {id(found.rule): found for phase in phases for found in hidden_rules(phase, coverage)}
    named = []
    for layer in (layer for phase in phases for layer in phase.passes):
        for rule in layer.rules:
            source = rule.place.origin.source
            if why := _why_never(rule, layer, grammar.alphabet, known, arities):
                if source == main_file:
                    problems.warn(rule.place, f"this rule can never fire: {why[0]}", why[1])
            elif found := hidden.get(id(rule)):
                is_named = source == main_file or found.spans_files
                if is_named and not _are_built_in([rule, *found.by], document):
                    _warn_of_hidden(found, problems)
                    named.append(rule)
    return named


def _warn_of_idle_parameters(
    document: Document, grammar: Grammar, hidden: list[Rule], problems: Problems
) -> None:
    """Warn of each parameter that only hidden rules read."""
    hidden_ids = {id(rule) for rule in hidden}
    live = (r for phase in grammar.all_phases() for r in phase.rules if id(r) not in hidden_ids)
    read = grammar.outside_rules.union(*(rule.parameters for rule in live))
    idle = {name: rule for rule in hidden for name in sorted(rule.parameters - read)}
    for name, rule in idle.items():
        if name in document.parameters and name not in ANGLE_NAMES:
            place = document.parameters[name][-1].name
            where = _whereabouts(rule, place.origin.source)
            cause = f"{name} does nothing, as the rule that reads it, on {where}, can never fire"
            problems.warn(place, cause, "Read it in the rule that fires in its place.")


def _warn_of_rules_without_lineage(
    document: Document, grammar: Grammar, phases: list[Phase], problems: Problems
) -> None:
    """Warn, in `language: 2`, of rules whose draws can only be keyed by place in the string."""
    for rule in (rule for phase in phases for rule in phase.rules):
        if (
            (rule.draws or rule.weight)
            and rule.lineage is None
            and not _are_built_in([rule], document)
        ):
            name = grammar.alphabet[rule.predecessor[0]].name
            cause = f"{name} has no lineage, so other branches move this rule's draws"
            problems.warn(rule.place, cause, "Rewrite a module that is declared with its fields.")


def _lone_weights(phase: Phase) -> Iterator[Rule]:
    """Yield each rule that is the only one of its symbol with a weight."""
    for rules in (rules for layer in phase.passes for rules in layer.by_symbol.values()):
        weighted = [rule for rule in rules if rule.weight]
        yield from weighted if len(weighted) == 1 else ()


def _foreign_marks(source: Source, problems: Problems) -> None:
    """Warn of marks that mean one thing in L-Py or cpfg, and another here."""
    for pattern, cause, remedy in _AMONG_MODULES:
        for found in re.finditer(pattern, source.text):
            place = Place(source, *found.span())
            before = source.code[place.start - place.column + 1 : place.start]
            in_comment = "#" in source.text[place.start - len(before) : place.start]
            if not in_comment and (ARROW.search(before) or re.match(r"(?i) *(?:axiom|ω)", before)):
                problems.warn(place, cause, remedy)
    for pattern, cause, remedy in _AT_LINE_START:
        if first := re.search(f"(?m)^{pattern}", source.text):
            problems.warn(Place(source, *first.span()), cause, remedy)


def _letters_read_as_one(document: Document, grammar: Grammar, problems: Problems) -> None:
    """Warn where `BP` or `TS` has no rule but its letters do, as two modules are then meant."""
    rules = [rule for phase in grammar.all_phases() for rule in phase.rules]
    read = {grammar.alphabet[code].name for rule in rules for code in rule.slots}
    for name in sorted({"TS", "BP"} & set(grammar.alphabet.names) - read):
        if name[1] not in read and (name == "BP" or name[0] not in read):
            continue
        words = [axiom.word for key, axiom in document.words.items() if key == "axiom"]
        words += [rule.successor for group in document.phases.values() for rule in group.rules]
        letters = (part for word in words for part in word if isinstance(part, Place))
        if place := next((stretch for stretch in letters if name in stretch.text), None):
            start = place.text.index(name)
            place = place.part(start, start + 2)
            cause = f"{name} is one module, so the rules for its letters do not see it"
            problems.warn(place, cause, f"For two modules, write {name[0]} {name[1]}.")


def _unanswered_queries(grammar: Grammar, problems: Problems) -> None:
    """Warn of queries made in the interpretation: the turtle answers only a step's string."""
    rules = grammar.interpretation.rules if grammar.interpretation else ()
    read = {code for rule in rules for code in rule.slots}
    for rule in rules:
        names = (grammar.alphabet[code].name for code in _made(rule.successor) & read)
        if any(name.startswith("?") for name in names):
            cause = "a query made in the interpretation keeps the values that it is written with"
            problems.warn(rule.place, cause, "Make it in a production.")


def _unused_declarations(document: Document, grammar: Grammar, problems: Problems) -> None:
    """Warn of each parameter, curve and function of the file itself that nothing reads."""
    declared = [
        ("parameter", name, values[-1].name) for name, values in document.parameters.items()
    ]
    declared += [("curve", name, curve.place) for name, curve in document.curves.items()]
    if all(
        phase.rules for phase in document.phases.values()
    ):  # or else they are for the components that fill one
        declared += [("function", name, given.name) for name, given in document.functions.items()]
    used = [name for _, name, _ in declared if name in grammar.used]
    unused = [
        (kind, name, place)
        for kind, name, place in declared
        if place.origin.source == document.sources[0]
        if name not in grammar.used and name not in ANGLE_NAMES
    ]
    for number, (kind, name, place) in enumerate(unused):
        candidates = used if number < _MOST_SUGGESTIONS else ()
        remedy = nearest(name, candidates, "Check its spelling, or remove it.")
        if len(document.parameters.get(name, ())) > 1:
            remedy = "No rule that reads it is left, so it does nothing. Leave it out."
        problems.warn(place, f"unused {kind} '{name}'", remedy)


def _warn_of_namesakes(document: Document, phase: Phase, problems: Problems) -> None:
    """Warn of a user's component whose rule has the name of a built-in one's in its phase."""
    named = [rule for rule in phase.rules if "." in rule.name]
    of_library = [rule for rule in named if rule.place.origin.source in document.built_in]
    built_in = {rule.name.partition(".")[2]: rule.name for rule in of_library}
    for rule in (rule for rule in named if rule.place.origin.source not in document.built_in):
        if (other := built_in.get(rule.name.partition(".")[2], rule.name)) != rule.name:
            remedy = f"To take its place, write 'rule {other}:'. Otherwise choose another name."
            problems.warn(rule.place, f"this rule fires as well as {other}", remedy)


def _scheduled_phases(grammar: Grammar, main_file: Source, problems: Problems) -> list[Phase]:
    """Return the phases that run, and warn of others that the file or a component has."""
    scheduled = {stage for line in grammar.schedule for stage in line.stages}
    idle = [phase for name, phase in grammar.phases.items() if scheduled and name not in scheduled]
    for phase in idle:
        if phase.place.origin.source == main_file or any(p.component for p in phase.passes):
            cause = f"phase '{phase.name}' is not in the schedule, so its rules can never fire"
            problems.warn(phase.place, cause, "Add it to the schedule, or remove it.")
    idle_ids = {id(phase) for phase in idle}
    return [phase for phase in grammar.all_phases() if id(phase) not in idle_ids]


def lint(document: Document, grammar: Grammar, problems: Problems) -> None:
    """Add warnings about the file itself, and about how it fits with those that it takes in."""
    main_file = document.sources[0]
    if document.names is None:
        _foreign_marks(main_file, problems)
        _letters_read_as_one(document, grammar, problems)
    elif document.turtle and document.turtle.has_queries:
        _unanswered_queries(grammar, problems)
    for _, keyword in document.too_new:
        if keyword.source == main_file or keyword.source.component:
            cause = f"'{keyword.text}' is read here as one module for each letter"
            problems.warn(keyword, cause, f"Is it meant as a keyword? {ADD_THE_LINE}")
    phases = _scheduled_phases(grammar, main_file, problems)
    for phase in phases:
        _warn_of_namesakes(document, phase, problems)
    hidden = _warn_of_dead_rules(document, grammar, phases, problems)
    _warn_of_idle_parameters(document, grammar, hidden, problems)
    for rule in (rule for phase in phases for rule in _lone_weights(phase)):
        if rule.place.origin.source == main_file:
            remedy = "For a probability, use a condition such as chance(0.3)."
            problems.warn(rule.place, "no other rule shares this weight, so it always wins", remedy)
    if document.language > 1:
        _warn_of_rules_without_lineage(document, grammar, phases, problems)
    _unused_declarations(document, grammar, problems)


def unused_overrides(document: Document, grammar: Grammar, problems: Problems) -> None:
    """Warn of each parameter that is overridden, though nothing reads it."""
    for name, (*_, last) in document.parameters.items():
        overridden = last.name.origin.source not in document.sources
        if overridden and name not in grammar.used and name not in ANGLE_NAMES:
            problems.warn(last.name, f"{name} has no effect, as no rule reads it", "Leave it out.")
