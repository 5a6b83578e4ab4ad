"""Tokens to a syntax tree, by recursive descent.

Sums and products are flat, so that only brackets make the tree deep. Keywords are known by their
place and in any case.
"""

from __future__ import annotations

import enum
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .tokens import END_OF_TEXT, LineError, Tokens

DEEPEST_NESTING = 64

_RELATIONS = frozenset({"=", "==", "<=", ">=", "<", ">", "in"})
_SECTIONS = frozenset({"constants", "variables", "function", "minimize", "constraints"})
_KEYWORDS = _SECTIONS | {"end", "for", "return", END_OF_TEXT}


class Kind(enum.IntEnum):
    """Each comment gives a node's `text` and then its `children`."""

    NUMBER = enum.auto()  # the literal
    NAME = enum.auto()  # the name
    CHAIN = enum.auto()  # a sign between each two operands, which apply from the left
    NEGATION = enum.auto()  # the operand
    TRANSPOSE = enum.auto()  # the operand
    APPLY = enum.auto()  # "(" or "["; what is called or indexed, then the arguments
    SLICE = enum.auto()  # first and last, or nothing for all
    VECTOR = enum.auto()  # "," or ";"; the entries
    INTERVAL = enum.auto()  # "[" with lower and upper, or "<" with centre and radius
    SUM = enum.auto()  # the counter; first, last, term
    RELATION = enum.auto()  # the sign; both sides
    LOOP = enum.auto()  # the counter; first, last, then the statements
    DECLARATION = enum.auto()  # the name; a VECTOR of its sizes, then its value if it has one
    FUNCTION = enum.auto()  # the name; a VECTOR of DECLARATIONs, then assignments, then the result


class Node(NamedTuple):
    kind: Kind
    line: int
    text: str = ""
    children: Sequence[Node] = ()
    weight: int = 0  # of a loop, sum or function: the tokens in one pass, called functions included


class Program(NamedTuple):
    declarations: list[tuple[str, Node]]  # each with the keyword of its section
    statements: list[Node]


