"""The terms that bind variables: functions, `fix`, `let`, `case` and `unpack`."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from lark import Token

from fcore.diagnostics import codes
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.check import patterns
from fcore.sources.intensional.check.constructors import read_binders, read_type
from fcore.sources.intensional.check.context import Context, Typed
from fcore.sources.intensional.check.kinds import bind_kind_variable, read_kind
from fcore.sources.intensional.check.matching import Pattern, Subject
from fcore.sources.intensional.check.term_matchers import ValueMatcher, confine, part_types
from fcore.sources.intensional.check.terms import Rule, TermChecker
from fcore.sources.intensional.codes import TYPE_ANNOTATION, TYPE_VALUE_RESTRICTION
from fcore.sources.intensional.constructors import Binder, parts_of
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.parser import Syntax, names_in
from fcore.sources.intensional.terms import Term, Variable
from fcore.syntax.types import Type, Var

Reader = Callable[[Type | None], Typed]
Parameter = Syntax | tuple[Token, Syntax | Type | None]
"""A pattern, or a variable with the kind that is written for it. That may mention the parameters before it."""

_FORMS: dict[str, Type] = {**patterns.INJECTIONS, "roll": c.MU}
_TUPLES: dict[str, Type] = {"tuple_pattern": c.PAIR, "unit_pattern": c.TRIVIAL}


def value_pattern(checker: TermChecker, tree: Syntax, type_: Type) -> Pattern:
    context = checker.context
    head, name, args = patterns.head_of(tree)
    if head.data == "typed_pattern" and not args:
        checker.expect(head, read_type(context, head.children[1]), type_)
        return value_pattern(checker, head.children[0], type_)
    if name in ("true", "false"):
        raise context.error(codes.TYPE_CASE, tree, f"`{name}` is not a pattern", help=["test a `bool` with `if`"])
    if name is not None and name not in _FORMS and not args:
        return Pattern(term_name=name)
    form = _FORMS.get(name or "") if args else _TUPLES.get(head.data)
    types = None if form is None else part_types(context, form, type_)
    trees = patterns.first_and_rest(head) if form is c.PAIR else args
    if types is None or len(types) != len(trees):
        raise patterns.misfit(context, tree, f"a term of type {context.show(type_)}")
    return Pattern(form, tuple([value_pattern(checker, part, its_type) for part, its_type in zip(trees, types)]))


def _written_type(context: Context, tree: Syntax) -> Type | None:
    """The type of a pattern that is wholly annotated."""
    if tree.data == "typed_pattern":
        return read_type(context, tree.children[1])
    if tree.data == "tuple_pattern":
        types = [found for part in tree.children if (found := _written_type(context, part))]
        return c.nest(c.PRODUCT, types) if len(types) == len(tree.children) else None
    return c.UNIT if tree.data == "unit_pattern" else None


def _destructure(
    checker: TermChecker, at: Syntax, type_: Type, branches: Sequence[tuple[Syntax, Reader]], needed: Type | None
) -> tuple[Variable, Typed]:
    """A variable of the type, and the term that matches it against the branches."""
    variable, context = Variable("_"), checker.context
    rows = [
        (tree, patterns.require_linear(context, tree, [value_pattern(checker, tree, type_)]), body)
        for tree, body in branches
    ]
    return variable, Typed(*ValueMatcher(context, at, needed).match([Subject(type_, term=variable)], rows))


def read_parameters(context: Context, trees: Sequence[Syntax]) -> list[Parameter]:
    found: list[Parameter] = []
    for tree in trees:
        if tree.data == "kind_binder":
            found += _kind_parameters(context, tree, tree.children)
        elif tree.data == "bracket_binder":
            found += [(name, tree.children[-1]) for name in tree.children[:-1]]
        else:
            found.append(tree)
    return found


def _kind_parameters(context: Context, at: Syntax, names: Sequence[Token]) -> list[Parameter]:
    context.only_in(at, "a term that abstracts over a kind", Language.POLYMORPHIC_LH)
    return [(name, c.SORT) for name in names]


def _written_kind(context: Context, kind: Syntax | Type | None) -> Type | None:
    return kind if kind is None or isinstance(kind, Type) else read_kind(context, kind)


def _bind_parameter(context: Context, name: Token, kind: Type) -> Var:
    return bind_kind_variable(context, name) if kind is c.SORT else context.bind_variable(Var(str(name), kind), name)


def branch(checker: TermChecker, trees: Sequence[Syntax] | None, body: Syntax, schema: Type, count: int) -> Term:
    """A branch of `typerec`. With None for its parameters it is `_ => body`, which ignores all `count` of them."""
    if trees is not None:
        return abstraction(checker, body, read_parameters(checker.context, trees), checker.reader(body), schema).term
    ignored: list[t.Parameter] = []
    for _ in range(count):
        if isinstance(schema, Binder):
            variable, schema = schema.open()
            ignored.append(variable)
        else:
            domain, schema = parts_of(c.ARROW, schema)
            ignored.append((Variable("_"), domain))
    return t.abstraction(ignored, checker.check(body, schema))


def abstraction(
    checker: TermChecker, at: Syntax, parameters: Sequence[Parameter], body: Reader, needed: Type | None, start: int = 0
) -> Typed:
    """e-fn and e-tfn, for the parameters from `start` on."""
    if start == len(parameters):
        return body(needed)
    context, parameter, shape = checker.context, parameters[start], checker.shape(needed)

    def rest(result: Type | None) -> Typed:
        return abstraction(checker, at, parameters, body, result, start + 1)

    if isinstance(parameter, tuple):
        name, kind = parameter[0], _written_kind(context, parameter[1])
        scheme = c.as_binder(c.FORALL_KINDS if kind is c.SORT else c.FORALL, shape)
        if needed is not None and (scheme is None or kind not in (None, scheme.domain)):
            what = "a kind" if kind is c.SORT else f"a constructor of kind {context.show(kind)}" if kind else "a type"
            raise checker.unbuildable(at, f"a function of {what}", needed, "")
        with context.scope():
            variable = _bind_parameter(context, name, scheme.domain if scheme else kind or c.STAR)
            term, type_ = rest(scheme and scheme.at(variable))
        if context.language.restricts_values and not t.is_value(term):
            message = f"in {context.language} the body of a type abstraction must be a value"
            help = f"add a parameter after `[{name}]`; `()` will do"
            raise context.error(TYPE_VALUE_RESTRICTION, name, message, help=[help])
        return Typed(t.TypeLambda(variable, term), c.quantified(variable, type_))
    known, result = parts_of(c.ARROW, shape) or (None, None)
    if needed is not None and known is None:
        raise checker.unbuildable(parameter, "a function of a term", needed, "")
    domain = known or _written_type(context, parameter)
    if domain is None:
        raise checker.unbuildable(parameter, "this parameter", None, "(x : TYPE)")
    argument, (term, type_) = _destructure(checker, parameter, domain, [(parameter, rest)], result)
    return Typed(t.Lambda(argument, domain, term), c.function(domain, type_))


def _abstraction(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    """In `\\x y : t. e` the type is that of the last parameter."""
    trees, written, body = list(tree.children[0].children), tree.children[1], tree.children[2]
    if written is not None:
        trees[-1] = Syntax("typed_pattern", [trees[-1], written], trees[-1].meta)
    return abstraction(checker, tree, read_parameters(checker.context, trees), checker.reader(body), needed)


def _type_abstraction(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    binders, body = tree.children
    return abstraction(checker, tree, read_binders(checker.context, binders), checker.reader(body), needed)


def _kind_abstraction(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    *names, body = tree.children
    return abstraction(checker, tree, _kind_parameters(checker.context, tree, names), checker.reader(body), needed)


def _require_function(context: Context, term: Term, at: Syntax | Token) -> None:
    while isinstance(term, t.TypeLambda) and context.language.restricts_values:
        term = term.body
    if not isinstance(term, (t.Lambda, t.TypeLambda)):
        message = "a recursive term must be a function"
        raise context.error(TYPE_VALUE_RESTRICTION, at, message, help=["give it a parameter; `()` will do"])


def _fix(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    """e-fix"""
    context, (name, written, body_tree) = checker.context, tree.children
    type_ = needed if written is None else read_type(context, written)
    if type_ is None:
        raise checker.unbuildable(tree, f"`{name}`", None, f"fix {name} : TYPE. …")
    variable = Variable(str(name))
    with context.scope():
        context.bind(context.terms, name, Typed(variable, type_))
        body = checker.check(body_tree, type_)
    _require_function(context, body, body_tree)
    return Typed(t.Fix(variable, type_, body), type_)


def _signature(context: Context, tree: Syntax) -> Type | None:
    """The type of a `fun` whose parameters and result are all annotated."""
    _, parameter_trees, result, _ = tree.children
    parameters: list[t.Parameter] = []
    with context.scope():
        for each in read_parameters(context, parameter_trees.children):
            if isinstance(each, tuple):
                parameters.append(_bind_parameter(context, each[0], _written_kind(context, each[1]) or c.STAR))
            elif (type_ := _written_type(context, each)) is not None:
                parameters.append((Variable("_"), type_))
            else:
                raise context.error(
                    TYPE_ANNOTATION, each, "the type of this parameter is unknown", help=["write `(x : TYPE)`"]
                )
        return None if result is None else t.abstraction_type(parameters, read_type(context, result))


def declare_functions(checker: TermChecker, group: Syntax) -> list[tuple[Variable, Typed]]:
    """Binds the names of `fun f … and g …`, and gives the definitions that it stands for, in order."""
    context, names = checker.context, [tree.children[0] for tree in group.children]
    for position, name in enumerate(names):
        if name in names[:position]:
            raise context.error(codes.SCOPE_DUPLICATE, name, f"`{name}` is defined twice")
    signatures, variables = (
        [_signature(context, tree) for tree in group.children],
        [Variable(str(each)) for each in names],
    )
    unknown = context.error(
        TYPE_ANNOTATION,
        names[signatures.index(None) if None in signatures else 0],
        "a recursive function needs its result type",
        help=["write `fun f (x : TYPE) : TYPE = …`"],
    )
    if len(names) > 1 and None in signatures:
        raise unknown
    for name, variable, signature in zip(names, variables, signatures):
        context.bind(context.terms, name, unknown if signature is None else Typed(variable, signature))
    if len(names) > 1:
        return _mutual(checker, group, variables, [each for each in signatures if each is not None])
    itself = Variable(variables[0].name)
    with context.scope():
        if signatures[0] is not None:
            context.bind(context.terms, names[0], Typed(itself, signatures[0]))
        term, type_ = _function(checker, group.children[0], signatures[0])
    if names[0] in names_in(group.children[0].children[3]) and itself in t.subterms(term):
        _require_function(context, term, names[0])
        term = t.Fix(itself, type_, term)
    context.bind(context.terms, names[0], Typed(variables[0], type_))
    return [(variables[0], Typed(term, type_))]


def _function(checker: TermChecker, tree: Syntax, signature: Type | None) -> Typed:
    parameters = read_parameters(checker.context, tree.children[1].children)
    term, type_ = abstraction(checker, tree, parameters, checker.reader(tree.children[3]), signature)
    return Typed(term, signature or type_)


def _mutual(
    checker: TermChecker, group: Syntax, variables: list[Variable], signatures: list[Type]
) -> list[tuple[Variable, Typed]]:
    """One `fix`, of a function from `unit` to the tuple of them all."""

    def member(whole: Variable, position: int) -> Term:
        return t.component(t.Apply(whole, t.Literal(None)), position, len(variables))

    context, name = checker.context, "_".join([variable.name for variable in variables[:3]])
    inner, outer, type_ = Variable(name), Variable(name), c.function(c.UNIT, c.nest(c.PRODUCT, signatures))
    context.budget.spend(len(variables) ** 2)
    with context.scope():
        for position, (variable, signature) in enumerate(zip(variables, signatures)):
            context.bind(context.terms, variable.name, Typed(member(inner, position), signature))
        functions = [_function(checker, tree, signature).term for tree, signature in zip(group.children, signatures)]
    for function, tree in zip(functions, group.children):
        _require_function(context, function, tree.children[0])
    whole = t.tuple_of(functions)
    members = [(each, Typed(member(outer, position), signatures[position])) for position, each in enumerate(variables)]
    return [(outer, Typed(t.Fix(inner, type_, t.Lambda(Variable("_"), c.UNIT, whole)), type_)), *members]


def _let_functions(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    with checker.context.scope():
        definitions = declare_functions(checker, tree.children[0])
        term, type_ = checker.read(tree.children[1], needed)
    for variable, value in reversed(definitions):
        term = t.Let(variable, value.term, term)
    return Typed(term, type_)


def let(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    context, (pattern, written, value_tree, body) = checker.context, tree.children
    head, name, args = patterns.head_of(pattern)
    if name is not None and args and name not in _FORMS:
        raise context.error(
            codes.SYNTAX_PARSE, pattern, "this is not a pattern", help=["a local function is `let fun`"]
        )
    value = checker.read(value_tree, _written_type(context, head) if written is None else read_type(context, written))
    variable, (term, type_) = _destructure(checker, pattern, value.type, [(pattern, checker.reader(body))], needed)
    return Typed(t.Let(variable, value.term, term), type_)


def _case(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    """e-case"""
    subject = checker.read(tree.children[0])
    branches = [(branch.children[0], checker.reader(branch.children[1])) for branch in tree.children[1].children]
    variable, (term, type_) = _destructure(checker, tree, subject.type, branches, needed)
    if isinstance(term, t.Case) and term.subject is variable and _is_plain([head for head, _ in branches]):
        return Typed(t.Case(subject.term, term.variables, term.branches), type_)
    return Typed(t.Let(variable, subject.term, term), type_)


def _is_plain(heads: list[Syntax]) -> bool:
    """Whether no pattern names the whole subject."""
    return all(patterns.head_of(head)[1] in ("_", *patterns.INJECTIONS) for head in heads)


def _unpack(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    """e-unpack. The result's type may not mention the hidden one."""
    context, (name, pattern, package_tree, body) = checker.context, tree.children
    package = checker.read(package_tree)
    existential = c.as_binder(c.EXISTS, checker.shape(package.type))
    if existential is None:
        raise checker.mismatch(package_tree, package.type, "`unpack` needs an existential type")
    with context.scope():
        hidden = context.bind_variable(Var(str(name), existential.domain), name)
        branches = [(pattern, checker.reader(body))]
        variable, (term, type_) = _destructure(checker, pattern, existential.at(hidden), branches, needed)
    type_ = confine(context, type_, [hidden], body)
    return Typed(t.Unpack(hidden, variable, package.term, term, type_), type_)


RULES: dict[str, Rule] = {
    "abstraction": _abstraction,
    "type_abstraction": _type_abstraction,
    "kind_abstraction": _kind_abstraction,
    "fix": _fix,
    "let": let,
    "let_functions": _let_functions,
    "case": _case,
    "unpack": _unpack,
}
