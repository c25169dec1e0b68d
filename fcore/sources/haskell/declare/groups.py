"""One recursive group of type declarations: first its kinds, then its bodies."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError, Related, Severity
from fcore.diagnostics import codes as core
from fcore.driver.program import TypeInfo
from fcore.sources.haskell.declare import annotations as roles
from fcore.sources.haskell.declare import codes, headers
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.classes import (
    check_context,
    check_superclasses,
    define_class,
    keep_as_written,
    look_at_method,
)
from fcore.sources.haskell.declare.constructors import Owner, define_constructors, look_at_constructor, new_owner
from fcore.sources.haskell.declare.environment import Environment, Head, kind_over
from fcore.sources.haskell.declare.equations import equation, look_at_equation
from fcore.sources.haskell.declare.finish import Finisher, default_metas, tame
from fcore.sources.haskell.declare.headers import Draft, Header, TypeSyntax
from fcore.sources.haskell.declare.kinds import KindChecker
from fcore.sources.haskell.declare.modules import Unit
from fcore.sources.haskell.declare.order import components, mentioned
from fcore.sources.haskell.declare.resolve import meaning, split_application
from fcore.sources.haskell.declare.scope import TYPES
from fcore.sources.haskell.declare.solving import OPEN
from fcore.sources.haskell.declare.validity import Rank
from fcore.sources.haskell.facts.model import Export, Flavour, Synonym, TyCon
from fcore.sources.haskell.parse import ast
from fcore.syntax.builtins import CONSTRAINT, INFERRED, STAR, TYPE
from fcore.syntax.declarations import Data, Equation, Family, Newtype, TypeDeclaration
from fcore.syntax.types import App, Con, Type, Var, apply, bare_spine, erase


class Attachments(NamedTuple):
    """What a module says of its types elsewhere than in their declarations."""

    signatures: Mapping[str, ast.KindSignature]
    roles: Mapping[str, ast.RoleAnnotation]
    boot: Mapping[str, TyCon]


def declare_group(environment: Environment, unit: Unit, attached: Attachments, members: Sequence[TypeSyntax]) -> None:
    """Without PolyKinds, kinds default to `Type`. So if `Type` fits everywhere, no inference is needed."""
    group = _Group(environment, unit, attached, members)
    if all(_is_worth_guessing(unit, member) for member in members):
        wild_uses = environment.wild_uses
        group.define(group.guess_kinds())
        if not group.diagnostics and wild_uses == environment.wild_uses:
            return group.commit()
        for member in members:
            _forget(environment, unit, member)
        group = _Group(environment, unit, attached, members)
    group.define(group.infer_kinds())
    return group.commit()


def _is_worth_guessing(unit: Unit, syntax: TypeSyntax) -> bool:
    """With PolyKinds a guess is right only if there is nothing to guess. Synonyms are often of higher kinds."""
    if "PolyKinds" in unit.syntax.extensions:
        return isinstance(syntax, ast.Data) and not syntax.binders and syntax.kind is None
    return not (isinstance(syntax, ast.Synonym) and len(syntax.binders) > 1)


def _final_result(kind: Type) -> Type:
    telescope = headers.Telescope((), kind, ())
    telescope.take_all()
    return telescope.kind


def names_declared(unit: Unit, syntax: TypeSyntax | ast.DataInstance) -> list[str]:
    """In FC, with its associated families and its promoted constructors."""
    prefix = unit.qualify("")
    found = [] if isinstance(syntax, ast.DataInstance) else [prefix + syntax.name]
    if isinstance(syntax, (ast.Data, ast.DataInstance)):
        return found + [f"'{prefix}{constructor.name}" for constructor in syntax.constructors]
    return found + [prefix + family.name for family in headers.families_of(syntax)]


def _forget(environment: Environment, unit: Unit, syntax: TypeSyntax) -> None:
    for name in names_declared(unit, syntax):
        environment.heads.pop(name, None)
        environment.types.pop(name, None)


def give_up(batch: Batch, syntax: TypeSyntax | ast.DataInstance) -> None:
    """What the declaration would have declared is unknown, so that its users draw no further errors."""
    environment = batch.environment
    for name in names_declared(batch.unit, syntax):
        plain = name.lstrip("'").removeprefix(batch.unit.qualify(""))
        environment.types.pop(name, None)
        environment.heads[name] = environment.unknown_head(plain, batch.doubt(plain))


class _Group(Batch):
    __slots__ = ("_attached", "_members", "_owners")

    def __init__(
        self, environment: Environment, unit: Unit, attached: Attachments, members: Sequence[TypeSyntax]
    ) -> None:
        super().__init__(environment, unit)
        self._attached, self._members = attached, members
        self._owners: list[Owner] = []

    def commit(self) -> None:
        self.environment.owners += self._owners
        super().commit()

    def _attempt(self, syntax: TypeSyntax, work: Callable[[], Header]) -> list[Header]:
        try:
            return [work()]
        except DiagnosticError as error:
            self.diagnostics.append(error.diagnostic)
            give_up(self, syntax)
            return []

    def _written_header(self, syntax: TypeSyntax, guess: bool) -> list[Header]:
        signature = self._attached.signatures.get(syntax.name)
        if signature is not None:
            return self._attempt(
                syntax, partial(headers.from_signature, self.environment, self.unit, syntax, signature)
            )
        if (guess or headers.is_open_family(syntax)) and (plain := headers.plain_header(syntax)):
            return [plain]
        return self._attempt(syntax, partial(headers.from_annotations, self.environment, self.unit, syntax, guess))

    def guess_kinds(self) -> list[Header]:
        return self._declare([header for member in self._members for header in self._written_header(member, True)])

    def infer_kinds(self) -> list[Header]:
        """Types with complete kinds are polymorphic within the group. The others are generalised after it."""
        signatures = self._attached.signatures
        complete = {
            each for each in self._members if each.name in signatures or headers.has_complete_kind(self.unit, each)
        }
        known = self._declare(
            [each for member in self._members if member in complete for each in self._written_header(member, False)]
        )
        checker = self.checker()
        drafts = []
        for member in self._members:
            try:
                drafts += [] if member in complete else [headers.draft(checker, member, guess=False)]
            except DiagnosticError as error:
                self.diagnostics.append(error.diagnostic)
                give_up(self, member)
        for drafted in drafts:
            for each in (drafted, *drafted.families):
                name = self.unit.qualify(each.syntax.name)
                self.environment.heads[name] = each.head(name)
        for drafted in drafts:
            self._look_at(checker, drafted)
        try:
            finish = checker.finisher()
        except DiagnosticError as error:
            self.diagnostics.append(error.diagnostic)
            default_metas(checker, "PolyKinds" in checker.extensions)
            finish = Finisher(checker, checker.has_casts)
        inferred = [self._attempt(each.syntax, partial(headers.generalise, checker, finish, each)) for each in drafts]
        return sorted(
            known + self._declare([header for each in inferred for header in each]), key=lambda each: each.syntax.at
        )

    def _look_at(self, checker: KindChecker, drafted: Draft) -> None:
        """Lets each part of the body constrain the kinds."""
        syntax, scoped = drafted.syntax, drafted.scoped
        looks: list[Callable[[], object]] = []
        if isinstance(syntax, ast.Synonym):
            looks = [partial(checker.check, syntax.body, drafted.result)]
        elif isinstance(syntax, ast.Family):
            head = self.environment.heads[self.unit.qualify(syntax.name)]
            own = [each for each in syntax.equations or () if self._is_equation_of(checker, each, head)]
            looks = [partial(look_at_equation, checker, each, head, len(syntax.binders)) for each in own]
        elif isinstance(syntax, ast.Class):
            methods = [member for member in syntax.body if isinstance(member, ast.Signature)]
            looks = [partial(look_at_method, checker, method, scoped) for method in methods]
        else:
            kind = drafted.result if syntax.is_newtype and syntax.kind is None else OPEN
            looks = [partial(look_at_constructor, checker, each, scoped, kind) for each in syntax.constructors]
        if isinstance(syntax, (ast.Class, ast.Data)) and syntax.context:
            looks.insert(0, partial(checker.check_context, syntax.context))
        for look in looks:
            checker.variables, checker.implicit, checker.has_wildcards = dict(scoped), None, False
            checker.subject, checker.expanded = syntax.name, 0
            checker.visible_foralls = headers.visible_foralls(syntax)
            try:
                look()
            except DiagnosticError as error:
                self.diagnostics.append(error.diagnostic)

    def _is_equation_of(self, checker: KindChecker, syntax: ast.Equation, head: Head) -> bool:
        try:
            written = split_application(checker, syntax.left)[0]
        except DiagnosticError:
            return True  # Reading the equation will report this.
        found = meaning(self.unit, written) if isinstance(written, ast.TCon) else None
        # An unqualified name means the family itself, even if an import has that name too.
        is_named = isinstance(written, ast.TCon) and self.unit.qualify(written.name) == head.constant.name
        return (
            found.name == head.constant.name
            if isinstance(found, Export)
            else is_named or isinstance(written, ast.TInfix)
        )

    def _declare(self, found: list[Header]) -> list[Header]:
        """Makes the types usable. Their bodies are filled in later."""
        found = [header for header in found if not self._has_unknown_arity(header)]
        for header in found:
            self._declare_one(header, None)
            for family, _ in header.families:
                self._declare_one(family, self.unit.qualify(header.syntax.name))
        return found

    def _has_unknown_arity(self, header: Header) -> bool:
        """A datatype whose kind ends in an unknown type may have any number of further parameters."""
        if header.result is STAR or not isinstance(header.syntax, ast.Data):
            return False
        doubt = self.environment.doubt_in(bare_spine(header.result)[0])
        if doubt is not None:
            self.environment.report_doubt(self.unit, doubt, f"the parameters of `{header.syntax.name}` are not known")
            give_up(self, header.syntax)
        return doubt is not None

    def _declare_one(self, header: Header, parent: str | None) -> None:
        environment, unit, syntax = self.environment, self.unit, header.syntax
        name = unit.qualify(syntax.name)
        if not (syntax.name[0].isalpha() or unit.file.is_boot):
            self.require("TypeOperators", syntax.at, syntax.name, "declaring a type operator")
        environment.origins[name], environment.scoped[name] = (unit, syntax), header.scoped
        if isinstance(syntax, ast.Synonym):
            head = Head(Con(name), kind_over(header.params, header.result), header.visibilities)
        else:
            declaration, flavour = self._declaration(header, syntax, name)
            constructors = (
                [unit.qualify(each.name) for each in syntax.constructors] if isinstance(syntax, ast.Data) else []
            )
            fixity = unit.scope.own.table(TYPES).known[syntax.name].fixity
            tycon = TyCon(name, declaration, flavour, header.visibilities, tuple(constructors), fixity, parent)
            head = environment.declare(tycon)
            self.declarations.append(declaration)
            if unit.is_reported:
                listed = roles.listed_positions(header.visibilities, len(header.params))
                environment.infos[name] = TypeInfo(unit.syntax.name, syntax.name, flavour.value, listed)
        environment.heads[name], head.is_wild = head, header.is_wild
        if header.is_wild:
            environment.hidden_kinds[head.constant] = environment.last_unknown
        boot = self._attached.boot.get(name)
        if boot and erase(Head.of(boot).kind) is not erase(head.kind) and not header.is_wild:
            self.refuse(
                core.KIND_MISMATCH, syntax.at, syntax.name, f"`{syntax.name}` has another kind in the boot file"
            )

    def _declaration(
        self, header: Header, syntax: ast.Data | ast.Class | ast.Family, name: str
    ) -> tuple[TypeDeclaration, Flavour]:
        params, result, place = header.params, header.result, self.unit.syntax.place(syntax.at)
        if isinstance(syntax, ast.Family):
            self.require("TypeFamilies", syntax.at, syntax.name, "a family")
            if syntax.is_data:
                self._check_result(header, syntax)
            axiom = None if headers.is_open_family(syntax) else self.unit.qualify(f"ax:{syntax.name}")
            family = Family(name, params, result, syntax.is_data, self._injective(header, syntax), axiom, place=place)
            return family, Flavour.DATA_FAMILY if syntax.is_data else Flavour.FAMILY
        annotation = roles.annotation_of(self, header, self._attached.roles.get(syntax.name))
        if syntax.name not in self._attached.signatures:
            annotation = roles.with_written_kinds(self, header, annotation)
        if name in self._attached.boot:
            annotation = roles.with_boot(self, header, annotation, self._attached.boot[name])
        if isinstance(syntax, ast.Class):
            return Data(name, params, result, None, annotation, place), Flavour.CLASS
        if self.unit.file.is_boot and not syntax.constructors:
            annotation = roles.abstract_in_boot(header, annotation)
        result = result if result is STAR or self._check_result(header, syntax) else STAR
        if syntax.is_newtype:
            axiom = self.unit.qualify(f"N:{syntax.name}")
            return Newtype(name, params, result, INFERRED, axiom, annotation, place), Flavour.NEWTYPE
        return Data(name, params, result, None, annotation, place), Flavour.DATA

    def _check_result(self, header: Header, syntax: ast.Data | ast.Family) -> bool:
        """A datatype ends in `Type`, an unlifted newtype in `TYPE r`, and a data family in that or a variable."""
        kind, extensions = _final_result(header.result), self.unit.syntax.extensions
        is_family = isinstance(syntax, ast.Family)
        may_be_unlifted = is_family or (
            isinstance(syntax, ast.Data) and syntax.is_newtype and "UnliftedNewtypes" in extensions
        )
        if kind is STAR or (is_family and isinstance(kind, Var)):
            return True
        if may_be_unlifted and isinstance(kind, App) and kind.head is TYPE:
            return True
        is_sure = self.environment.doubt_in(kind) is None and "UnliftedDatatypes" not in extensions
        message = f"the kind of `{syntax.name}` must end in `Type`, not in `{self.checker().show(kind)}`"
        self.refuse(core.KIND_MISMATCH if is_sure else codes.UNSUPPORTED, syntax.at, syntax.name, message)
        return False

    def _injective(self, header: Header, syntax: ast.Family) -> frozenset[int]:
        """An injective parameter's kind is injective too."""
        written, name = syntax.injectivity, syntax.name
        if syntax.result is not None and syntax.result.name in header.scoped:
            self.refuse(
                core.SCOPE_DUPLICATE, syntax.result.at, name, f"the result `{syntax.result.name}` is bound twice"
            )
        if syntax.result is not None:
            self.require("TypeFamilyDependencies", syntax.result.at, name, "naming a family's result")
        if written is None:
            return frozenset()
        if syntax.result is None or written.left != (syntax.result.name,):
            self.refuse(
                codes.ILLEGAL, written.at, name, "an injectivity annotation must start from the result variable"
            )
            return frozenset()
        if unbound := [each for each in written.right if each not in header.scoped]:
            self.refuse(core.SCOPE_UNKNOWN, written.at, name, f"`{unbound[0]}` is not a parameter of `{name}`")
            return frozenset()
        variables = frozenset[Var]().union(*[header.scoped[each].free for each in written.right])
        return frozenset([position for position, param in enumerate(header.params) if param in variables])

    def define(self, found: list[Header]) -> None:
        environment, unit = self.environment, self.unit
        if synonyms := {unit.qualify(each.syntax.name): each for each in found if isinstance(each.syntax, ast.Synonym)}:
            self._define_synonyms(synonyms)
        classes = {}
        for header in found:
            syntax, name = header.syntax, unit.qualify(header.syntax.name)
            if isinstance(syntax, ast.Synonym):
                continue
            tycon = environment.types[name]
            assert isinstance(tycon, TyCon)
            declaration = tycon.declaration
            if isinstance(declaration, Family):
                assert isinstance(syntax, ast.Family)
                declaration.equations = self._equations(syntax, declaration)
            elif isinstance(syntax, ast.Class):
                assert isinstance(declaration, Data)
                define_class(self, header, declaration)
                environment.as_written.pop(name, None)
                if syntax.name in self._attached.roles:
                    keep_as_written(self, header, declaration)
                classes[name] = syntax
            else:
                assert isinstance(syntax, ast.Data)
                self._define_data(header, syntax, declaration)
        if classes:
            check_superclasses(self, classes)

    def _define_data(self, header: Header, syntax: ast.Data, declaration: Data | Newtype) -> None:
        if syntax.context:
            self.require("DatatypeContexts", syntax.at, syntax.name, "a context on a datatype")
            context = check_context(self, header, syntax.context)
            declaration.annotation = roles.with_context(self, header, declaration.annotation, context)
            self.environment.constrained[declaration.name] = frozenset().union(*[each.free for each in context])
        if not syntax.constructors:
            if self.unit.file.is_boot:
                return
            self.require("EmptyDataDecls", syntax.at, syntax.name, "a datatype without constructors")
            if isinstance(declaration, Data) and not syntax.derivings:
                declaration.constructors = ()
                return
        owner = new_owner(syntax, syntax.name, declaration, header.visibilities, header.scoped)
        define_constructors(self, owner)
        if syntax.derivings:
            self._owners.append(owner)

    def _equations(self, syntax: ast.Family, family: Family) -> tuple[Equation, ...]:
        head, checker = self.environment.heads[family.name], self.checker()
        found, is_cut = [], False
        if syntax.is_abstract and not self.unit.file.is_boot:
            self.refuse(codes.ILLEGAL, syntax.at, syntax.name, "only a boot file may leave out a family's equations")
        if syntax.is_abstract:
            self.environment.incomplete_families.add(family.name)
        else:
            self.environment.incomplete_families.discard(family.name)
        for written in syntax.equations or ():
            try:
                if not self._is_equation_of(checker, written, head):
                    raise checker.refusal(codes.FAMILY_INSTANCE, written.at, f"this is no equation of `{syntax.name}`")
                stated = equation(self, written, head)
                found += [] if is_cut else [stated]
            except DiagnosticError as error:
                self.diagnostics.append(error.diagnostic)
                if error.diagnostic.severity is Severity.UNDECIDED and not is_cut:
                    # Whether a later equation may fire depends on this one.
                    right = self.stand_in(syntax.name, family.params, family.result)
                    found.append(Equation(family.params, apply(Con(family.name), family.params), right))
                    is_cut = True
        return tuple(found)

    def _define_synonyms(self, synonyms: Mapping[str, Header]) -> None:
        uses = {
            name: [each for each in mentioned(self.unit, header.syntax) if each in synonyms]
            for name, header in synonyms.items()
        }
        for cycle in components(synonyms, uses.__getitem__):
            members = sorted([synonyms[name].syntax for name in cycle], key=lambda syntax: syntax.at)
            try:
                if len(cycle) > 1 or cycle[0] in uses[cycle[0]]:
                    raise self._cycle(members)
                self._define_synonym(cycle[0], synonyms[cycle[0]])
            except DiagnosticError as error:
                self.diagnostics.append(error.diagnostic)
                for member in members:
                    give_up(self, member)

    def _cycle(self, members: Sequence[TypeSyntax]) -> DiagnosticError:
        place, first = self.unit.syntax.place, members[0]
        related = [Related(place(each.at), f"`{each.name}` is in the cycle") for each in members[1:]]
        message = f"the type synonym `{first.name}` is defined in terms of itself"
        return DiagnosticError(core.SCOPE_CYCLE.at(place(first.at), message, subject=first.name, related=related))

    def _define_synonym(self, name: str, header: Header) -> None:
        syntax = header.syntax
        assert isinstance(syntax, ast.Synonym)
        checker = self.checker(dict(header.scoped), syntax.name)
        checker.visible_foralls = headers.visible_foralls(syntax)
        body = checker.check(syntax.body, header.result)
        if _final_result(header.result) is CONSTRAINT:
            self.require("ConstraintKinds", syntax.at, syntax.name, "a synonym for a constraint")
        checker.validate(body, Rank.NESTED, syntax.body.at)
        checker.settle()
        tame(checker)
        finish = checker.finisher(generalises=False)
        body = finish(body)
        checker.check_escape(finish, [body], header.params, syntax.at)
        fixity = self.unit.scope.own.table(TYPES).known[syntax.name].fixity
        place = self.unit.syntax.place(syntax.at)
        synonym = Synonym(name, header.params, header.result, body, header.visibilities, fixity, place)
        head = self.environment.declare(synonym)
        head.is_wild = header.is_wild
        if checker.is_wild and self.environment.met_limit and self.environment.doubt_in(body):
            give_up(self, syntax)  # It may build on the one that met the limit, and would only meet it again.
        elif checker.drops_arguments:
            with suppress(DiagnosticError):  # A mark has got into a kind.
                checker = self.checker(dict(header.scoped))
                checker.marks_synonyms = True
                marked = checker.check(syntax.body, header.result)
                head.as_written = checker.finisher(generalises=False)(marked)
