"""The findings of the `.sub` source."""

from fcore.diagnostics import Code, Example, Severity


def _example(text: str) -> Example:
    return Example("Example.sub", text)


HIERARCHY = Code(
    "type.hierarchy",
    Severity.ERROR,
    "The sorts do not form a hierarchy that can be encoded as asked. There must be one top sort and no cycle; the "
    "tree encoding allows each sort one parent; and an extension hangs below a single sort.",
    _example("sort int\nsort bool\n"),
)
BOUND = Code(
    "type.bound",
    Severity.ERROR,
    "A type is outside its bound, or phantom types cannot express the bound. They capture bounded polymorphism "
    "only where every quantifier is outermost and no bound mentions a type variable.",
    _example("sort atom\noperation join : forall a <: atom, b <: a. a * b -> a\n"),
)
OPERATION = Code(
    "type.operation",
    Severity.ERROR,
    "An operation's types promise what it does not do. On every argument that they allow, it must have a result, "
    "of exactly the sort that they give. Otherwise a well-typed client could go wrong.",
    _example("sort atom\nsort int <: atom\nconstant one : int\noperation same : atom -> atom\n  | (x : atom) -> x\n"),
)
LIMIT = Code(
    "limit.subtyping",
    Severity.UNDECIDED,
    "The hierarchy has more sorts than fcore encodes, or an operation has too many combinations of arguments.",
    None,
)
