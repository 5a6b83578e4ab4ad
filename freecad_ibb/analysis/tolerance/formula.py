"""Parses the formula of a watched result into a small tree. Nothing is ever evaluated as Python.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom ["^" signed]
atom    = number [unit] | name | function "(" sum {"," sum} ")" | "(" sum ")"
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from ... import quantities
from ...errors import Error

LONGEST_FORMULA = 4000
DEEPEST_NESTING = 40

_NAME = r"[^\W\d]\w*(?:\.\w+)*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?)"
    rf"|(?P<name>{_NAME})|<<(?P<quoted>.+?)>>|(?P<mark>\*\*|[-+*/^(),;°\"'])"
)
_SAME_MARKS = {"**": "^", ";": ","}
_TYPOGRAPHY = str.maketrans("−–×·÷", "--**/")
# These take points, so many of them.
POINT_FUNCTIONS = {"x": (1,), "y": (1,), "z": (1,), "distance": (2,), "angle": (3, 4)}


class Node(NamedTuple):
    kind: str  # "number", "name", "point", "call", "sum", "product", "power"
    text: str = ""  # the unit, the name, the function, or one operator for each operand
    operands: tuple[Node, ...] = ()
    value: Fraction = Fraction(0)


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


def parse(formula: str) -> Node:
    return _Parser(formula).whole()


def names(node: Node) -> Iterator[Node]:
    """Each mention of a value or a point."""
    if node.kind in ("name", "point"):
        yield node
    for operand in node.operands:
        yield from names(operand)


def quoted(name: str) -> str:
    """The name as a formula must write it."""
    return name if re.fullmatch(_NAME, name) else f"<<{name}>>"


def renamed(formula: str, new_names: Mapping[str, str]) -> str:
    parser = _Parser(formula)
    parser.whole()
    for token in reversed(parser.mentions):
        name = quoted(new_names.get(token.text, token.text))
        formula = formula[: token.start] + name + formula[token.end :]
    return formula


def _tokens(formula: str) -> list[_Token]:
    if len(formula) > LONGEST_FORMULA:
        raise Error(f"A formula may have up to {LONGEST_FORMULA} characters, not {len(formula)}.")
    text, found, start = formula.translate(_TYPOGRAPHY), [], 0
    while (start := len(text) - len(text[start:].lstrip())) < len(text):
        match = _TOKEN.match(text, start)
        if match is None or match.lastgroup is None:
            raise Error(f"A formula cannot contain {text[start]!r} (character {start + 1}).")
        kind = match.lastgroup
        word = formula[slice(*match.span(kind))] if kind == "quoted" else match[kind]
        word = _SAME_MARKS.get(word, word) if kind == "mark" else word
        found.append(_Token(kind, word, start, match.end()))
        start = match.end()
    return [*found, _Token("end", "", start, start)]


class _Parser:
    def __init__(self, formula: str) -> None:
        self._pending = _tokens(formula)[::-1]
        self._depth = 0
        self.mentions: list[_Token] = []

    def whole(self) -> Node:
        node = self._sum()
        if self._pending[-1].kind != "end":
            raise self._expected("an operator")
        return node

    def _take(self, *marks: str) -> str:
        token = self._pending[-1]
        return self._pending.pop().text if token.kind == "mark" and token.text in marks else ""

    def _expected(self, what: str) -> Error:
        token = self._pending[-1]
        if token.kind == "end":
            return Error(f"The formula ends where it needs {what}.")
        hint = " Write decimals with a point." if token.text == "," else ""
        return Error(
            f"The formula has {token.text!r} where it needs {what} "
            f"(character {token.start + 1}).{hint}"
        )

    def _sum(self) -> Node:
        operators, operands = "+", [self._product()]
        while operator := self._take("+", "-"):
            operators += operator
            operands.append(self._product())
        return Node("sum", operators, tuple(operands)) if len(operands) > 1 else operands[0]

    def _product(self) -> Node:
        operators, operands = "*", [self._signed()]
        while operator := self._take("*", "/"):
            operators += operator
            operands.append(self._signed())
        return Node("product", operators, tuple(operands)) if len(operands) > 1 else operands[0]

    def _signed(self) -> Node:
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            raise Error(f"A formula may be nested {DEEPEST_NESTING} deep at most.")
        if sign := self._take("+", "-"):
            node = Node("sum", sign, (self._signed(),))
        else:
            node = self._atom()
            if self._take("^"):
                node = Node("power", "", (node, self._signed()))
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        if self._take("("):
            return self._closed(self._sum())
        if self._pending[-1].kind in ("mark", "end"):
            raise self._expected("a number or a name")
        token = self._pending.pop()
        if token.kind == "number":
            if len(token.text) > quantities.LONGEST_TEXT:
                raise Error(f"A number may have up to {quantities.LONGEST_TEXT} characters.")
            following = self._pending[-1]
            has_unit = following.kind != "quoted" and following.text in quantities.UNITS
            unit = self._pending.pop().text if has_unit else ""
            return Node("number", unit, value=Fraction(token.text))
        if token.kind == "name" and self._take("("):
            return self._call(token.text)
        self.mentions.append(token)
        return Node("name", token.text)

    def _call(self, function: str) -> Node:
        operands = [self._sum()]
        while self._take(","):
            operands.append(self._sum())
        if function in POINT_FUNCTIONS:
            counts = POINT_FUNCTIONS[function]
            if len(operands) not in counts or any(each.kind != "name" for each in operands):
                wanted = " or ".join(map(str, counts))
                raise Error(f"{function}() takes the name of {wanted} point(s), such as Vertex1.")
            operands = [each._replace(kind="point") for each in operands]
        return self._closed(Node("call", function, tuple(operands)))

    def _closed(self, node: Node) -> Node:
        if not self._take(")"):
            raise self._expected("')'")
        return node
