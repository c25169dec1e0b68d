"""Writes types, coercions and terms in `.fc` syntax."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from fcore.syntax import coercions as co
from fcore.syntax import terms
from fcore.syntax.binding import in_order, instantiate
from fcore.syntax.builtins import ARROW, FAT_ARROW, PARAMETRIC_ARROW, STAR
from fcore.syntax.coercions import Coercion
from fcore.syntax.declarations import Calculus
from fcore.syntax.nodes import Node
from fcore.syntax.spelling import SHORT_NAMES, quote, unqualified, write_integer, write_name
from fcore.syntax.terms import Local, Term
from fcore.syntax.types import App, Bound, Cast, CharLit, Con, Eq, Forall, Lit, Role, Type, Var, is_proposition

# How tightly the context binds.
TOP, STEP, APPLICATION, ATOM = range(4)

_DEEPEST_INDENT = 20
_PREFIXES = {co.Sym: "sym", co.Left: "left", co.Right: "right", co.Sub: "sub", co.KindCo: "kind"}
_SHORT = {con.name: short for short, con in SHORT_NAMES.items()}


class _FullError(Exception):
    pass


def show(syntax: Node | Term, calculus: Calculus = Calculus.FCR, most: int = 400, qualify: bool = False) -> str:
    """One line for a message: names are unqualified unless asked, and it ends in `…` after `most` characters."""
    pieces: list[str] = []
    room = most

    def write(text: str) -> None:
        nonlocal room
        is_blank = text.startswith("\n") or text == "  "
        pieces.append(("" if pieces[-1:] == [" "] else " ") if is_blank else text)
        room -= len(pieces[-1])
        if room < 0:
            raise _FullError

    printer = Printer(calculus, write)
    printer.qualifies = qualify
    for variable in in_order(syntax.free) if isinstance(syntax, Node) else ():  # No bound one may take its name.
        printer.name(variable)
    with suppress(_FullError):
        printer.any(syntax)
    text = "".join(pieces)
    return text if room >= 0 else text[:most] + "…"


class Printer:
    """A subclass decides what constants are called, and which nodes are abbreviated."""

    def __init__(self, calculus: Calculus, write: Callable[[str], object]) -> None:
        self.calculus, self.write = calculus, write
        self.qualifies = False
        self.taken: set[str] = set()
        self.names: dict[Var | Local, str] = {}
        self._next_suffix: dict[str, int] = {}
        self._opened: dict[Node, tuple[Var, Any]] = {}
        self._indent = 0

    def constant(self, space: str, name: str) -> str:
        """The space is "type", "constructor", "definition" or "proof"."""
        return name if self.qualifies else _SHORT.get(name) or unqualified(name)

    def abbreviate(self, node: Node, context: int) -> bool:
        """Writes a name for the node, if it has one."""
        return False

    def open(self, binder: Forall | co.ForallCo) -> tuple[Var, Any]:
        """Always with the same variable, so that the nodes of a body stay shared."""
        if binder not in self._opened:
            variable = Var(binder.name, binder.domain, binder.role)
            self._opened[binder] = variable, instantiate(binder.body, (variable,))  # type: ignore[type-var]
        return self._opened[binder]

    def name(self, variable: Var | Local) -> str:
        return self.names.get(variable) or self._fresh_name(variable)

    def _fresh_name(self, variable: Var | Local) -> str:
        stem = name = variable.name.lstrip("'") or "x"
        if stem == "_":
            stem = name = "_x"
        while (written := write_name(name)) in self.taken:
            self._next_suffix[stem] = self._next_suffix.get(stem, 0) + 1
            name = f"{stem}{self._next_suffix[stem]}"
        self.taken.add(written)
        self.names[variable] = written
        return written

    @contextmanager
    def scope(self) -> Iterator[Callable[[Var | Local], str]]:
        """Yields the function that names a variable until the scope ends."""
        hidden: list[tuple[Var | Local, str | None]] = []

        def bind(variable: Var | Local) -> str:
            hidden.append((variable, self.names.get(variable)))
            return self._fresh_name(variable)

        yield bind
        for variable, outer in reversed(hidden):
            self.taken.remove(self.names.pop(variable))
            self._next_suffix.pop(variable.name, None)
            if outer is not None:
                self.names[variable] = outer

    def any(self, syntax: Node | Term, context: int = TOP) -> None:
        if isinstance(syntax, Term):
            self.term(syntax, context)
        elif isinstance(syntax, Coercion):
            self.coercion(syntax, context)
        elif isinstance(syntax, Type):
            self.type(syntax, context)

    def tilde(self, role: Role, bare: bool = False) -> str:
        if self.calculus is Calculus.FC or (bare and role is Role.N):
            return " ~ " if role is Role.N else f" ~{role.name} "
        return f" ~{'CTP'[role] if self.calculus is Calculus.FC2 else role.name} "

    def binder(self, variable: Var, bind: Callable[[Var], str], role: Role | None = None) -> None:
        """A binder's kind cannot mention the name that it is about to take."""
        self.write(f" ({bind(variable)}")
        classifier = variable.kind
        with self.scope() as bind_inner:
            while isinstance(classifier, Forall) and is_proposition(classifier):
                inner, classifier = self.open(classifier)
                self.binder(inner, bind_inner)
            self.write(" : ")
            role = variable.role or None if role is None else role
            self.type(classifier, TOP if role is None else ATOM, bare=True)
        self.write(")" if role is None else f"/{'CTP'[role]})")

    def type(self, type_: Type, context: int = TOP, bare: bool = False) -> None:
        write = self.write
        if type_ is STAR:
            write("*")
        elif isinstance(type_, Con):
            write("(->)" if type_ is ARROW else self.constant("type", type_.name))
        elif isinstance(type_, Var):
            write(self.name(type_))
        elif isinstance(type_, CharLit):
            char = str(type_.value)
            write(f"'\\{ord(char)}'" if char.isupper() else quote(char, "'"))  # `'A'` may name a constructor.
        elif isinstance(type_, Lit):
            write(write_integer(type_.value) if isinstance(type_.value, int) else quote(type_.value, '"'))
        elif isinstance(type_, Bound):
            write(f"#{type_.index}")
        elif isinstance(type_, Eq):
            self.type(type_.left, STEP if isinstance(type_.left, Forall) else TOP)
            write(self.tilde(type_.role, bare))
            self.type(type_.right, STEP if isinstance(type_.right, Forall) else TOP)
        elif self.abbreviate(type_, context):
            return
        elif isinstance(type_, Cast):
            write("(")
            self.type(type_.type)
            write(" |> ")
            self.coercion(type_.coercion)
            write(")")
        elif isinstance(type_, App) and not (len(type_.args) == 2 and type_.head in _INFIX):
            self._application(type_.head, type_.args, context)
        else:
            write("(" if context > TOP else "")
            if isinstance(type_, Forall):
                self._forall(type_)
            elif isinstance(type_, App):
                self.type(type_.args[0], ATOM if type_.head is PARAMETRIC_ARROW else STEP)
                write(_INFIX[type_.head])
                self.type(type_.args[1])
            write(")" if context > TOP else "")

    def _application(self, head: Node, args: Iterable[Node], context: int) -> None:
        self.write("(" if context > APPLICATION else "")
        self.any(head, ATOM)
        for arg in args:
            self.write(" ")
            self.any(arg, ATOM)
        self.write(")" if context > APPLICATION else "")

    def _forall(self, type_: Forall) -> None:
        if _is_plain_context(type_):
            self.write("(")
            self.type(type_.domain, bare=True)
            self.write(") => ")
            self.type(self.open(type_)[1])
            return
        self.write("forall")
        with self.scope() as bind:
            body: Type = type_
            while isinstance(body, Forall) and not _is_plain_context(body):
                variable, body = self.open(body)
                self.binder(variable, bind)
            self.write(". ")
            self.type(body)

    def arguments(self, args: Sequence[Term | Node]) -> None:
        for arg in args:
            self.write(" @" if isinstance(arg, Type) else " {" if isinstance(arg, Coercion) else " ")
            self.any(arg, TOP if isinstance(arg, Coercion) else ATOM)
            self.write("}" if isinstance(arg, Coercion) else "")

    def coercion(self, proof: Coercion, context: int = TOP) -> None:
        if self.abbreviate(proof, context):
            return
        write, enclosed = self.write, _tightness(proof) < context
        write("(" if enclosed else "")
        match proof:
            case co.Refl(type_):
                write("<")
                self.type(type_)
                write(">")
            case co.Trans(first, second):
                self.coercion(first, STEP)
                write(" ; ")
                self.coercion(second)
            case co.AppCo(co.Refl(head), (source, target)) if _tightness(proof) == STEP:
                self.coercion(source, APPLICATION)
                write(_INFIX[head])
                self.coercion(target, STEP)
            case co.AppCo(head, args):
                self._application(head, args, APPLICATION)
            case co.Hyp(variable, args):
                self.type(variable)
                self.arguments(args)
            case co.AxiomCo(name, branch, args):
                write(self.constant("proof", name) + (f"[{branch}]" if branch else ""))
                self.arguments(args)
            case co.Lemma(name, args):
                write(self.constant("proof", name))
                self.arguments(args)
            case co.Inst(general, argument):
                # `(ax @A) @B` is not `ax @A @B`: a newtype's axiom may take either number.
                self.coercion(general, APPLICATION if isinstance(general, co.Inst) else ATOM)
                self.arguments([argument.type if isinstance(argument, co.Refl) else argument])
            case co.Sym(inner) | co.Left(inner) | co.Right(inner) | co.Sub(inner) | co.KindCo(inner) | co.Nth(_, inner):
                write(f"nth {proof.index} " if isinstance(proof, co.Nth) else _PREFIXES[type(proof)] + " ")
                self.coercion(inner, ATOM)
            case co.Phantom(left, right):
                write("phantom ")
                self.type(left, ATOM)
                write(" ")
                self.type(right, ATOM)
            case co.Coherence(inner, kind_change):
                self._parenthesised(inner, " |> ", kind_change)
            case co.QualCo(role, left, right, body):
                self._parenthesised(left, self.tilde(role, bare=True), right)
                write(" => ")
                self.coercion(body, STEP)
            case co.ForallCo():
                self._forall_coercion(proof)
        write(")" if enclosed else "")

    def _parenthesised(self, left: Coercion, operator: str, right: Coercion) -> None:
        self.write("(")
        self.coercion(left)
        self.write(operator)
        self.coercion(right)
        self.write(")")

    def _forall_coercion(self, proof: co.ForallCo) -> None:
        variable, body = self.open(proof)
        self.write("forall")
        with self.scope() as bind:
            if proof.kind_change is None:
                self.binder(variable, bind)
            else:
                self.write(f" ({bind(variable)} : ")
                self.type(variable.kind)
                self.write(" | ")
                self.coercion(proof.kind_change)
                self.write(")")
            self.write(". ")
            self.coercion(body)

    def new_line(self) -> None:
        self.write("\n" + "  " * min(self._indent, _DEEPEST_INDENT))

    def definition_body(self, term: Term) -> None:
        self._indent = 1
        self.new_line()
        self.term(term)

    def indented(self, term: Term) -> None:
        """After `=`, `.` or `->`: a `let` or a `case` starts its own line."""
        starts_line = isinstance(term, (terms.Let, terms.LetRec, terms.Case))
        self._indent += starts_line
        if starts_line:
            self.new_line()
        else:
            self.write(" ")
        self.term(term)
        self._indent -= starts_line

    def term(self, term: Term, context: int = TOP) -> None:
        write = self.write
        if isinstance(term, Local):
            write(self.name(term))
        elif isinstance(term, terms.Global):
            write(self.constant("definition", term.name))
        elif isinstance(term, terms.Construct):
            write(self.constant("constructor", term.name))
        elif isinstance(term, terms.Literal):
            write(write_integer(term.value) if isinstance(term.value, int) else quote(term.value, "'"))
        else:
            tightness = APPLICATION if isinstance(term, terms.Apply) else STEP if type(term) is terms.CastTerm else TOP
            write("(" if tightness < context else "")
            self._compound(term)
            write(")" if tightness < context else "")

    def _compound(self, term: Term) -> None:
        if isinstance(term, terms.Apply):
            args: list[Term | Node] = []
            while isinstance(term, terms.Apply):
                args.append(term.argument)
                term = term.function
            self.term(term, ATOM)
            self.arguments(args[::-1])
        elif isinstance(term, terms.CastTerm):
            self.term(term.term, STEP)
            self.write(" |> ")
            self.coercion(term.coercion)
        elif isinstance(term, terms.Case):
            self._case(term)
        else:
            with self.scope() as bind:
                if isinstance(term, (terms.Let, terms.LetRec)):
                    self._let(term, bind)
                else:
                    self._abstraction(term, bind)

    def _abstraction(self, term: Term, bind: Callable[[Var | Local], str]) -> None:
        previous: type | None = None
        while isinstance(term, (terms.Lam, terms.TyLam)):
            if type(term) is not previous:
                self.write(". " if previous else "")
                self.write("\\" if isinstance(term, terms.Lam) else "/\\")
            else:
                self.write(" ")
            self.write(f"({bind(term.variable)} : ")
            if isinstance(term, terms.Lam):
                self.type(term.type)
            else:
                self.type(term.variable.kind, ATOM if term.variable.role else TOP, bare=True)
                self.write("/T" if term.variable.role else "")
            self.write(")")
            previous, term = type(term), term.body
        self.write(".")
        self.indented(term)

    def _let(self, term: terms.Let | terms.LetRec, bind: Callable[[Var | Local], str]) -> None:
        recursive = isinstance(term, terms.LetRec)
        bindings = term.bindings if isinstance(term, terms.LetRec) else (term.binding,)
        outer = [self.names.get(binding.variable) for binding in bindings]
        names = [bind(binding.variable) for binding in bindings]
        self.write("let { " if recursive else "let ")
        for position, (binding, name) in enumerate(zip(bindings, names)):
            if position:
                self.new_line()
                self.write("    | ")
            self.write(f"{name} : ")
            self.type(binding.type)
            self.write(" =")
            self.names[binding.variable] = name if recursive else outer[position] or name
            self.indented(binding.value)
            self.names[binding.variable] = name
        self.write(" } in" if recursive else " in")
        self.new_line()
        self.term(term.body)

    def _case(self, term: terms.Case) -> None:
        self.write("case ")
        self.term(term.scrutinee, STEP)
        self.write(" return ")
        self.type(term.result)
        self.write(" of {")
        for position, branch in enumerate(term.branches):
            self.new_line()
            self.write("| " if position else "  ")
            if branch.pattern is None:
                self.write("_")
            else:
                self.term(branch.pattern)
            with self.scope() as bind:
                for binder in branch.binders:
                    form = " {}" if isinstance(binder, Local) else " {{{}}}" if is_proposition(binder.kind) else " @{}"
                    self.write(form.format(bind(binder)))
                self.write(" ->")
                self._indent += 1
                self.indented(branch.body)
                self._indent -= 1
        self.write(" }")


_INFIX: dict[Type, str] = {ARROW: " -> ", FAT_ARROW: " => ", PARAMETRIC_ARROW: "/T -> "}


def _is_plain_context(type_: Forall) -> bool:
    return isinstance(type_.domain, Eq) and not type_.body.loose


def _tightness(proof: Coercion) -> int:
    if isinstance(proof, (co.Trans, co.ForallCo)):
        return TOP
    if isinstance(proof, co.AppCo) and len(proof.args) == 2 and proof.head in (co.Refl(ARROW), co.Refl(FAT_ARROW)):
        return STEP
    if isinstance(proof, co.QualCo):
        return STEP
    if isinstance(proof, (co.Hyp, co.AxiomCo, co.Lemma)):
        return APPLICATION if proof.args else ATOM
    return ATOM if isinstance(proof, (co.Refl, co.Coherence)) else APPLICATION