class Parser:
    def __init__(self, tokens: Tokens) -> None:
        self._texts, self._lines = tokens
        self._at = 0
        self._depth = 0
        self._function_weights: dict[str, int] = {}
        self._called = 0

    def program(self) -> Program:
        declarations: list[tuple[str, Node]] = []
        while (section := self._word()) != "constraints":
            if section == "minimize":
                raise self._error("'minimize' makes this an optimisation problem. Remove it.")
            if section not in _SECTIONS:
                raise self._expected("'Constraints'" if declarations else "'Variables'")
            self._at += 1
            nodes = [self._function()] if section == "function" else self._declarations()
            declarations += [(section, node) for node in nodes]
        if not any(section == "variables" for section, _ in declarations):
            raise self._error("no variable is declared before 'Constraints'.")
        self._at += 1
        statements = self._statements()
        while self._accept(";"):
            pass
        if self._word() != END_OF_TEXT:
            raise self._expected("nothing after the last 'end'")
        return Program(declarations, statements)

    def _declarations(self) -> list[Node]:
        nodes = []
        while self._word() not in _KEYWORDS:
            self._accept("*")  # marks a constant that a C++ program may change
            nodes.append(self._declaration())
            if not (self._accept(";") or self._accept(",") or self._word() in _KEYWORDS):
                raise self._expected("';'")
        return nodes

    def _declaration(self) -> Node:
        line, name = self._lines[self._at], self._name()
        sizes: list[Node] = []
        while len(sizes) < 2 and self._accept("["):
            sizes.append(self._expression())
            self._require("]")
        value = [self._expression()] if self._accept("in") or self._accept("=") else []
        return Node(Kind.DECLARATION, line, name, [Node(Kind.VECTOR, line, ",", sizes), *value])

    def _function(self) -> Node:
        line, name, start = self._lines[self._at], self._name(), self._weight()
        self._require("(")
        body = [Node(Kind.VECTOR, line, ",", self._listed(self._declaration, ","))]
        self._require(")")
        while not self._accept("return"):
            if self._word() in _KEYWORDS:
                raise self._expected("'return'")
            local_line, local = self._lines[self._at], self._name()
            self._require("=")
            body.append(Node(Kind.DECLARATION, local_line, local, [self._expression()]))
            self._require(";")
        body.append(self._expression())
        self._accept(";")
        self._require("end")
        self._function_weights[name] = weight = self._weight() - start
        return Node(Kind.FUNCTION, line, name, body, weight)

    def _statements(self) -> list[Node]:
        """Up to and including an 'end'."""
        nodes = []
        while not self._accept("end"):
            if self._word() == END_OF_TEXT:
                raise self._expected("'end'")
            if self._accept("for"):
                nodes.append(self._loop())
            elif not self._accept(";"):
                nodes.append(self._relation())
                if nodes[-1].kind is not Kind.RELATION:
                    if nodes[-1].children and nodes[-1].children[0].text == "integer":
                        raise self._error("integer variables are not supported.")
                    raise self._expected("an operator, or one of =, <=, >=, <, > and 'in'")
                if self._word() != "end":
                    self._require(";")
        return nodes

    def _loop(self) -> Node:
        line = self._lines[self._at]
        self._enter()
        counter, ends = self._counter()
        self._require(";")
        start = self._weight()
        body = self._statements()
        self._depth -= 1
        return Node(Kind.LOOP, line, counter, [*ends, *body], self._weight() - start)

    def _counter(self) -> tuple[str, list[Node]]:
        name = self._name()
        self._require("=")
        first = self._expression()
        self._require(":")
        return name, [first, self._expression()]

    def _relation(self) -> Node:
        left, sign = self._expression(), self._word()
        if sign not in _RELATIONS:
            return left
        self._at += 1
        return Node(Kind.RELATION, left.line, sign.replace("==", "="), [left, self._expression()])

    def _expression(self) -> Node:
        self._enter()
        texts, signs, terms = self._texts, [], [self._product()]
        while texts[self._at] in ("+", "-"):
            signs.append(texts[self._at])
            self._at += 1
            terms.append(self._product())
        self._depth -= 1
        return _chain(signs, terms)

    def _product(self) -> Node:
        texts, signs, factors = self._texts, [], [self._power()]
        while texts[self._at] in ("*", "/"):
            signs.append(texts[self._at])
            self._at += 1
            factors.append(self._power())
        return _chain(signs, factors)

    def _power(self) -> Node:
        is_negative, operands = self._signs(), [self._operand()]
        while self._texts[self._at] == "^":
            self._at += 1
            operands.append(_signed(self._signs(), self._operand()))
        return _signed(is_negative, _chain("^" * (len(operands) - 1), operands))

    def _signs(self) -> bool:
        is_negative = False
        while (sign := self._texts[self._at]) in ("+", "-"):
            is_negative ^= sign == "-"
            self._at += 1
        return is_negative

    def _operand(self) -> Node:
        node, depth = self._primary(), self._depth
        while (sign := self._texts[self._at]) in ("(", "[", "'"):
            if node.kind not in (Kind.NAME, Kind.NUMBER):
                self._enter()
            self._at += 1
            if sign == "'":
                node = Node(Kind.TRANSPOSE, node.line, "", [node])
            else:
                arguments = self._listed(self._argument, ",")
                node = Node(Kind.APPLY, node.line, sign, [node, *arguments])
                self._require(")" if sign == "(" else "]")
        self._depth = depth
        return node

    def _argument(self) -> Node:
        if self._accept(":"):
            return Node(Kind.SLICE, self._lines[self._at])
        first = self._expression()
        if self._accept(":"):
            return Node(Kind.SLICE, first.line, "", [first, self._expression()])
        return first

    def _primary(self) -> Node:
        text, line = self._texts[self._at], self._lines[self._at]
        if text and text[0] in "0123456789.#" and text not in ".#":
            self._at += 1
            return Node(Kind.NUMBER, line, text)
        if text in ("(", "[", "<"):
            self._at += 1
            return self._group(line) if text == "(" else self._interval(line, text)
        name = self._name("a number, a name or '('")
        if name.lower() == "sum" and self._texts[self._at : self._at + 3 : 2] == ["(", "="]:
            return self._sum(line)
        self._called += self._function_weights.get(name, 0)
        return Node(Kind.NAME, line, name)

    def _group(self, line: int) -> Node:
        node, separator = self._relation(), self._texts[self._at]
        if separator in (",", ";") and node.kind is not Kind.RELATION:
            self._at += 1
            others = self._listed(self._expression, separator)
            node = Node(Kind.VECTOR, line, separator, [node, *others])
        if not self._accept(")"):
            raise self._expected(f"')' to close the bracket of line {line}")
        return node

    def _interval(self, line: int, bracket: str) -> Node:
        first = self._expression()
        self._require(",")
        second = self._expression()
        self._require("]" if bracket == "[" else ">")
        return Node(Kind.INTERVAL, line, bracket, [first, second])

    def _sum(self, line: int) -> Node:
        self._require("(")
        counter, ends = self._counter()
        self._require(",")
        start, term = self._weight(), self._expression()
        self._require(")")
        return Node(Kind.SUM, line, counter, [*ends, term], self._weight() - start)

    def _listed(self, item: Callable[[], Node], separator: str) -> list[Node]:
        nodes = [item()]
        while self._accept(separator):
            nodes.append(item())
        return nodes

    def _name(self, wanted: str = "a name") -> str:
        text = self._texts[self._at]
        if not text.isidentifier() or text.lower() in _KEYWORDS:
            raise self._expected(wanted)
        self._at += 1
        return text

    def _word(self) -> str:
        return self._texts[self._at].lower()

    def _weight(self) -> int:
        return self._at + self._called

    def _accept(self, word: str) -> bool:
        is_there = self._texts[self._at].lower() == word
        self._at += is_there
        return is_there

    def _require(self, word: str) -> None:
        if not self._accept(word):
            raise self._expected(f"'{word}'")

    def _enter(self) -> None:
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            raise self._error(f"the nesting is deeper than the limit of {DEEPEST_NESTING}.")

    def _expected(self, what: str) -> LineError:
        text, before = self._texts[self._at], max(self._at - 1, 0)
        found = repr(text[:30]) if text else "the end of the text"
        after = f" after {self._texts[before][:30]!r}" if self._at else ""
        if self._lines[before] < self._lines[self._at]:
            after += f" of line {self._lines[before]}"
        return self._error(f"expected {what}{after}, but found {found}.")

    def _error(self, cause: str) -> LineError:
        return LineError(self._lines[self._at], cause)


def _chain(signs: Sequence[str], operands: list[Node]) -> Node:
    return Node(Kind.CHAIN, operands[0].line, "".join(signs), operands) if signs else operands[0]


def _signed(is_negative: bool, node: Node) -> Node:
    return Node(Kind.NEGATION, node.line, "", [node]) if is_negative else node
