"""Reads the three sorts of pattern: on terms, on LX's constructors, and on the types that LI and LIR analyse."""

from fcore.diagnostics import DiagnosticError, codes
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.check.context import Context, FollowOnError
from fcore.sources.intensional.check.matching import Pattern
from fcore.sources.intensional.constructors import Binder, parts_of
from fcore.sources.intensional.languages import HIGHER_ORDER, Language
from fcore.sources.intensional.operators import operator_named, operators_of
from fcore.sources.intensional.parser import Syntax, unspine
from fcore.syntax.types import Type

OPERATORS: dict[str, Type] = {"arrow_operator": c.ARROW, "product_operator": c.PRODUCT, "sum_operator": c.SUM}
BINDING_OPERATORS = {
    "mu_star_operator": "mu*",
    "nested_operator": "(mu[*])",
    "forall_star_operator": "forall*",
    "exists_star_operator": "exists*",
    "forall_operator": "(forall)",
    "exists_operator": "(exists)",
    "forall_kinds_operator": "(forall+)",
}
NAMED_FORMERS: dict[str, Type] = {word: former for former, word in c.FORMER_WORDS.items() if c.FORMERS[former] < 2}
REPRESENTATIONS: dict[str, Type] = {
    prefix + word: former
    for former, word in [*c.FORMER_WORDS.items(), (c.ARROW, "→"), (c.PRODUCT, "×")]
    for prefix in ("R", "R_")
}
INJECTIONS: dict[str, Type] = dict.fromkeys(("inl", "inj1", "inj₁"), c.INL) | dict.fromkeys(
    ("inr", "inj2", "inj₂"), c.INR
)
_INFIX: dict[str, Type] = {"arrow_pattern": c.ARROW, "product_pattern": c.PRODUCT, "sum_pattern": c.SUM}


def head_of(tree: Syntax) -> tuple[Syntax, str | None, list[Syntax]]:
    """A pattern's head, its name if it has one, and its arguments."""
    head, args = unspine(tree, "pattern_application")
    return head, str(head.children[0]) if head.data == "name_pattern" else None, args


def first_and_rest(tree: Syntax) -> tuple[Syntax, Syntax]:
    """`(a, b, c)` is `(a, (b, c))`, in every sort of tuple."""
    first, *rest = tree.children
    return first, rest[0] if len(rest) == 1 else Syntax(tree.data, rest, tree.meta)


def misfit(context: Context, tree: Syntax, what: str) -> DiagnosticError:
    return context.error(codes.TYPE_CASE, tree, f"this pattern cannot match {what}")


def require_linear(context: Context, tree: Syntax, patterns: list[Pattern]) -> list[Pattern]:
    pending, seen = list(patterns), set()
    while pending:
        pattern = pending.pop()
        pending += pattern.parts
        for space, name in enumerate((pattern.type_name, pattern.term_name)):
            if name != "_" and (space, name) in seen:
                raise context.error(codes.SCOPE_DUPLICATE, tree, f"this pattern binds `{name}` twice")
            seen.add((space, name))
    return patterns


def data_pattern(context: Context, tree: Syntax, kind: Type) -> Pattern:
    """A pattern on a constructor of LX."""
    head, name, args = head_of(tree)
    whole = context.bounds.get(kind, kind)
    if name in context.data_constructors:
        _, path, has_payload = context.data_constructors[name]
        if len(args) != has_payload:
            count = "one argument, which may be a tuple" if has_payload else "no argument"
            raise context.error(codes.TYPE_CASE, tree, f"`{name}` takes {count}")
        if not _is_of_kind(context, name, whole):
            raise misfit(context, tree, f"a constructor of kind {context.show(kind)}")
        path = path[1:] if path[:1] == (c.FOLD,) and not isinstance(whole, Binder) else path
        for step in path:
            whole = c.payload_kind(step, whole)
        pattern = data_pattern(context, args[0], whole) if has_payload else Pattern(c.TRIVIAL)
        for step in reversed(path):
            pattern = Pattern(step, (pattern,))
        return pattern
    form = c.FOLD if name == "fold" else INJECTIONS.get(name or "")
    if form is not None and len(args) == 1:
        if isinstance(whole, Binder) if form is c.FOLD else parts_of(c.KIND_SUM, whole):
            return Pattern(form, (data_pattern(context, args[0], c.payload_kind(form, whole)),))
    elif name is not None and form is None:
        if name[0].isupper() and isinstance(context.types.get(name), FollowOnError):
            raise FollowOnError
        if args or name[0].isupper():
            raise context.unknown(head, "constructor", name, context.data_constructors)
        return Pattern(type_name=name)
    elif head.data == "unit_pattern" and kind is c.ONE and not args:
        return Pattern(c.TRIVIAL)
    elif head.data == "tuple_pattern" and (kinds := parts_of(c.KIND_PRODUCT, kind)) and not args:
        parts = [data_pattern(context, part, its_kind) for part, its_kind in zip(first_and_rest(head), kinds)]
        return Pattern(c.PAIR, tuple(parts))
    raise misfit(context, tree, f"a constructor of kind {context.show(kind)}")


def _is_of_kind(context: Context, name: str, kind: Type) -> bool:
    """A constructor's name matches at its own kind, and at any unfolding of it."""
    own = context.data_constructors[name].kind
    return own is kind or (isinstance(own, Binder) and kind in [own.at(each) for each in (own, *kind.free)])


