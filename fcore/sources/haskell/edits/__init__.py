"""Haskell's side of the role audits: its naming customs, and the text of clients, contexts and annotations."""

import re
from collections.abc import Callable, Mapping, Sequence

from fcore.driver.interface import Bearing, Conversion, Edit, Remedies
from fcore.driver.program import Program
from fcore.kernel import Kernel
from fcore.sources.haskell.edits import customs
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.names.wired import ANY
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.table import Definition
from fcore.syntax.builtins import STAR
from fcore.syntax.types import Eq, Role, Var

_SILENCER = re.compile(r"fcore:\s*ignore\s+leak")


class HaskellRemedies(Remedies):
    def __init__(self, program: Program, kernel: Kernel, definitions: Mapping[Name, Definition]) -> None:
        self._program, self._signature, self._definitions = program, kernel.signature, definitions
        self._casting: dict[ast.Module, bool] = {}

    def _origin(self, type_name: str) -> tuple[ast.Module, ast.Declaration]:
        definition = self._definitions[Name.read(Space.TYPE, type_name)]
        return definition.unit.syntax, definition.syntax

    def bearing(self, class_name: str) -> Bearing:
        return customs.bearing(class_name)

    def is_internal(self, module: str) -> bool:
        return customs.is_internal(module)

    def is_unsafe(self, name: str) -> bool:
        return customs.is_unsafe(name)

    def is_untyped(self, type_name: str) -> bool:
        return type_name == ANY.name

    def is_silenced(self, type_name: str) -> bool:
        module, declaration = self._origin(type_name)
        declarations = [declaration, *self._annotations(type_name)]
        return any(_SILENCER.search(comment) for each in declarations for comment in module.comments(each))

    def casts_unsafely(self, type_name: str) -> bool:
        module, _ = self._origin(type_name)
        if module not in self._casting:
            self._casting[module] = any(customs.CASTS & module.mentions(each) for each in module.declarations)
        return self._casting[module]

    def _annotations(self, type_name: str) -> list[ast.RoleAnnotation]:
        module, name = self._origin(type_name)[0], self._program.types[type_name].name
        return [each for each in module.declarations if isinstance(each, ast.RoleAnnotation) and each.name == name]

    def _words(self, type_name: str, roles: Sequence[Role | None]) -> list[str]:
        listed = [roles[position] for position in self._program.types[type_name].listed]
        written = [word for each in self._annotations(type_name)[:1] for word in each.roles] or ["_"] * len(listed)
        return [word if role is None else role.word for role, word in zip(listed, written)]

    def annotation(self, type_name: str, roles: Sequence[Role | None]) -> str:
        return " ".join(["type role", _prefix(self._program.types[type_name].name), *self._words(type_name, roles)])

    def constraint(self, variables: Sequence[Var], given: Eq | None, wanted: Eq) -> str:
        binders = f"forall {' '.join([variable.name for variable in variables])}. " if variables else ""
        return binders + (f"{self._coercible(given)} => " if given else "") + self._coercible(wanted)

    def _coercible(self, equality: Eq) -> str:
        sides = [self._program.show_type(side) for side in (equality.left, equality.right)]
        return " ".join(["Coercible", *[f"({side})" if " " in side else side for side in sides]])

    def client(self, conversion: Conversion) -> str:
        info = self._program.types[conversion.type]
        params, roles = self._signature.types[conversion.type].params, self._signature.roles[conversion.type]
        before = _variable_names([params[position].name for position in info.listed])
        after, context, wraps = list(before), [], False
        for index, position in enumerate(info.listed):
            if position in conversion.positions:
                if roles[position] is Role.R and params[position].kind is STAR:
                    after[index], wraps = f"(Another {before[index]})", True
                else:
                    after[index] = _variable_names([*before, *after, before[index]])[-1]
                    context += [f"Coercible {before[index]} {after[index]}"] * (roles[position] is Role.R)
        name, is_operator = _prefix(info.name), _prefix(info.name) != info.name
        extensions = ["ExplicitNamespaces"] * is_operator + ["MagicHash"] * (name.endswith("#"))
        wrapper = "Another" if info.name != "Another" else "Other"
        qualifier = f"({', '.join(context)}) => " if len(context) > 1 else "".join([f"{each} => " for each in context])
        target = " ".join([name, *after]).replace("(Another ", f"({wrapper} ")
        lines = [
            *[f"{{-# LANGUAGE {extension} #-}}" for extension in extensions],
            f"module {'Client' if conversion.module != 'Client' else 'User'} where",
            f"import Data.Coerce ({'Coercible, ' if context else ''}coerce)",
            *([f"import Prelude hiding ({info.name})"] if info.name in customs.PRELUDE_TYPES else []),
            f"import {conversion.module} ({'type ' * is_operator}{name})",
            *([f"newtype {wrapper} a = {wrapper} a -- with instances of its own"] if wraps else []),
            f"convert :: {qualifier}{' '.join([name, *before])} -> {target}",
            "convert = coerce",
        ]
        return "\n".join(lines) + "\n"

    def annotate(
        self, roles: Mapping[str, Sequence[Role | None]], lines_of: Callable[[str], Sequence[str]]
    ) -> dict[str, list[Edit]]:
        from fcore.sources.haskell.edits import edits

        found: dict[str, list[Edit]] = {}
        for name, wanted in roles.items():
            module, declaration = self._origin(name)
            if written := self._annotations(name):
                edit = edits.reword(module, written[0], self._words(name, wanted), lines_of)
            else:
                edit = edits.insert(module, declaration, self.annotation(name, wanted), lines_of)
            if edit:
                has_pragma = "RoleAnnotations" in module.extensions
                found[name] = [edit] if has_pragma else [edits.enable(module, "RoleAnnotations", lines_of), edit]
        return found


def _prefix(name: str) -> str:
    return name if name[0].isalpha() else f"({name})"


def _variable_names(hints: Sequence[str]) -> list[str]:
    """Distinct, and legal where a parameter comes from a kind signature and has no name of its own."""
    names: list[str] = []
    for hint in hints:
        name = hint if re.fullmatch(r"[a-z][\w']*", hint) else "a"
        while name in names:
            name += "'"
        names.append(name)
    return names
