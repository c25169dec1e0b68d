"""Checks a file, one definition after another."""

from __future__ import annotations

import attrs
from lark import Token

from fcore.diagnostics import Diagnostic, DiagnosticError, codes
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.check import analysis, binders, constructors, kinds
from fcore.sources.intensional.check.context import Context, DataConstructor, FollowOnError, Kinded, Recursor, Typed
from fcore.sources.intensional.check.terms import TermChecker
from fcore.sources.intensional.codes import KIND_RECURSION, over_budget
from fcore.sources.intensional.constructors import Binder, Defined, make
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.parser import Syntax, Unreadable, names_in, parse_definitions
from fcore.sources.intensional.reduction import Budget, OverBudgetError
from fcore.syntax.types import Type, Var

_Binders = list[tuple[Token, Type | None]]


class _SelfReferenceError(Exception):
    """A `type` definition turns out to be recursive, and must be read again."""


def check_module(language: Language, text: str, file: str, budget: Budget) -> tuple[t.Module, list[Diagnostic]]:
    """The module is complete only if there are no diagnostics."""
    return check_definitions(Context(language, file, budget), text)


def check_definitions(context: Context, text: str) -> tuple[t.Module, list[Diagnostic]]:
    """Like `check_module`, and leaves all that the text defines in the context."""
    checker, budget, diagnostics = _ModuleChecker(context), context.budget, []
    for tree in parse_definitions(context.language, text, context.file):
        if isinstance(tree, Unreadable):
            diagnostics.append(tree.diagnostic)
            checker.abandon(tree.names)
            continue
        if tree.data == "variant":
            diagnostics += _choose_variant(context, tree)
            continue
        names = _defined_names(tree)
        budget.renew(tree.meta.end_pos - tree.meta.start_pos)
        try:
            checker.define(tree, names)
        except DiagnosticError as error:
            diagnostics.append(attrs.evolve(error.diagnostic, subject=str(names[0])))
            checker.abandon(names_in(tree) if tree.data == "kind_definition" else names)
        except FollowOnError:
            checker.abandon(names_in(tree) if tree.data == "kind_definition" else names)
        except OverBudgetError:
            diagnostics.append(over_budget(checker.context.place(names[0]), "checking", str(names[0]), budget.steps))
            break
    return t.Module(context.language, checker.definitions), diagnostics


def _choose_variant(context: Context, tree: Syntax) -> list[Diagnostic]:
    variant = Language.ITERATIVE_LKR if tree.children[-1] == "iteration" else Language.POLYMORPHIC_LH
    try:
        context.only_in(tree, f"`{' '.join(tree.children)}`", variant.base)
    except DiagnosticError as error:
        return [error.diagnostic]
    context.choose_variant(variant, tree)
    return []


def _defined_names(tree: Syntax) -> list[Token]:
    return [each.children[0] for each in (tree.children if tree.data == "function_group" else [tree])]