def operator_of(context: Context, tree: Syntax) -> Type | None:
    """The operator that is written with a symbol or a keyword, as `(*)` and `mu*` are."""
    if tree.data not in BINDING_OPERATORS:
        return OPERATORS.get(tree.data)
    name = BINDING_OPERATORS[tree.data]
    context.only_in(tree, f"`{name}`", *(HIGHER_ORDER if "*" in name else [Language.POLYMORPHIC_LH]))
    if tree.data == "nested_operator" and tree.children[0].data != "star_kind":
        message = "only `mu[*]` is an operator"
        raise context.error(codes.KIND_MISMATCH, tree, message, help=["at another kind, write `mu[k](F, c)`"])
    return operator_named(context.language, name)


def represented(context: Context, name: str | None) -> Type | None:
    """The operator that a name such as `Rint` represents."""
    if name in REPRESENTATIONS or not context.language.is_higher_order:
        return REPRESENTATIONS.get(name or "")
    words = operators_of(context.language).items()
    return next((operator for operator, word in words if name in (f"R{word}", f"R_{word}")), None)


def former_of(context: Context, tree: Syntax) -> tuple[Type | None, list[Syntax]]:
    """The former that a branch names in prefix, and its parameters."""
    head, name, args = head_of(tree)
    if context.language.has_representations and (operator := represented(context, name)):
        return operator, args
    return operator_of(context, head) or NAMED_FORMERS.get(name or ""), args


def type_pattern(context: Context, tree: Syntax) -> Pattern:
    """`b -> array c`, or in LIR `Rarrow [b] rb [c] rc`."""
    if tree.data in _INFIX:
        return Pattern(_INFIX[tree.data], tuple([type_pattern(context, part) for part in tree.children]))
    (head, name, _), (former, args) = head_of(tree), former_of(context, tree)
    if former is None and not args:
        if head.data == "bracket_binder" and len(head.children) == 2:
            if head.children[1] is None or head.children[1].data == "star_kind":
                return Pattern(type_name=str(head.children[0]))
        elif name is not None:
            if name[0].isupper():
                raise context.unknown(head, "former", name, [*NAMED_FORMERS, *REPRESENTATIONS])
            return Pattern(type_name=name)
    if former is None:
        raise misfit(context, tree, "a type")
    parts = [type_pattern(context, arg) for arg in args]
    if context.language is Language.LIR and args and args[0].data == "bracket_binder":
        parts = [_represented(*each) for each in zip(parts[::2], parts[1::2])] if len(args) % 2 == 0 else []
    if len(parts) != c.FORMERS[former]:
        raise context.error(codes.TYPE_CASE, tree, f"this pattern needs {c.FORMERS[former]} part(s)")
    return Pattern(former, tuple(parts))


def _represented(type_part: Pattern, term_part: Pattern) -> Pattern:
    """`[b] rb` is one pattern, with two names."""
    return Pattern(term_part.form, term_part.parts, type_part.type_name, term_part.type_name)


def components(tree: Syntax) -> list[Syntax]:
    """`typecase (a, b) of` analyses each."""
    return tree.children if tree.data in ("constructor_tuple", "tuple") else [tree]


def type_patterns(context: Context, tree: Syntax, count: int) -> list[Pattern]:
    trees = tree.children if tree.data == "tuple_pattern" else [tree] * (count if is_default(tree) else 1)
    if len(trees) != count:
        raise context.error(codes.TYPE_CASE, tree, f"this branch needs {count} pattern(s), one for each subject")
    return require_linear(context, tree, [type_pattern(context, each) for each in trees])


def is_default(pattern: Syntax) -> bool:
    return pattern.data == "name_pattern" and pattern.children[0] == "_"


def branches_by_former(
    context: Context, tree: Syntax, branch_trees: Syntax
) -> list[tuple[list[Syntax] | None, Syntax]]:
    """For each former, the parameters and the body of its branch. `_` gives None for the parameters."""
    found: dict[Type, tuple[list[Syntax] | None, Syntax]] = {}
    formers = operators_of(context.language)
    for head, body in [branch.children for branch in branch_trees.children]:
        former, parameters = former_of(context, head)
        if former is None and not is_default(head):
            help = "name a former, then any parameters, as in `(*) [b] rb [c] rc`"
            help += "; `typecase` takes patterns" if context.language.is_first_order else ""
            help = help if tree.data in ("typerec", "typecase") else "write `(*) b rb c rc`, or use `Typecase`"
            raise context.error(codes.TYPE_CASE, head, "this branch does not start with a former or `_`", help=[help])
        if former is not None and former not in formers:
            message = f"with kind polymorphism {context.show(former)} has no branch of its own"
            help = "write `forall [+X] [f] r` or `exists [+X] [f] r`"
            raise context.error(codes.TYPE_CASE, head, message, help=[help])
        covered = [each for each in ([former] if former else formers) if each not in found]
        if not covered:
            raise context.error(codes.TYPE_CASE, head, "the branches before this one leave it nothing")
        found |= dict.fromkeys(covered, (parameters if former else None, body))
    if missing := [context.show(former) for former in formers if former not in found]:
        message = f"there is no branch for {', '.join(missing)}"
        raise context.error(codes.TYPE_CASE, tree, message, help=["add them, or end with `| _ => …`"])
    return [found[former] for former in formers]
