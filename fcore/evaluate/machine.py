"""A lazy machine for erased terms. Its stack is a list, so a program may recurse as deep as memory allows.

A value is an `int`, a `str` (a character), a tuple (a constructor's name, then its fields), a
`Function` or a `Generic`. A thunk is a list: `[code, captured]`, and later `[None, value]`.
"""

import sys
from typing import Any

from fcore.evaluate.values import (
    AssumedError,
    Constructed,
    LimitError,
    NoValueError,
    RaisedError,
    Shape,
    StuckError,
)

MOST_STEPS = 20_000_000
"""The default fuel. A step is one instruction."""
MOST_OBJECTS = 8_000_000
"""How many objects a run may keep alive: about 600 MB."""
_STEPS_BETWEEN_CHECKS = 200_000

Code = tuple[Any, ...]
"""An operation, then its operands. A maker is a function from the frame to a value or a thunk."""

VARIABLE = 0  # slot
MAKE = 1  # maker
CALL = 2  # the function's code, the arguments' makers
CASE = 3  # the scrutinee's code, the first free slot, branches by constructor or literal, the default
LET = 4  # the first free slot, maker, body
PRIMITIVE = 5  # the first operand's code, the second's or None, the function
INSTANTIATE = 6  # code
LET_REC = 7  # the first free slot, (code, capture) for each binding, body
GLOBAL = 8  # a function that compiles the definition
RAISE = 9  # the message's maker
ASSUMED = 10  # name
BLACK_HOLE = 11
_UPDATE, _SECOND_OPERAND = 12, 13  # These two occur only on the stack.

_BEING_EVALUATED: Code = (BLACK_HOLE,)


class Function:
    """Its frame is `captured`, then `arity` arguments. A partial application captures its arguments."""

    __slots__ = ("arity", "captured", "code")

    def __init__(self, arity: int, code: Code, captured: tuple[Any, ...]) -> None:
        self.arity, self.code, self.captured = arity, code, captured


class Generic:
    """`/\\a. e` is a value even where `e` is none. Unless `e` is a function, this is what remains of it."""

    __slots__ = ("body",)

    def __init__(self, body: Any) -> None:
        self.body = body


class Machine:
    def __init__(self, fuel: int | None = None) -> None:
        self._fuel = MOST_STEPS if fuel is None else fuel
        self._granted = 0
        self._left = 0
        self._most_objects = sys.getallocatedblocks() + MOST_OBJECTS

    def observe(self, delayed: Any) -> Shape:
        value = self._force(delayed)
        if type(value) is tuple:
            return Constructed(value[0], value[1:])
        return value if isinstance(value, (int, str)) else None

    def _grant_steps(self) -> int:
        if self._granted >= self._fuel:
            raise LimitError(f"evaluation did not end within {self._fuel:,} steps", is_fuel=True)
        if self._granted and sys.getallocatedblocks() > self._most_objects:
            raise LimitError(f"evaluation holds more than {MOST_OBJECTS:,} objects")
        steps = min(_STEPS_BETWEEN_CHECKS, self._fuel - self._granted)
        self._granted += steps
        return steps

    def _force(self, value: Any) -> Any:
        """One long loop, since a call for each instruction would double the time."""
        stack: list[Any] = []
        code: Code
        left = self._left
        try:
            while True:
                # Hands `value` to the stack, until there is code to run.
                while True:
                    kind = type(value)
                    if kind is list:
                        if value[0] is not None:
                            stack.append((_UPDATE, value))
                            code, frame = value[0], [*value[1]]
                            value[:] = _BEING_EVALUATED, ()
                            break
                        value = value[1]
                        kind = type(value)
                    if not stack:
                        return value
                    top = stack.pop()
                    operation = top[0]
                    if operation == _UPDATE:
                        top[1][:] = None, value
                    elif kind is Generic and (operation != CASE or top[1][3]):
                        if operation != INSTANTIATE:
                            stack.append(top)
                        value = value.body
                    elif operation == CASE:
                        _, case, frame = top
                        code = case[3].get(value[0] if kind is tuple else value)
                        if code is None:
                            code = case[4]
                            if code is None:
                                raise StuckError("a case has no branch for its value")
                        elif kind is tuple:
                            frame[case[2] :] = value[1:]
                        break
                    elif operation == CALL:
                        if kind is not Function:
                            raise StuckError("a value is applied, but it is no function")
                        args, arity = top[1], value.arity
                        if len(args) < arity:
                            value = Function(arity - len(args), value.code, (*value.captured, *args))
                            continue
                        if len(args) > arity:
                            stack.append((CALL, args[arity:]))
                            del args[arity:]
                        code, frame = value.code, [*value.captured, *args]
                        break
                    elif operation == PRIMITIVE:
                        _, primitive, frame = top
                        if primitive[2] is not None:
                            stack.append((_SECOND_OPERAND, primitive[3], value))
                            code = primitive[2]
                            break
                        value = primitive[3](value)
                    elif operation == _SECOND_OPERAND:
                        value = top[1](top[2], value)

                # Runs `code`, until there is a value.
                while True:
                    if not left:
                        left = self._grant_steps()
                    left -= 1
                    operation = code[0]
                    if operation == VARIABLE:
                        value = frame[code[1]]
                        break
                    if operation == MAKE:
                        value = code[1](frame)
                        break
                    if operation == CALL:
                        stack.append((CALL, [make(frame) for make in code[2]]))
                        code = code[1]
                    elif operation == CASE or operation == PRIMITIVE:  # noqa: SIM109 (a tuple would be built each time)
                        stack.append((operation, code, frame))
                        code = code[1]
                    elif operation == LET:
                        frame[code[1] :] = (code[2](frame),)
                        code = code[3]
                    elif operation == INSTANTIATE:
                        stack.append(code)
                        code = code[1]
                    else:
                        code = _run_seldom(code, frame)
        finally:
            self._left = left


def _run_seldom(code: Code, frame: list[Any]) -> Code:
    operation = code[0]
    if operation == LET_REC:
        thunks = frame[code[1] :] = [[body, ()] for body, _ in code[2]]
        for thunk, (_, capture) in zip(thunks, code[2]):
            thunk[1] = capture(frame)
        return code[3]  # type: ignore[no-any-return]
    if operation == GLOBAL:
        return code[1]()  # type: ignore[no-any-return]
    if operation == RAISE:
        raise RaisedError(code[1](frame))
    if operation == ASSUMED:
        raise AssumedError(code[1])
    raise NoValueError("<<loop>>: a value is needed to compute itself")