class _ModuleChecker:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.definitions: list[t.Definition] = []
        self._terms = TermChecker(context, binders.RULES | analysis.RULES)

    def abandon(self, names: list[str] | list[Token]) -> None:
        """Whatever uses these names goes unchecked, unless their types were written and could be read."""
        for name in names:
            for table in (self.context.kinds, self.context.types, self.context.terms):
                if isinstance(table.get(name, Exception()), Exception):
                    table[name] = FollowOnError()

    def define(self, tree: Syntax, names: list[Token]) -> None:
        context, name = self.context, names[0]
        for each in names:
            self._require_new(each, tree.data)
        if tree.data == "kind_definition":
            self._kind(name, tree.children[1:])
        elif tree.data == "type_definition":
            self._add_type(name, self._type(tree))
        elif tree.data == "function_group":
            for variable, (term, type_) in binders.declare_functions(self._terms, tree):
                place = context.place(next((each for each in names if each == variable.name), name))
                self.definitions.append(t.ValueDefinition(variable, type_, term, place))
        else:
            written = None if tree.children[1] is None else constructors.read_type(context, tree.children[1])
            variable = t.Variable(str(name))
            try:
                term, written = self._terms.read(tree.children[2], written)
            finally:
                if written is not None:
                    context.bind(context.terms, name, Typed(variable, written))
            self.definitions.append(t.ValueDefinition(variable, written, term, context.place(name)))

    def _require_new(self, name: Token, form: str) -> None:
        context = self.context
        table = {"kind_definition": context.kinds, "type_definition": context.types}.get(form, context.terms)
        assert isinstance(table, dict)
        if not isinstance(table.get(name, Exception()), Exception):
            raise context.error(codes.SCOPE_DUPLICATE, name, f"`{name}` is already defined")

    def _add_type(self, name: Token, found: Kinded) -> None:
        defined = Defined(str(name), found.kind, found.constructor)
        self.context.bind(self.context.types, name, Kinded(defined, found.kind))
        body = defined.body.body if isinstance(defined.body, Binder) else defined.body
        if c.parts_of(c.PR, body) or c.parts_of(c.TYPEREC, body):
            self.context.abbreviations.setdefault(defined.body, str(name))
        self.definitions.append(t.TypeDefinition(defined, self.context.place(name)))

    def _add_kind(self, name: Token, kind: Type) -> None:
        self.context.bind(self.context.kinds, name, kind)
        if kind not in (c.STAR, c.ONE):
            self.context.abbreviations.setdefault(kind, str(name))
        self.definitions.append(t.KindDefinition(str(name), kind))

    def _kind(self, name: Token, alternatives: list[Syntax]) -> None:
        """`kind K = A | B of κ` is `μK. 1 + κ`, without the μ if K is not recursive."""
        context, (first, payload) = self.context, alternatives[0].children
        is_constructor = first.data == "named_kind" and first.children[0] not in context.kinds
        if len(alternatives) == 1 and payload is None and not is_constructor:
            self._add_kind(name, kinds.read_kind(context, first))
            return
        context.only_in(name, "a kind with constructors", *kinds.DATA_LANGUAGES)
        heads, payloads = zip(*[each.children for each in alternatives])
        context.budget.spend(len(heads) ** 2 // 2)
        with context.scope():
            itself = kinds.bind_kind_variable(context, name)
            kind = c.nest(c.KIND_SUM, [c.ONE if each is None else kinds.read_kind(context, each) for each in payloads])
        folds = [c.FOLD] * (itself in kind.free)
        kind = kinds.inductive(context, itself, kind, name) if folds else kind
        self._add_kind(name, kind)
        for position, (head, payload) in enumerate(zip(heads, payloads)):
            if head.data != "named_kind" or not head.children[0][0].isupper():
                raise context.error(codes.SYNTAX_PARSE, head, "a constructor is a name that starts with a capital")
            path = (*folds, *[c.INR] * position, *[c.INL] * (position < len(heads) - 1))
            self._data_constructor(head.children[0], DataConstructor(kind, path, payload is not None))

    def _data_constructor(self, name: Token, data: DataConstructor) -> None:
        self._require_new(name, "type_definition")
        layers = [data.kind]
        for step in data.path:
            layers.append(c.payload_kind(step, layers[-1]))
        parameters = [Var("a", layers[-1])] * data.has_payload
        body: Type = parameters[0] if parameters else c.TRIVIAL
        for step, kind in reversed(list(zip(data.path, layers))):
            body = make(step, kind, body)
        kind = c.function_kind(*[each.kind for each in parameters], data.kind)
        self._add_type(name, Kinded(c.bind(c.LAMBDA, parameters, body), kind))
        self.context.data_constructors[str(name)] = data

    def _type(self, tree: Syntax) -> Kinded:
        context, (name, parameter_trees, written, body) = self.context, tree.children
        parameters = constructors.read_binders(context, parameter_trees)
        result = None if written is None else kinds.read_kind(context, written)
        try:
            with context.scope():
                context.bind(context.types, name, _SelfReferenceError())
                return constructors.abstraction(
                    context, parameters, None, lambda _: constructors.read(context, body, result)
                )
        except _SelfReferenceError:
            pass
        variables = [Var(str(each), kind or c.STAR) for each, kind in parameters]
        recursive = self._typerec if context.language.is_first_order else self._primitive_recursion
        with context.scope():
            found = recursive(name, parameters, variables, result or c.STAR, body)
        if found is None:
            shape = (
                "be a `Typecase` of one of its parameters"
                if context.language.is_first_order
                else "have a parameter of an inductive kind"
            )
            message = f"`{name}` is recursive, so it must {shape}"
            message = (
                message
                if context.language.is_first_order or context.language.has_data_kinds
                else f"`{name}` is recursive, and {context.language} has no recursive constructors"
            )
            raise context.error(KIND_RECURSION, name, message, help=["a recursive type of terms is written `mu t. …`"])
        return Kinded(found, c.function_kind(*[each.kind for each in variables], result or c.STAR))

    def _typerec(
        self, name: Token, parameters: _Binders, variables: list[Var], result: Type, body: Syntax
    ) -> Type | None:
        """`type F a x = Typecase a of …`, where `F b y` stands for the result on the part b, applied to y."""
        context, names = self.context, [each for each, _ in parameters]
        subject = body.children[1] if body.data == "constructor_typecase" else body
        if subject is body or subject.data != "type_name" or subject.children[0] not in names:
            return None
        position = names.index(subject.children[0])
        recursor = Recursor(position, [each.kind for each in variables], result, {})
        others = variables[:position] + variables[position + 1 :]
        context.bind(context.types, name, recursor)
        context.bind_variable(variables[position], subject)
        needed = c.function_kind(*[each.kind for each in others], result)
        analysis = constructors.typecase(
            context, body, needed, parameters[:position] + parameters[position + 1 :], recursor
        )
        if position == 0:
            return c.binder(c.LAMBDA, variables[0], analysis.constructor)
        return c.bind(c.LAMBDA, variables, make(analysis.constructor, *others))

    def _primitive_recursion(
        self, name: Token, parameters: _Binders, variables: list[Var], result: Type, body: Syntax
    ) -> Type | None:
        """`type F (t : K) x = c` is `pr(χ, α : K[χ], F : χ → …. λx. c[fold α/t])`, on the first inductive parameter."""
        context = self.context
        position = next((index for index, each in enumerate(variables) if c.as_binder(c.INDUCTIVE, each.kind)), None)
        if position is None:
            return None
        whole, others = variables[position], variables[:position] + variables[position + 1 :]
        assert isinstance(whole.kind, Binder)
        smaller = Var(f"part of {whole.name}", c.SORT)
        context.bounds[smaller] = whole.kind
        needed = c.function_kind(*[each.kind for each in others], result)
        part, recur = Var(whole.name, whole.kind.at(smaller)), Var(str(name), c.function_kind(smaller, needed))

        def in_order(function: Type, subject: Var) -> Type:
            ordered = [*others[:position], subject, *others[position:]]
            return c.bind(c.LAMBDA, ordered, make(function, subject, *others)) if position else function

        kind = c.function_kind(*[smaller if each is whole else each.kind for each in variables], result)
        context.bind(context.types, name, Kinded(in_order(recur, Var(whole.name, smaller)), kind))
        context.bind(context.types, whole.name, Kinded(make(c.FOLD, whole.kind, part), whole.kind))
        rest = parameters[:position] + parameters[position + 1 :]
        step = constructors.abstraction(context, rest, needed, lambda kind: constructors.read(context, body, kind))
        return in_order(make(c.PR, whole.kind, c.bind(c.LAMBDA, (smaller, part, recur), step.constructor)), whole)
