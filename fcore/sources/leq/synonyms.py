"""λ= lets a synonym stand without its arguments, as in `Typerec a Int RevF`. FC has no type-level λ.

So such a use is of a newtype with the synonym's body, and inference unwraps it wherever it is saturated.
"""

from fcore.sources.haskell.infer.setting import SYNONYM_MARK
from fcore.sources.haskell.parse import ast
from fcore.sources.leq.walking import parts


def wrap_partial_synonyms(module: ast.Module) -> None:
    synonyms = {each.name: each for each in module.declarations if isinstance(each, ast.Synonym)}
    signatures = [each.type for each in module.declarations if isinstance(each, ast.Signature)]
    given: dict[object, int] = {}
    wrapped: dict[str, ast.Data] = {}
    for node in parts([*[each for each in module.declarations if not isinstance(each, ast.Binding)], *signatures]):
        if isinstance(node, ast.TApp):
            given[node.head] = len(node.arguments)
        elif isinstance(node, ast.TInfix):
            given |= dict.fromkeys(node.operators, 2 + (given.get(node, 0) if len(node.operators) == 1 else 0))
        elif isinstance(node, ast.TCon) and node.name in synonyms and not node.qualifier:
            synonym = synonyms[node.name]
            if given.get(node, 0) < len(synonym.binders):
                node.name = wrapped.setdefault(node.name, _newtype(synonym)).name
    for declaration in module.declarations:
        if isinstance(declaration, ast.Fixity):
            declaration.names += tuple([wrapped[name].name for name in declaration.names if name in wrapped])
    module.declarations += tuple(wrapped.values())


def _newtype(synonym: ast.Synonym) -> ast.Data:
    at, name = synonym.at, synonym.name + SYNONYM_MARK
    constructor = ast.Constructor(at, name, None, (), (ast.Field(at, None, synonym.body),))
    return ast.Data(at, synonym.end, name, synonym.binders, None, (), (constructor,), (), True)
