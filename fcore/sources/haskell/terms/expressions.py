"""Bidirectional checking of expressions: a known type is pushed inwards, and an application's is inferred."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from fcore.sources.haskell.declare.names import tuple_type, unqualified
from fcore.sources.haskell.declare.signatures import Scheme
from fcore.sources.haskell.parse import ast, fixity
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.terms import codes, sugar, tree, wired
from fcore.sources.haskell.terms.constraints import Origin
from fcore.sources.haskell.terms.context import Known, skipped
from fcore.sources.haskell.terms.matches import UNNAMED, wrapped
from fcore.sources.haskell.terms.patterns import PatternTyping
from fcore.sources.haskell.terms.variables import Meta, shallow
from fcore.sources.haskell.terms.world import HAS_FORALL, is_sigma
from fcore.syntax.binding import instantiate
from fcore.syntax.builtins import CHAR, FAT_ARROW, INT, RUNTIME_REP, STAR, arrow
from fcore.syntax.coercions import Coercion
from fcore.syntax.terms import Apply, Branch, Case, CastTerm, Construct, Lam, Literal, Local, Term, call
from fcore.syntax.types import App, Con, Eq, Forall, Type

Wrapper = Callable[[Term], Term]
MOST_EXPONENT = 10_000
"""The greatest power of ten that a fractional literal may have."""


class ExpressionTyping(PatternTyping):
    @abstractmethod
    def local_bindings(self, declarations: Sequence[syntax.Local], result: Type) -> Wrapper:
        """Brings them into scope until the caller restores. The function binds them around a term."""

    def check(self, expression: syntax.Expression, expected: Type) -> Term:
        if is_sigma(expected):
            return self.check_scheme(expression, expected, None)
        return self._RULES[type(expression)](self, expression, expected)

    def check_scheme(self, expression: syntax.Expression, sigma: Type, scheme: Scheme | None) -> Term:
        mark = self.mark()
        rho, close = self.skolemise(sigma, scheme)
        term = close(self.check(expression, rho))
        self.restore(mark)
        return term

    def infer(self, expression: syntax.Expression) -> tuple[Term, Type]:
        if isinstance(expression, _APPLICATIONS):
            return self._application(expression)
        type_ = self.guess(expression.patterns if isinstance(expression, syntax.Lambda) else ())
        return self.check(expression, type_), type_

    def guess(self, patterns: Sequence[syntax.Pattern]) -> Type:
        """The type to check a function against. Only a signature in a pattern can make an argument polymorphic."""
        if not any(isinstance(each, syntax.PAnnotated) for each in patterns):
            return self.meta()
        mark = self.mark()
        types = [
            self.open_type(each.type, STAR, binds=True) if isinstance(each, syntax.PAnnotated) else self.meta()
            for each in patterns
        ]
        self.restore(mark)
        return arrow(*types, self.meta())

    # Applications.

    def _checked_application(self, expression: syntax.Expression, expected: Type) -> Term:
        term, found = self._application(expression)
        return self.cast(term, found, expected, expression.at)

    def _application(self, head: syntax.Expression) -> tuple[Term, Type]:
        arguments: list[syntax.App | syntax.TypeApp] = []
        while True:
            if isinstance(head, (syntax.App, syntax.TypeApp)):
                arguments.append(head)
                head = head.function
            elif isinstance(head, syntax.Infix):
                head = self._resolved(head)
            elif isinstance(head, syntax.Var) and head.name == "$" and (function := self._dollar(head, arguments)):
                head = function
            else:
                break
        known = self._head(head)
        origin = Origin(self.names, head.at, f"`{unqualified(head.name)}`" if hasattr(head, "name") else "this")
        term, type_, inferred, levities = known.term, known.type, known.inferred, known.levities
        for node in reversed(arguments):
            if isinstance(node, syntax.App):
                term, type_ = self.instantiate(term, type_, origin)
                term, argument, type_ = self._as_function(term, type_, head.at)
                term, inferred, levities = Apply(term, self.check(node.argument, argument)), (), 0
            elif levities:
                levities -= 1
                if not isinstance(node.argument, ast.TWildcard):
                    self.open_type(node.argument, RUNTIME_REP)
                    self.unsupported(node.argument.at, "a choice of representation")
            else:
                term, type_, inferred = self._type_argument(term, type_, inferred, node.argument, origin)
        return self.instantiate(term, type_, origin)

    def _as_function(self, term: Term, type_: Type, at: int) -> tuple[Term, Type, Type]:
        """The term, cast to an arrow if need be, with its argument and result types."""
        argument, result, proof = self.split_function(type_, at, is_applied=True)
        if proof is not None:
            term = tree.Retyped(CastTerm(term, proof), arrow(argument, result))
        return term, argument, result

    def _dollar(self, head: syntax.Var, arguments: list[syntax.App | syntax.TypeApp]) -> syntax.Expression | None:
        """`f $ x` is typed as `f x`, so that the argument may be polymorphic."""
        if len(arguments) < 2 or "$" in self.values or not isinstance(arguments[-2], syntax.App):
            return None
        first = arguments[-1]
        if not isinstance(first, syntax.App) or self.resolve(head).name != wired.APPLY:
            return None
        arguments.pop()
        return first.argument

    def _resolved(self, chain: syntax.Infix) -> syntax.Expression:
        try:
            return fixity.resolve(chain.operands, chain.operators, self.fixity_of, _infix, chain.minuses, _negated)
        except fixity.FixityClash as clash:
            self.refuse_fixities(clash, chain.at)

    def _head(self, head: syntax.Expression) -> Known:
        if isinstance(head, syntax.Var):
            return self.variable(head)
        if isinstance(head, syntax.Con):
            shape = self.shape(head)
            return Known(shape.term(), shape.constructor.type, skipped(shape.constructor.visibilities))
        if isinstance(head, syntax.Annotated):
            scheme = self.checked_signature(head.type, "this signature")
            return Known(
                self.check_scheme(head.expression, scheme.type, scheme), scheme.type, skipped(scheme.visibilities)
            )
        if isinstance(head, syntax.Section):
            self._check_section(head)
            term, type_ = self.infer(sugar.section(head))
            if "PostfixOperators" not in self.extensions:  # The operator must take a second argument.
                term, argument, result = self._as_function(term, type_, head.at)
                type_ = arrow(argument, result)
            return Known(term, type_)
        return Known(*self.infer(head))

    def _check_section(self, node: syntax.Section) -> None:
        """`(* 1 + 2)` is refused, as `x * 1 + 2` is not `x * (1 + 2)`."""
        chain, operator = node.operand, node.operator
        if isinstance(chain, syntax.Infix) and chain.operators:
            start, end = (chain.operators[-1].at, operator.at) if node.is_left else (operator.at, chain.operators[0].at)
            if not self.names.has_open_parenthesis(start, end):
                gap = sugar.hidden(node.at, "x")[1]
                operands = (*chain.operands, gap) if node.is_left else (gap, *chain.operands)
                operators = (*chain.operators, operator) if node.is_left else (operator, *chain.operators)
                whole = self._resolved(syntax.Infix(node.at, operands, operators, {}))
                assert isinstance(whole, syntax.App) and isinstance(whole.function, syntax.App)
                if whole.function.function is not operator:
                    self.refuse(codes.MALFORMED, node.at, f"the operand of `{operator.name}` needs parentheses")

    @abstractmethod
    def checked_signature(self, node: ast.Type, what: str) -> Scheme: ...

    def _type_argument(
        self, term: Term, type_: Type, inferred: Sequence[bool], node: ast.Type, origin: Origin
    ) -> tuple[Term, Type, Sequence[bool]]:
        self.require(node.at, "a type application", "TypeApplications")
        while True:
            if isinstance(type_, App) and type_.head is FAT_ARROW:
                term = Apply(term, self.solver.want_dictionary(type_.args[0], origin, self.scope))
                type_ = type_.args[1]
            elif not isinstance(type_, Forall) or isinstance(type_.domain, Eq):
                hint = "only a variable of a written signature can be given"
                self.refuse(codes.MALFORMED, node.at, f"{origin.why} takes no further type argument", hint)
            elif inferred and inferred[0]:
                meta = Meta(type_.name, type_.domain, self.scope.level)
                term, type_, inferred = Apply(term, meta), instantiate(type_.body, (meta,)), inferred[1:]
            else:
                argument = self.open_type(node, type_.domain)
                if self.world.features(argument) & HAS_FORALL:
                    self.refuse(codes.MALFORMED, node.at, "a type argument cannot be polymorphic")
                return Apply(term, argument), instantiate(type_.body, (argument,)), inferred[1:]

    # Functions and cases.

    def function(self, clauses: Sequence[syntax.Clause], expected: Type, at: int, what: str) -> Term:
        arity = len(clauses[0].patterns) if clauses else 1
        for clause in clauses:
            if len(clause.patterns) != arity:
                self.refuse(codes.MALFORMED, clause.at, f"the equations of {what} have different numbers of arguments")
        mark = self.mark()
        layers: list[tuple[Wrapper, Local, Type, Coercion | None]] = []
        for _ in range(arity):
            rho, close = self.skolemise(expected)
            argument, expected, proof = self.split_function(rho, at, is_applied=False)
            layers.append((close, Local(UNNAMED), argument, proof))
        result, close = self.skolemise(expected)
        term = close(self._match([tree.Column(layer[1], layer[2]) for layer in layers], clauses, result, at, what))
        self.restore(mark)
        for close, variable, argument, proof in reversed(layers):
            term = Lam(variable, argument, term)
            term = close(term if proof is None else CastTerm(term, proof))
        return term

    def _match(
        self, columns: Sequence[tree.Column], clauses: Sequence[syntax.Clause], result: Type, at: int, what: str
    ) -> Term:
        failure = self.failing(at, what)
        if not clauses:
            return Case(columns[0].value, result, (Branch(None, (), failure(result)),))
        order = self.matching_order(clauses)
        columns = [columns[each] for each in order]
        rows, types = [], [column.type for column in columns]
        for clause in clauses:
            mark = self.mark()
            patterns = self.patterns([clause.patterns[each] for each in order], types)
            rows.append(tree.Row(patterns, *self.right_side(clause, result)))
            self.restore(mark)
        if not columns and rows[0].jump is None:
            return rows[0].body
        return tree.Match(columns, rows, result, lambda: failure(result))

    def matching_order(self, clauses: Sequence[syntax.Clause]) -> Sequence[int]:
        """Haskell matches from left to right. λ= has no such rule, so there what refines a type goes first."""
        positions = range(len(clauses[0].patterns))
        if not self.solver.setting.transparent:
            return positions
        return sorted(positions, key=lambda each: not any(self.refines(clause.patterns[each]) for clause in clauses))

    def right_side(self, clause: syntax.Clause, result: Type) -> tuple[Term, tree.Jump | None]:
        """The jump, if there is one, is taken when no guard holds."""
        bind = self.local_bindings(clause.where, result) if clause.where else None
        if clause.branches[0].guards:
            term, jump = self._guarded(clause.branches, result)
        else:
            term, jump = self.check(clause.branches[0].body, result), None
        return bind(term) if bind else term, jump

    def _guarded(self, branches: Sequence[syntax.Guarded], result: Type) -> tuple[Term, tree.Jump | None]:
        tried: list[tuple[tree.Jump, Term]] = []
        for guards, body in branches:
            mark, jump = self.mark(), tree.Jump()
            tests = [self._guard(guard, result, jump) for guard in guards]
            term = self.check(body, result)
            self.restore(mark)
            for test in reversed(tests):
                term = test(term)
            if not tried or tried[-1][0].uses:
                tried.append((jump, term))
        last, term = tried.pop()
        for jump, earlier in reversed(tried):
            term = tree.Attempt(jump, earlier, _constant(term), result)
        return term, last if last.uses else None

    def _guard(self, guard: syntax.Statement, result: Type, jump: tree.Jump) -> Wrapper:
        if isinstance(guard, syntax.LetStatement):
            return self.local_bindings(guard.declarations, result)
        if isinstance(guard, syntax.Bind):
            column = tree.Column(*self.infer(guard.expression))
            patterns = self.patterns([guard.pattern], [column.type])
            jump.take()
            return lambda body: tree.Match([column], [tree.Row(patterns, body)], result, _constant(jump))
        if (
            isinstance(guard, syntax.Var)
            and guard.name not in self.values
            and self.resolve(guard).name == wired.OTHERWISE
        ):
            return lambda body: body
        condition = self._condition(guard)
        jump.take()
        return lambda body: _branching(condition, body, jump, result)

    def _condition(self, expression: syntax.Expression) -> Term:
        self.world.declare(wired.BOOL)
        return self.check(expression, wired.BOOL)

    def _lambda(self, node: syntax.Lambda, expected: Type) -> Term:
        return self.function([sugar.clause(node.at, node.patterns, node.body)], expected, node.at, "a lambda")

    def _case(self, node: syntax.Case, expected: Type) -> Term:
        if not node.alternatives:
            self.require(node.at, "a case with no alternatives", "EmptyCase")
        if node.scrutinee is None:
            self.require(node.at, "`\\case`", "LambdaCase")
            return self.function(node.alternatives, expected, node.at, "a case")
        return self._match([tree.Column(*self.infer(node.scrutinee))], node.alternatives, expected, node.at, "a case")

    def _if(self, node: syntax.If, expected: Type) -> Term:
        condition = self._condition(node.condition)
        return _branching(condition, self.check(node.then, expected), self.check(node.otherwise, expected), expected)

    def _multi_if(self, node: syntax.MultiIf, expected: Type) -> Term:
        self.require(node.at, "a multi-way `if`", "MultiWayIf")
        return self._match([], [syntax.Clause(node.at, (), node.branches, ())], expected, node.at, "a multi-way if")

    def _let(self, node: syntax.Let, expected: Type) -> Term:
        mark = self.mark()
        term = self.local_bindings(node.declarations, expected)(self.check(node.body, expected))
        self.restore(mark)
        return term

    # Data.

    def _literal_value(self, node: syntax.Lit, expected: Type) -> Term:
        if node.sort == "char":
            return self.cast(Literal(node.value), CHAR, expected, node.at)
        if node.sort == "string":
            if "OverloadedStrings" in self.extensions:
                self.unsupported(node.at, "an overloaded string")
            return self.cast(self.globals.string(str(node.value)), wired.STRING, expected, node.at)
        if isinstance(node.value, str):
            return self.check(sugar.fraction(node, *self._ratio(node.value, node.at)), expected)
        if shallow(expected) is INT:
            return Literal(wrapped(node.value))
        self.world.declare(wired.NUM)
        type_ = self.meta(name="a") if self.world.features(expected) & HAS_FORALL else expected
        dictionary = self.solver.want_dictionary(
            App(wired.NUM, (type_,)), Origin(self.names, node.at, "a literal"), self.scope
        )
        return self.cast(self.globals.integer(node.value, type_, dictionary), type_, expected, node.at)

    def _ratio(self, spelling: str, at: int) -> tuple[int, int]:
        from decimal import Decimal, InvalidOperation

        try:
            number = Decimal(spelling.replace("_", ""))
        except InvalidOperation:
            self.unsupported(at, "this form of literal")
        if abs(number.adjusted()) > MOST_EXPONENT:
            self.unsupported(at, "so large an exponent")
        return number.as_integer_ratio()

    def _tuple(self, node: syntax.Tuple, expected: Type) -> Term:
        items = [each for each in node.items if each is not None]
        if len(items) < len(node.items):
            self.require(node.at, "a tuple section", "TupleSections")
            return self.check(sugar.tuple_section(node), expected)
        name, known, proof = (
            self.shape(sugar.constructor(node.at, tuple_type(len(items)))).name,
            shallow(expected),
            None,
        )
        if not (isinstance(known, App) and known.head is Con(name)):
            known = App(Con(name), tuple([self.meta() for _ in items]))
            proof = self.equate(known, expected, node.at)
        term = call(Construct(name), *known.args, *[self.check(item, type_) for item, type_ in zip(items, known.args)])
        return term if proof is None else CastTerm(term, proof)

    def _list(self, node: syntax.List, expected: Type) -> Term:
        if "OverloadedLists" in self.extensions:
            self.unsupported(node.at, "an overloaded list")
        type_, proof = self.list_item(expected, node.at)
        term = wired.list_term(type_, [self.check(each, type_) for each in node.items])
        return term if proof is None else CastTerm(term, proof)

    def _record_value(self, node: syntax.Record, expected: Type) -> Term:
        subject = node.subject
        self.check_record_syntax(node, [each.field.at == each.value.at for each in node.fields])
        return self.check(
            self._construction(node, subject) if isinstance(subject, syntax.Con) else self._update(node), expected
        )

    def _construction(self, node: syntax.Record, name: syntax.Con) -> syntax.Expression:
        shape, fields = self.shape(name), [each.field for each in node.fields]
        values = dict(zip(self.field_positions(shape, fields), [each.value for each in node.fields]))
        for position, label in self.wildcard_fields(name, fields).items() if node.wildcard else ():
            if label in self.values:
                values[position] = syntax.Var(node.at, label)
        for position, is_strict in enumerate(shape.constructor.strict):
            if position not in values:
                if is_strict:
                    self.refuse(codes.MALFORMED, node.at, f"a strict field of `{name.name}` is not given")
                message = syntax.Lit(node.at, "string", f"a field of `{name.name}` was not given")
                values[position] = sugar.applied(node.at, "GHC.Err.errorWithoutStackTrace", message)
        return sugar.applied(node.at, name, *[values[position] for position in range(len(values))])

    def _update(self, node: syntax.Record) -> syntax.Expression:
        """A case with a branch for each constructor that has all the fields."""
        at, names = node.at, [self.resolve(each.field).name for each in node.fields]
        if not names or node.wildcard:
            self.refuse(codes.MALFORMED, at, "an update must name its fields")
        shapes = [each for each in self.globals.having_field(names[0]) if set(names) <= set(each.constructor.fields)]
        if not shapes:
            self.refuse(codes.MALFORMED, at, "no constructor has all these fields")
        alternatives = []
        for shape in shapes:
            old = [sugar.hidden(at, unqualified(each)) for each in shape.constructor.fields]
            values: list[syntax.Expression] = [variable for _, variable in old]
            for position, field in zip(self.field_positions(shape, [each.field for each in node.fields]), node.fields):
                if not shape.fields[position].free <= shape.result.free:
                    self.refuse(codes.MALFORMED, field.field.at, f"`{field.field.name}` has an existential type")
                values[position] = field.value
            name = sugar.constructor(at, shape.name)
            pattern = syntax.PCon(at, name, tuple([pattern for pattern, _ in old]))
            alternatives.append(sugar.clause(at, [pattern], sugar.applied(at, name, *values)))
        return syntax.Case(at, node.subject, tuple(alternatives))

    # Sugar.

    def _do(self, node: syntax.Do, expected: Type) -> Term:
        last = node.statements[-1] if node.statements else None
        if last is None or isinstance(last, (syntax.Bind, syntax.LetStatement)):
            self.refuse(codes.MALFORMED, node.at, "a `do` block must end in an expression")
        return self.check(sugar.do_block(node.statements[:-1], last, self.may_fail), expected)

    def _comprehension(self, node: syntax.Comprehension, expected: Type) -> Term:
        return self.check(sugar.comprehension(node), expected)

    def _range(self, node: syntax.Range, expected: Type) -> Term:
        return self.check(sugar.enumeration(node), expected)

    def _unsupported(self, node: syntax.Unsupported, expected: Type) -> Term:
        self.unsupported(node.at, node.what)

    _RULES: ClassVar[dict[type, Callable[[Any, Any, Type], Term]]] = {
        syntax.Var: _checked_application,
        syntax.Con: _checked_application,
        syntax.App: _checked_application,
        syntax.TypeApp: _checked_application,
        syntax.Infix: _checked_application,
        syntax.Section: _checked_application,
        syntax.Annotated: _checked_application,
        syntax.Lit: _literal_value,
        syntax.Lambda: _lambda,
        syntax.Let: _let,
        syntax.If: _if,
        syntax.MultiIf: _multi_if,
        syntax.Case: _case,
        syntax.Do: _do,
        syntax.Tuple: _tuple,
        syntax.List: _list,
        syntax.Range: _range,
        syntax.Comprehension: _comprehension,
        syntax.Record: _record_value,
        syntax.Unsupported: _unsupported,
    }


_APPLICATIONS = (syntax.Var, syntax.Con, syntax.App, syntax.TypeApp, syntax.Infix, syntax.Section, syntax.Annotated)


def _infix(operator: syntax.Var | syntax.Con, left: syntax.Expression, right: syntax.Expression) -> syntax.Expression:
    return sugar.applied(left.at, operator, left, right)


def _negated(at: int, operand: syntax.Expression) -> syntax.Expression:
    return sugar.applied(at, "GHC.Num.negate", operand)


def _constant(term: Term) -> Callable[[], Term]:
    return lambda: term


def _branching(condition: Term, yes: Term, no: Term, type_: Type) -> Term:
    return Case(condition, type_, (Branch(Construct(wired.TRUE), (), yes), Branch(Construct(wired.FALSE), (), no)))
