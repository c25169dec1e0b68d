"""Δ ⊢ c : κ: Tables 2.3, 2.8, 4.5 and 5.4. A kind that is needed flows inwards, to spare annotations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from lark import Token

from fcore.diagnostics import codes
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.check import patterns
from fcore.sources.intensional.check.context import Context, Kinded, Motive, Recursor
from fcore.sources.intensional.check.kinds import (
    DATA_LANGUAGES,
    KIND_POLYMORPHIC,
    bind_kind_variable,
    inductive,
    is_subkind,
    read_kind,
    require_positive,
)
from fcore.sources.intensional.check.matching import Subject
from fcore.sources.intensional.check.type_matchers import CaseMatcher, TypecaseMatcher
from fcore.sources.intensional.codes import KIND_PREDICATIVE, KIND_RECURSION, TYPE_ANNOTATION
from fcore.sources.intensional.constructors import Binder, make, parts_of
from fcore.sources.intensional.languages import LKR_VARIANTS, Language
from fcore.sources.intensional.operators import kind_of
from fcore.sources.intensional.parser import Syntax, unspine
from fcore.sources.intensional.polykinded import MOST_PLACES, closed_type, places_of
from fcore.sources.intensional.strata import RecursionVariable, what_is_large
from fcore.syntax.binding import substitute
from fcore.syntax.types import Type, Var

PROJECTIONS = dict.fromkeys(("fst", "π1", "π₁", "#1"), 0) | dict.fromkeys(("snd", "π2", "π₂", "#2"), 1)
_INFIX = {"arrow_type": c.ARROW, "product_type": c.PRODUCT, "sum_type": c.SUM}
_PREFIXES = {*PROJECTIONS, *patterns.INJECTIONS, "fold", "unfold", "R"}
BUILT_IN_CONSTRUCTORS = [*patterns.NAMED_FORMERS, *sorted(_PREFIXES)]
HIGHER_ORDER_CONSTRUCTORS = ["Rep", "Poly"]


def read_type(context: Context, tree: Syntax) -> Type:
    """Δ ⊢ σ"""
    return read_of_any_kind(context, tree, c.STAR).constructor


def read_of_any_kind(context: Context, tree: Syntax, needed: Type | None = None) -> Kinded:
    found = read(context, tree, needed)
    if context.language.is_predicative and (large := context.strata.misplaced(found.constructor)):
        require_constructor(context, large, tree)
    return found


def read_constructor(context: Context, tree: Syntax, kind: Type) -> Type:
    """What a type variable may stand for."""
    return require_constructor(context, check(context, tree, kind), tree)


def require_constructor(context: Context, type_: Type, at: Syntax) -> Type:
    if context.language.is_predicative and context.strata.is_large(type_):
        message = f"{context.show(type_)} is not a constructor, and {context.language} needs one here"
        note = f"{what_is_large(context.language)} can be neither analysed nor abstracted over"
        help = ["`with kind polymorphism`, as the file's first line, makes any `forall` or `exists` a constructor"]
        raise context.error(KIND_PREDICATIVE, at, message, [note], help if context.language is Language.LH else [])
    return type_


def check(context: Context, tree: Syntax, kind: Type) -> Type:
    return read(context, tree, kind).constructor


def read(context: Context, tree: Syntax, needed: Type | None = None) -> Kinded:
    context.budget.spend()
    found = _RULES[tree.data](context, tree, needed)
    if needed is None:
        return found
    if not is_subkind(context, found.kind, needed):
        message = f"this has kind {context.show(found.kind)}, but {context.show(needed)} is needed"
        if needed in context.bounds:
            note = f"only a part of the analysed argument has kind {context.show(needed)}, so recursion ends"
            raise context.error(KIND_RECURSION, tree, message, [note])
        raise context.error(codes.KIND_MISMATCH, tree, message)
    return Kinded(found.constructor, needed)


def read_binders(context: Context, tree: Syntax) -> list[tuple[Token, Type | None]]:
    """Each name, with its kind if one is written. A kind after the last binder is that of every bare name."""
    groups, shared = (tree.children[:-1], tree.children[-1]) if tree.data == "binders" else (tree.children, None)
    found: list[tuple[Token, Type | None]] = []
    for group in groups:
        parts: list[Any] = [*group.children, shared] if group.data == "bare_binder" else group.children
        *names, kind = parts
        found += [(name, None if kind is None else read_kind(context, kind)) for name in names]
    if shared is not None and all(group.data != "bare_binder" for group in groups):
        raise context.error(codes.SYNTAX_PARSE, shared, "each of these variables has a kind already")
    return found


def abstraction(
    context: Context,
    binders: Sequence[tuple[Token, Type | None]],
    needed: Type | None,
    body: Callable[[Type | None], Kinded],
) -> Kinded:
    """c-fn. A variable whose kind is neither written nor known has kind `*`."""
    with context.scope():
        variables = []
        for name, written in binders:
            domain, needed = parts_of(c.KIND_ARROW, needed) or (c.STAR, None)
            variables.append(context.bind_variable(Var(str(name), written or domain), name))
        inner = body(needed)
    kind = c.function_kind(*[variable.kind for variable in variables], inner.kind)
    return Kinded(c.bind(c.LAMBDA, variables, inner.constructor), kind)


def _function(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    binders, body = tree.children
    return abstraction(context, read_binders(context, binders), needed, lambda kind: read(context, body, kind))


def _kind_function(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    """c-kfn"""
    context.only_in(tree, "abstraction over a kind", *KIND_POLYMORPHIC)
    with context.scope():
        variables = [bind_kind_variable(context, name) for name in tree.children[:-1]]
        for variable in variables:
            needed = needed.at(variable) if isinstance(needed, Binder) else None
        body = read(context, tree.children[-1], needed)
    return Kinded(c.bind(c.LAMBDA, variables, body.constructor), c.bind(c.FORALL, variables, body.kind))


def _quantified(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    """t-all and t-ex"""
    with context.scope():
        binders = read_binders(context, tree.children[0])
        variables = [context.bind_variable(Var(str(name), kind or c.STAR), name) for name, kind in binders]
        body = check(context, tree.children[1], c.STAR)
    return Kinded(c.bind(c.FORALL if tree.data == "universal" else c.EXISTS, variables, body), c.STAR)


def _over_kinds(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    context.only_in(tree, "`forall+`", Language.POLYMORPHIC_LH)
    with context.scope():
        variables = [bind_kind_variable(context, name) for name in tree.children[:-1]]
        return Kinded(c.bind(c.FORALL_KINDS, variables, check(context, tree.children[-1], c.STAR)), c.STAR)


def _recursive(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    name, body = tree.children
    with context.scope():
        variable = (Var if context.language.is_higher_order else RecursionVariable)(str(name), c.STAR)
        return Kinded(c.recursive(context.bind_variable(variable, name), check(context, body, c.STAR)), c.STAR)


def _indexed_recursive(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    """c-rec-type. Without the parameter, it is the operator `mu[*]` with one argument."""
    if tree.children[2] is None:
        operator = Syntax("nested_operator", tree.children[:1], tree.meta)
        return _application(context, Syntax("type_application", [operator, tree.children[1]], tree.meta), needed)
    kind = read_kind(context, tree.children[0])
    family = c.function_kind(kind, c.STAR)
    body = check(context, tree.children[1], c.function_kind(family, family))
    return Kinded(make(c.MU, kind, body, read_constructor(context, tree.children[2], kind)), c.STAR)


def _infix(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    return Kinded(make(_INFIX[tree.data], *[check(context, part, c.STAR) for part in tree.children]), c.STAR)


def _operator(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    operator = patterns.operator_of(context, tree)
    assert operator is not None
    return Kinded(operator, kind_of(operator))


def _trivial(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    context.only_in(tree, "the constructor `()`", *DATA_LANGUAGES, help=["the type of the term `()` is `unit`"])
    return Kinded(c.TRIVIAL, c.ONE)


def _kinded(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    return read(context, tree.children[0], read_kind(context, tree.children[1]))


def _tuple(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    """c-prod"""
    context.only_in(tree, "a pair of constructors", *DATA_LANGUAGES, help=["the type of pairs is written `a * b`"])
    kinds = parts_of(c.KIND_PRODUCT, needed) or (None, None)
    first, second = [read(context, part, kind) for part, kind in zip(patterns.first_and_rest(tree), kinds)]
    return Kinded(make(c.PAIR, first.constructor, second.constructor), make(c.KIND_PRODUCT, first.kind, second.kind))


def _application(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    """c-var, c-app and c-kapp"""
    head, args = unspine(tree, "type_application")
    function, args = _named(context, head, args, needed) if head.data == "type_name" else (read(context, head), args)
    for arg in args:
        constructor, kind = function
        if arg.data == "kind_argument" and (scheme := c.as_binder(c.FORALL, kind)):
            given = read_kind(context, arg.children[0])
            function = Kinded(make(constructor, given), scheme.at(given))
        elif arg.data != "kind_argument" and (sides := parts_of(c.KIND_ARROW, kind)):
            function = Kinded(make(constructor, check(context, arg, sides[0])), sides[1])
        else:
            what = "a kind" if arg.data == "kind_argument" else "a constructor"
            message = f"{context.show(constructor)} has kind {context.show(kind)}, so it cannot be applied to {what}"
            raise context.error(codes.KIND_MISMATCH, arg, message)
    return function


def _named(context: Context, head: Syntax, args: list[Syntax], needed: Type | None) -> tuple[Kinded, list[Syntax]]:
    """What a name makes, with the arguments that belong to it; and the other arguments."""
    name = str(head.children[0])
    found = context.types.get(name)
    if isinstance(found, Exception):
        raise found
    if isinstance(found, Recursor):
        return _recursive_call(context, head, found, args), args[len(found.kinds) :]
    if found is not None:
        return found, args
    if name in patterns.NAMED_FORMERS:
        return Kinded(patterns.NAMED_FORMERS[name], c.former_kind(patterns.NAMED_FORMERS[name])), args
    if name == "R" and context.language in LKR_VARIANTS:  # c-R
        return Kinded(c.OPEN_REP, c.Kinds().of(c.OPEN_REP)), args
    if name == "Rep" and context.language in LKR_VARIANTS:
        return _closed_representation(context, head, args)
    if name == "Poly" and context.language.is_higher_order:
        return _polykinded(context, head, args)
    if name not in _PREFIXES and name[0].islower() and context.free_variables is not None:
        if name not in context.free_variables:
            kinds = [read(context, arg).kind for arg in args if arg.data != "kind_argument"]
            variable = Var(name, c.function_kind(*kinds, needed or c.STAR))
            context.free_variables[name] = Kinded(variable, variable.kind)
        return context.free_variables[name], args
    if name not in _PREFIXES:
        raise context.unknown(head, "type", name, [*context.types, *patterns.NAMED_FORMERS])
    context.only_in(head, f"`{name}` in a type", *((Language.LIR, Language.LKR) if name == "R" else DATA_LANGUAGES))
    if args and args[0].data == "kind_argument" and (name == "fold" or name in patterns.INJECTIONS):
        needed, args = read_kind(context, args[0].children[0]), args[1:]
    if not args or args[0].data == "kind_argument":
        raise context.error(codes.KIND_MISMATCH, head, f"`{name}` must be applied to a constructor")
    return _prefixed(context, head, name, args[0], needed), args[1:]


def _closed_representation(context: Context, head: Syntax, args: list[Syntax]) -> tuple[Kinded, list[Syntax]]:
    """R̂⟨c : κ⟩"""
    if not args or args[0].data == "kind_argument":
        raise context.error(codes.KIND_MISMATCH, head, "`Rep` must be applied to a constructor")
    constructor, kind = read(context, args[0])
    closed = closed_type(kind, context.language is Language.ITERATIVE_LKR)
    return Kinded(make(closed, require_constructor(context, constructor, args[0])), c.STAR), args[1:]


def _polykinded(context: Context, head: Syntax, args: list[Syntax]) -> tuple[Kinded, list[Syntax]]:
    """c⟨κ⟩ⁿ c₁ … cₙ. The kind may be left to c₁."""
    kind = read_kind(context, args[0].children[0]) if args and args[0].data == "kind_argument" else None
    args, help = args[1:] if kind else args, ["write `Poly [KIND] MOTIVE c …`, with one `c` for each place"]
    if not args or "kind_argument" in [arg.data for arg in args]:
        raise context.error(codes.KIND_MISMATCH, head, "`Poly` must be applied to a motive", help=help)
    motive, places = _require_motive(context, read(context, args[0]), args[0])
    related = []
    for arg in args[1 : 1 + places]:
        constructor, kind = read(context, arg, kind)
        related.append(constructor)
    if kind is None or len(related) < places:
        lacking = "its kind" if places == 0 else f"{places} constructor(s) after its motive"
        raise context.error(codes.KIND_MISMATCH, head, f"this `Poly` needs {lacking}", help=help)
    return Kinded(context.polykinded(motive, places).relating(related, kind), c.STAR), args[1 + places :]


def read_motive(context: Context, tree: Syntax) -> Motive:
    """A function of types. `[a b. t]` is short for one that is written with λ."""
    function, kind, body = tree.children
    if body is not None:
        head, args = unspine(function, "type_application")
        if any(each.data != "type_name" for each in (head, *args)):
            raise context.error(codes.SYNTAX_PARSE, function, "only variables can stand before the dot of a motive")
        names = Syntax("binders", [*[Syntax("bare_binder", each.children) for each in (head, *args)], kind])
        function, kind = Syntax("type_function", [names, body], body.meta), None
    found = read_of_any_kind(context, function, kind and read_kind(context, kind))
    if context.language in LKR_VARIANTS:
        require_constructor(context, found.constructor, function)
    return _require_motive(context, found, tree)


def _require_motive(context: Context, found: Kinded, at: Syntax) -> Motive:
    places = places_of(found.kind)
    if places is None:
        message = f"a motive takes types and yields a type, but this has kind {context.show(found.kind)}"
        raise context.error(codes.KIND_MISMATCH, at, message)
    if places > MOST_PLACES:
        raise context.error(codes.LIMIT_NESTING, at, f"a motive has more than {MOST_PLACES} places")
    if places != 1:
        help = ["a motive with one place is written `[a. TYPE]`"]
        context.only_in(at, f"a motive with {places} places", Language.LH, Language.POLYMORPHIC_LH, help=help)
    return Motive(found.constructor, places)


def _prefixed(context: Context, head: Syntax, name: str, arg: Syntax, needed: Type | None) -> Kinded:
    if name == "R":  # ty-rep
        return Kinded(make(c.REP, read_constructor(context, arg, c.STAR)), c.STAR)
    if name in PROJECTIONS or name == "unfold":
        whole, kind = read(context, arg)
        if name == "unfold" and isinstance(folded := context.bounds.get(kind, kind), Binder):
            return Kinded(make(c.unfolder(folded), whole), folded.at(folded))
        if name != "unfold" and (kinds := parts_of(c.KIND_PRODUCT, kind)):  # c-π₁ and c-π₂
            return Kinded(make((c.FST, c.SND)[PROJECTIONS[name]], whole), kinds[PROJECTIONS[name]])
        what = "an inductive" if name == "unfold" else "a product"
        raise context.error(codes.KIND_MISMATCH, arg, f"`{name}` needs {what} kind, but this has {context.show(kind)}")
    form = patterns.INJECTIONS.get(name, c.FOLD)  # c-inj1, c-inj2 and c-fold
    if needed is None:
        raise context.error(
            TYPE_ANNOTATION, head, f"the kind that `{name}` builds is unknown", help=[f"write `{name} [KIND] …`"]
        )
    needed = context.bounds.get(needed, needed)
    if not (isinstance(needed, Binder) if form is c.FOLD else parts_of(c.KIND_SUM, needed)):
        raise context.error(codes.KIND_MISMATCH, head, f"`{name}` cannot build the kind {context.show(needed)}")
    return Kinded(make(form, needed, check(context, arg, c.payload_kind(form, needed))), needed)


def _recursive_call(context: Context, head: Syntax, recursor: Recursor, args: list[Syntax]) -> Kinded:
    given = [check(context, arg, kind) for arg, kind in zip(args, recursor.kinds) if arg.data != "kind_argument"]
    if len(given) < len(recursor.kinds) or given[recursor.position] not in recursor.results:
        message = (
            f"`{head.children[0]}` may call itself only with all its arguments, on a direct part of the analysed one"
        )
        raise context.error(KIND_RECURSION, head, message)
    return Kinded(make(recursor.results[given.pop(recursor.position)], *given), recursor.result)


def _primitive_recursion(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    """c-pr"""
    context.only_in(tree, "`pr`", *DATA_LANGUAGES)
    kind_name, part_name, part_kind, recur_name, recur_kind, body = tree.children
    with context.scope():
        variable = bind_kind_variable(context, kind_name)
        part = Var(str(part_name), read_kind(context, part_kind))
        recur = Var(str(recur_name), read_kind(context, recur_kind))
        whole = context.bounds[variable] = inductive(context, variable, part.kind, part_kind)
        domain, result = parts_of(c.KIND_ARROW, recur.kind) or (None, c.STAR)
        if domain is not variable:
            raise context.error(KIND_RECURSION, recur_kind, f"the kind of `{recur_name}` must be `{kind_name} -> …`")
        require_positive(context, variable, result, recur_kind)
        context.bind_variable(part, part_name)
        context.bind_variable(recur, recur_name)
        step = c.bind(c.LAMBDA, (variable, part, recur), check(context, body, result))
    return Kinded(make(c.PR, whole, step), c.function_kind(whole, substitute(result, {variable: whole})))


def _case(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    """c-case"""
    context.only_in(tree, "`case` in a type", *DATA_LANGUAGES, help=["LI and LIR have `Typecase`"])
    subject = Subject(*read(context, tree.children[0]))
    branches = []
    for head, body in [branch.children for branch in tree.children[1].children]:
        row = patterns.require_linear(context, head, [patterns.data_pattern(context, head, subject.kind)])
        branches.append((head, row, _reader(context, body)))
    return Kinded(*CaseMatcher(context, tree, needed).match([subject], branches))


def _reader(context: Context, tree: Syntax) -> Callable[[Type | None], Kinded]:
    return lambda kind: read(context, tree, kind)


def typecase(
    context: Context,
    tree: Syntax,
    needed: Type | None,
    parameters: Sequence[tuple[Token, Type | None]] = (),
    recursor: Recursor | None = None,
) -> Kinded:
    """`Typecase` is `Typerec` with patterns. Every branch abstracts over the `parameters`."""
    context.only_in(tree, "`Typecase`", Language.LI, Language.LIR, help=["LX has `case`"])
    written, subject_tree, branch_trees = tree.children
    if written is not None and recursor is None:
        needed = read_kind(context, written)
    elif written is not None and recursor is not None and read_kind(context, written) is not recursor.result:
        raise context.error(
            codes.KIND_MISMATCH, written, f"the definition's result kind is {context.show(recursor.result)}"
        )
    subjects = [Subject(read_constructor(context, each, c.STAR)) for each in patterns.components(subject_tree)]
    branches = []
    for head, body in [branch.children for branch in branch_trees.children]:
        row = patterns.type_patterns(context, head, len(subjects))
        branches.append((head, row, _abstracted(context, parameters, body)))
    found = Kinded(*TypecaseMatcher(context, tree, needed, recursor).match(subjects, branches))
    require_constructor(context, found.constructor, tree)
    return found


def _abstracted(
    context: Context, parameters: Sequence[tuple[Token, Type | None]], body: Syntax
) -> Callable[[Type | None], Kinded]:
    return lambda kind: abstraction(context, parameters, kind, _reader(context, body))


def _blank(at: Syntax) -> Token:
    return Token("NAME", "_", line=at.meta.line, column=at.meta.column)


def _typerec(context: Context, tree: Syntax, needed: Type | None) -> Kinded:
    """c-trec"""
    context.only_in(tree, "`Typerec`", Language.LI, Language.LIR, help=["LX has `pr`"])
    written, subject_tree, branch_trees = tree.children
    kind = needed if written is None else read_kind(context, written)
    subject, branches = check(context, subject_tree, c.STAR), []
    for former, (parameters, body) in zip(c.FORMERS, patterns.branches_by_former(context, tree, branch_trees)):
        names = [_blank(body)] * 2 * c.FORMERS[former] if parameters is None else []
        for parameter in parameters or ():
            if parameter.data != "name_pattern":
                raise context.error(codes.SYNTAX_PARSE, parameter, "a parameter of a `Typerec` branch is a plain name")
            names.append(parameter.children[0])
        if len(names) > 2 * c.FORMERS[former]:
            message = f"a branch for {context.show(former)} has at most {2 * c.FORMERS[former]} parameters"
            raise context.error(codes.TYPE_CASE, names[-1], message)
        wanted = kind and c.branch_kind(former, kind)
        branch = abstraction(context, [(name, None) for name in names], wanted, _reader(context, body))
        kind = kind or branch.kind  # The first branch is that of `int`.
        # Every branch shows all its parameters, so that no substitution changes how it is lifted into FC.
        branches.append(c.bind(c.LAMBDA, *c.open_function(branch.constructor, [c.STAR, kind] * c.FORMERS[former])))
    assert kind is not None
    return Kinded(require_constructor(context, make(c.TYPEREC, kind, subject, *branches), tree), kind)


_RULES: dict[str, Callable[[Context, Syntax, Type | None], Kinded]] = {
    "type_function": _function,
    "kind_function": _kind_function,
    "universal": _quantified,
    "existential": _quantified,
    "universal_over_kinds": _over_kinds,
    "recursive": _recursive,
    "indexed_recursive": _indexed_recursive,
    "constructor_case": _case,
    "constructor_typerec": _typerec,
    "constructor_typecase": typecase,
    "primitive_recursion": _primitive_recursion,
    "type_application": _application,
    "type_name": _application,
    "trivial": _trivial,
    "kinded": _kinded,
    "constructor_tuple": _tuple,
    **dict.fromkeys(_INFIX, _infix),
    **dict.fromkeys([*patterns.OPERATORS, *patterns.BINDING_OPERATORS], _operator),
}
