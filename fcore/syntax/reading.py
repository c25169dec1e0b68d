"""Turns the parse trees of `.fc` types, coercions and terms into syntax, resolving their names."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from lark import Token, Tree

from fcore.diagnostics.place import Place
from fcore.syntax import coercions as co
from fcore.syntax import terms
from fcore.syntax.binding import forall, forall_coercion, subnodes, substitute
from fcore.syntax.builtins import ARROW, FAT_ARROW, INFERRED, PARAMETRIC_ARROW, PRIMITIVES, STAR
from fcore.syntax.coercions import Coercion
from fcore.syntax.spelling import SHORT_NAMES, read_integer, read_name, unquote
from fcore.syntax.terms import Local, Term
from fcore.syntax.types import App, Cast, CharLit, Con, Eq, Forall, Lit, Role, Type, Var, apply, is_proposition

Parsed = Any
"""A lark tree or token."""

HOLE = ("hole", "?")
"""What a declaration with a hole is said to use."""

_ROLES = {"~": Role.N, "~N": Role.N, "~C": Role.N, "~R": Role.R, "~T": Role.R, "~P": Role.P, "/C": Role.N, "/T": Role.R}
_PREFIXES: dict[str, Any] = {"sym": co.Sym, "left": co.Left, "right": co.Right, "sub": co.Sub, "kind": co.KindCo}
_BUILT_IN_TYPES = {con.name: con for con in (*SHORT_NAMES.values(), Con("Int"), Con("Char"), ARROW, FAT_ARROW)}
_SOME_EQUALITY = Eq(Role.N, INFERRED, INFERRED)


class ReadError(Exception):
    """For a name that is `missing`, `known` holds the names that could stand there."""

    def __init__(
        self, code: str, place: Place, message: str, missing: str | None = None, known: Sequence[Collection[str]] = ()
    ) -> None:
        super().__init__(message)
        self.code, self.place, self.message, self.missing, self.known = code, place, message, missing, known


def first_token(parsed: Parsed) -> Token | None:
    """Where a phrase is placed. Brackets and most keywords are not kept."""
    while isinstance(parsed, Tree):
        inner = [child for child in parsed.children[:3] if isinstance(child, Token) or (child and child.children)]
        if not inner:
            return None
        parsed = inner[0]
    token: Token = parsed
    return token


class DeclaredNames:
    """What a program declares."""

    def __init__(self) -> None:
        self.types: set[str] = set()
        self.constructors: set[str] = set()
        self.definitions: set[str] = set()
        self.axioms: dict[str, list[int]] = {}
        """The number of variables in each branch."""
        self.lemmas: dict[str, int] = {}
        self.abbreviations: dict[tuple[str, str], Parsed] = {}
        """By "type" or "proof", and name."""


class PhraseReader:
    """Reads the phrases of one file, and keeps the variables that are in scope and the names that are used."""

    def __init__(self, file: str, names: DeclaredNames, free: bool = False) -> None:
        """With `free`, a lower-case name that nothing binds is a variable of kind `*`."""
        self.file, self.names, self._free = file, names, free
        self.variables: dict[str, Var] = {}
        self.places: dict[object, Place] = {}
        """Of terms and binders; and of coercions, types and patterns' variables, each paired with `declaration`."""
        self.declaration: Place | None = None
        self.used: set[tuple[str, str]] = set()
        self._locals: dict[str, Local] = {}
        self._used_locals: set[Term] = set()
        self._hidden: list[tuple[dict[str, Any], str, Var | Local | None]] = []
        self._expanded: dict[tuple[str, str], tuple[list[Var], Any, set[tuple[str, str]]] | None] = {}

    def place(self, parsed: Parsed) -> Place:
        token: Parsed = first_token(parsed)
        if token is None:
            return self.declaration or Place(self.file, 1)
        return Place(self.file, token.line, token.column, len(token))

    def fail(self, code: str, parsed: Parsed, message: str) -> ReadError:
        return ReadError(code, self.place(parsed), message)

    def unknown(self, token: Token, what: str, *known: Collection[str]) -> ReadError:
        name = read_name(token)
        return ReadError("scope.unknown", self.place(token), f"there is no {what} `{name}`", name, known)

    def _abbreviated(self, space: str) -> list[str]:
        return [name for each, name in self.names.abbreviations if each == space]

    @contextmanager
    def scope(self) -> Iterator[None]:
        mark = len(self._hidden)
        try:
            yield
        finally:
            while len(self._hidden) > mark:
                table, name, outer = self._hidden.pop()
                del table[name]
                if outer is not None:
                    table[name] = outer

    def _bind(self, variable: Var | Local) -> Any:
        table: dict[str, Any] = self.variables if isinstance(variable, Var) else self._locals
        self._hidden.append((table, variable.name, table.get(variable.name)))
        table[variable.name] = variable
        return variable

    def binders(self, binders: Sequence[Parsed], roles: list[Role | None] | None = None) -> list[Var]:
        """Binds them. If `roles` is given, the roles that are written go there, not on the variables."""
        variables = []
        for binder in binders:
            role: Role | None = None
            if isinstance(binder, Token):
                names, kind = [binder], STAR
            elif binder.data == "scheme":
                with self.scope():
                    names, kind = binder.children[:1], self._scheme(binder.children[1:])
            else:
                names, (kind, role) = binder.children[:-1], self._kind_and_role(binder.children[-1])
            for name in names:
                variables.append(self._bind(Var(read_name(name), kind, role if role and roles is None else Role.N)))
                self.places[variables[-1]] = self.place(name)
                if roles is not None:
                    roles.append(role)
        return variables

    def _scheme(self, parts: Sequence[Parsed]) -> Type:
        return forall(self.binders(parts[:-1]), self.type(parts[-1]))

    def _kind_and_role(self, parsed: Parsed) -> tuple[Type, Role | None]:
        """`k/R`, where `* -> */T` is `(* -> *)/T`."""
        if isinstance(parsed, Tree) and parsed.data == "with_role":
            return self.type(parsed.children[0]), _ROLES[str(parsed.children[1])]
        if isinstance(parsed, Tree) and parsed.data == "arrow":
            result, role = self._kind_and_role(parsed.children[1])
            return self._arrow(parsed.children[0], result), role
        return self.type(parsed), None

    def _arrow(self, source: Parsed, result: Type) -> Type:
        if isinstance(source, Tree) and source.data == "with_role":
            head = PARAMETRIC_ARROW if _ROLES[str(source.children[1])] else ARROW
            return App(head, (self.type(source.children[0]), result))
        return App(ARROW, (self.type(source), result))

    def equality(self, parsed: Parsed) -> Eq:
        left, tilde, right = parsed.children
        return Eq(_ROLES[tilde], self.type(left), self.type(right))

    def type(self, parsed: Parsed) -> Type:
        if isinstance(parsed, Token):
            return self._type_head(parsed, ())
        form, parts = parsed.data, parsed.children
        if form == "type_application":
            args = [self.type(part) for part in parts[1:]]
            if not isinstance(parts[0], Token):
                return apply(self.type(parts[0]), args)
            found = self._type_head(parts[0], args)
            self.places.setdefault((self.declaration, found), self.place(parts[0]))
            return found
        if form == "arrow":
            return self._arrow(parts[0], self.type(parts[1]))
        if form == "fat_arrow":
            return App(FAT_ARROW, (self.type(parts[0]), self.type(parts[1])))
        if form == "equality":
            return self.equality(parsed)
        if form == "forall":
            with self.scope():
                return forall(self.binders(parts[0].children), self.type(parts[1]))
        if form == "qualified":
            return forall([Var("c", self.type(part)) for part in parts[:-1]], self.type(parts[-1]))
        if form == "cast_type":
            cast = Cast(self.type(parts[0]), self.coercion(parts[1]))
            if HOLE in self.used:
                _refuse_holes(cast)
            return cast
        raise self.fail("syntax.parse", parts[1], "a role belongs on a binder's kind, or to the left of a kind's arrow")

    def _type_head(self, token: Token, args: Sequence[Type]) -> Type:
        head: Type
        if token.type == "NAME" or (token.type == "CHARACTER" and self._is_promoted(token)):
            name = read_name(token)
            if name in self.variables:
                head = self.variables[name]
            elif name in self.names.types or self._is_promoted(name):
                self.used.add(("type", name))
                head = Con(name)
            elif ("type", name) in self.names.abbreviations:
                head, taken = self._expand("type", token, args)
                args = args[taken:]
            elif built_in := SHORT_NAMES.get(name) or _BUILT_IN_TYPES.get(name):
                head = built_in
            elif self._free and name[0].islower():
                head = self.variables[name] = Var(name, STAR)
            else:
                declared = self.names.types, self._abbreviated("type"), SHORT_NAMES, ("Int", "Char")
                raise self.unknown(token, "type", list(self.variables), *declared)
        elif token.type == "INTEGER":
            head = Lit(self._natural(token))
        elif token.type == "CHARACTER":
            head = CharLit(self._character(token))
        else:
            head = STAR if token.type == "STAR" else ARROW if token.type == "ARROW" else Lit(self._text(token))
        return apply(head, args)

    def _is_promoted(self, name: str) -> bool:
        """`'A'` is the constructor `A'`, if there is one, and otherwise a character."""
        return name[0] == "'" and (name[1:] in self.names.constructors or name in self.names.types)

    def _character(self, token: Token) -> str:
        if not (char := self._text(token)):
            raise self.fail("syntax.parse", token, "this is no character")
        return char

    def _natural(self, token: Token) -> int:
        if token[0] == "-":
            raise self.fail("syntax.parse", token, "this number cannot be negative")
        return read_integer(token)

    def _text(self, token: Token) -> str:
        try:
            return unquote(token)
        except ValueError:
            raise self.fail("syntax.parse", token, "there is no character with this code") from None

    def abbreviation(self, space: str, token: Token) -> tuple[list[Var], Any]:
        key = space, read_name(token)
        if key not in self._expanded:
            _, binders, body = self.names.abbreviations[key].children
            outer, self.variables, self.used = (self.variables, self.used), {}, set()
            self._expanded[key] = None
            try:
                with self.scope():
                    params = self.binders(binders.children)
                    read = self.type(body) if space == "type" else self.coercion(body)
                self._expanded[key] = params, read, self.used
            except ReadError:
                del self._expanded[key]
                raise
            finally:
                self.variables, self.used = outer
        expansion = self._expanded[key]
        if expansion is None:
            raise self.fail("scope.cycle", token, f"the abbreviation `{key[1]}` stands for itself")
        self.used |= expansion[2]
        return expansion[:2]

    def _expand(self, space: str, token: Token, args: Sequence[Type]) -> tuple[Any, int]:
        params, body = self.abbreviation(space, token)
        if len(args) < len(params):
            raise self.fail("kind.unsaturated", token, f"this abbreviation must have {len(params)} argument(s)")
        return substitute(body, dict(zip(params, args))), len(params)

    def coercion(self, parsed: Parsed) -> Coercion:
        if isinstance(parsed, Tree) and parsed.data == "coercion_application":
            return self._applied(parsed.children[0], parsed.children[1:])
        if isinstance(parsed, Tree) and parsed.data == "chain":
            steps = [self.coercion(part) for part in parsed.children]
            proof = steps.pop()
            while steps:
                proof = self._placed(co.Trans(steps.pop(), proof), parsed.children[len(steps)])
            return proof
        return self._applied(parsed, [])

    def _placed(self, proof: Coercion, parsed: Parsed) -> Coercion:
        self.places.setdefault((self.declaration, proof), self.place(parsed))
        return proof

    def _applied(self, head: Parsed, written: Sequence[Parsed]) -> Coercion:
        proof, taken = self._coercion_head(head, written)
        args: list[Coercion] = []
        for each in written[taken:]:
            if _is_instantiation(each):
                argument = self._argument(each)
                proof = co.AppCo(proof, tuple(args)) if args else proof
                proof, args = co.Inst(proof, co.Refl(argument) if isinstance(argument, Type) else argument), []
            else:
                args.append(self.coercion(each))
        return self._placed(co.AppCo(proof, tuple(args)) if args else proof, head)

    def _argument(self, parsed: Parsed) -> Type | Coercion:
        if not _is_instantiation(parsed):
            return self.coercion(parsed)
        return self.type(parsed.children[0]) if parsed.data == "type_argument" else self.coercion(parsed.children[0])

    def _coercion_head(self, parsed: Parsed, following: Sequence[Parsed]) -> tuple[Coercion, int]:
        """An axiom, a lemma or a scheme takes its own arguments from those that follow: how many?"""
        if isinstance(parsed, Token):
            return self._named_coercion(parsed, None, following)
        form, parts = parsed.data, parsed.children
        if form == "branch_of_axiom":
            return self._named_coercion(parts[0], self._natural(parts[1]), following)
        if form in ("prefixed", "nth"):
            inner, taken = self._coercion_head(parts[1], following)
            return co.Nth(self._natural(parts[0]), inner) if form == "nth" else _PREFIXES[parts[0]](inner), taken
        if form == "reflexivity":
            return co.Refl(self.type(parts[0])), 0
        if form in ("hole", "stated_hole"):
            return self._hole(parsed, self.equality(parts[1]) if parts[1:] else None), 0
        if form == "phantom":
            return co.Phantom(self.type(parts[0]), self.type(parts[1])), 0
        if form == "coherence":
            return co.Coherence(self.coercion(parts[0]), self.coercion(parts[1])), 0
        if form in ("arrow_coercion", "fat_arrow_coercion"):
            head = co.Refl(ARROW if form == "arrow_coercion" else FAT_ARROW)
            return co.AppCo(head, (self.coercion(parts[0]), self.coercion(parts[1]))), 0
        if form == "qualified_coercion":
            left, right, body = [self.coercion(parts[position]) for position in (0, 2, 3)]
            return co.QualCo(_ROLES[parts[1]], left, right, body), 0
        if form == "forall_coercion":
            return self._forall_coercion(parts), 0
        return self.coercion(parsed), 0

    def _hole(self, parsed: Parsed, claim: Eq | None) -> Coercion:
        from fcore.syntax.holes import Hole

        self.used.add(HOLE)
        return Hole(self.place(parsed), claim)

    def _forall_coercion(self, parts: Sequence[Parsed]) -> Coercion:
        bound: list[tuple[Var, Coercion | None]] = []
        with self.scope():
            for binder in parts[:-1]:
                if isinstance(binder, Tree) and binder.data == "coercion_binder":
                    written: list[Parsed] = binder.children
                    kind, kind_change = self.type(written[-2]), self.coercion(written[-1])
                    bound += [(self._bind(Var(read_name(name), kind)), kind_change) for name in written[:-2]]
                else:
                    bound += [(variable, None) for variable in self.binders([binder])]
            proof = self.coercion(parts[-1])
        for variable, change in reversed(bound):
            if isinstance(assumed := variable.kind, Eq) and variable not in proof.free:
                proof = co.QualCo(assumed.role, co.Refl(assumed.left), co.Refl(assumed.right), proof)
            else:
                proof = forall_coercion(variable, proof, change)
        return proof

    def _named_coercion(self, token: Token, branch: int | None, following: Sequence[Parsed]) -> tuple[Coercion, int]:
        name = read_name(token)

        def take(most: int) -> tuple[Any, ...]:
            count = 0
            while count < min(most, len(following)) and _is_instantiation(following[count]):
                count += 1
            return tuple([self._argument(each) for each in following[:count]])

        if branch is None and name in self.variables:
            count, scheme = 0, self.variables[name].kind
            while isinstance(scheme, Forall) and is_proposition(scheme):
                count, scheme = count + 1, scheme.body
            args: tuple[Any, ...] = tuple([self._argument(each) for each in following[:count]])
            return co.Hyp(self.variables[name], args), len(args)
        if branch is None and ("proof", name) in self.names.abbreviations:
            args = take(len(self.abbreviation("proof", token)[0]))
            if not all(isinstance(arg, Type) for arg in args):
                raise self.fail("syntax.parse", token, "an abbreviation's arguments are written with `@`")
            return self._expand("proof", token, args)
        self.used.add(("proof", name))
        if branch is None and name in self.names.lemmas:
            args = tuple([self._argument(each) for each in following[: self.names.lemmas[name]]])
            return co.Lemma(name, args), len(args)
        if token == "(?)" and name not in self.names.axioms:  # It is spelt as an operator's name is.
            return self._hole(token, None), 0
        if (branch or 0) >= len(self.names.axioms.get(name, ())):
            what = "axiom, proof or coercion variable" if branch is None else f"equation {branch} of an axiom"
            declared = self.names.axioms, self.names.lemmas, self._abbreviated("proof")
            raise self.unknown(token, what, list(self.variables), *declared)
        args = take(self.names.axioms[name][branch or 0])
        return co.AxiomCo(name, branch or 0, args), len(args)

    def term(self, parsed: Parsed) -> Term:
        term = self._atom(parsed) if isinstance(parsed, Token) else self._compound(parsed.data, parsed.children)
        if term in self._used_locals:  # All its uses are one object, so it has a place only if it has one use.
            self.places.pop(term, None)
        else:
            self.places[term] = self.place(parsed)
        if isinstance(term, Local):
            self._used_locals.add(term)
        return term

    def _atom(self, token: Token) -> Term:
        if token.type == "INTEGER":
            if not -(2**63) <= (value := read_integer(token)) < 2**63:
                raise self.fail("syntax.parse", token, "an Int has 64 bits, which this literal does not fit")
            return terms.Literal(value)
        if token.type == "CHARACTER":
            return terms.Literal(self._character(token))
        name = read_name(token)
        if name in self._locals:
            return self._locals[name]
        if name in self.names.constructors:
            return self._constructor(token)
        if name not in self.names.definitions and name not in PRIMITIVES:
            declared = self.names.constructors, self.names.definitions, PRIMITIVES
            raise self.unknown(token, "variable, constructor or definition", list(self._locals), *declared)
        self.used.add(("definition", name))
        return terms.Global(name)

    def _constructor(self, token: Token) -> terms.Construct:
        if (name := read_name(token)) not in self.names.constructors:
            raise self.unknown(token, "constructor", self.names.constructors)
        self.used.add(("constructor", name))
        return terms.Construct(name)

    def _compound(self, form: str, parts: Sequence[Parsed]) -> Term:
        if form == "application":
            args = [self.term(each) if _is_term(each) else self._argument(each) for each in parts[1:]]
            term, place = self.term(parts[0]), self.place(parts[0])
            for arg in args:
                term = terms.Apply(term, arg)
                self.places[term] = place
            return term
        if form == "cast":
            term = self.term(parts[0])
            for each in parts[1:]:
                term = terms.CastTerm(term, self.coercion(each))
            return term
        if form == "case":
            return terms.Case(self.term(parts[0]), self.type(parts[1]), tuple([self._branch(b) for b in parts[2:]]))
        with self.scope():
            return self._binding_form(form, parts)

    def _binding_form(self, form: str, parts: Sequence[Parsed]) -> Term:
        if form == "type_abstraction":
            variables = self.binders(parts[0].children)
            term = self.term(parts[1])
            for variable in reversed(variables):
                term = terms.TyLam(variable, term)
            return term
        if form == "abstraction":
            typed = [(name, self.type(each.children[-1])) for each in parts[:-1] for name in each.children[:-1]]
            bound = [(self._bind(Local(read_name(name))), type_) for name, type_ in typed]
            term = self.term(parts[-1])
            for local, type_ in reversed(bound):
                term = terms.Lam(local, type_, term)
            return term
        locals_ = [Local(read_name(each.children[0])) for each in parts[:-1]]
        seen: set[str] = set()
        for local, each in zip(locals_, parts) if form == "let_rec" else ():
            if local.name in seen:
                raise self.fail("scope.duplicate", each, f"`{local.name}` is bound twice")
            seen.add(self._bind(local).name)
        bindings = [
            terms.Binding(local, self.type(each.children[1]), self.term(each.children[2]))
            for local, each in zip(locals_, parts)
        ]
        if form == "let_rec":
            return terms.LetRec(tuple(bindings), self.term(parts[-1]))
        self._bind(locals_[0])
        return terms.Let(bindings[0], self.term(parts[-1]))

    def _branch(self, parsed: Parsed) -> terms.Branch:
        token, *written, body = parsed.children
        pattern: Any = None if token == "_" else self._constructor(token) if token.type == "NAME" else self._atom(token)
        with self.scope():
            binders = []
            for each in written:
                if isinstance(each, Token):
                    binders.append(self._bind(Local(read_name(each))))
                else:
                    kind = INFERRED if each.data == "type_pattern" else _SOME_EQUALITY
                    binders.append(self._bind(Var(read_name(each.children[0]), kind)))
                    self.places[self.declaration, binders[-1]] = self.place(each)
            return terms.Branch(pattern, tuple(binders), self.term(body))


def _refuse_holes(type_: Type) -> None:
    from fcore.syntax.holes import Hole

    for part in subnodes(type_):
        if isinstance(part, Hole):
            raise ReadError("coercion.misplaced-hole", part.place, "a hole cannot stand in a type")


def _is_instantiation(parsed: Parsed) -> bool:
    return isinstance(parsed, Tree) and parsed.data in ("type_argument", "coercion_argument")


def _is_term(argument: Parsed) -> bool:
    return not _is_instantiation(argument) and not (isinstance(argument, Tree) and argument.data == "stated_hole")
