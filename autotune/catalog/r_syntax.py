"""Parsing the plain R that irace's files hold. It gives a tree, and nothing is ever run as code."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from autotune.errors import InputError

STRING = r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'"""
TOKEN = re.compile(
    rf"""(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?L?) | (?P<string>{STRING})
    | (?P<name>(?:[^\W\d]|\.)[\w.]*|`[^`]+`) | (?P<sign>%[^%\s]*%|[<>=!]=|&&|\|\||\*\*|\S)""",
    re.VERBOSE,
)
ESCAPES = {"n": "\n", "t": "\t"}
SYNONYMS = {"&&": "&", "||": "|", "**": "^"}
LEVELS = ("|", "&", "", "== != < <= > >=", "+ -", "* /", "%in% %% %/%", ":", "", "^")  # the last binds most
BINDING = {sign: level for level, signs in enumerate(LEVELS) for sign in signs.split()}
PREFIX_BINDING = {"!": 2, "-": 8, "+": 8}
MAX_DEPTH = 150  # of brackets and signs; a flat row of terms may have any length


class Node(NamedTuple):
    kind: str  # constant, name or call
    value: Any  # the constant, the name, or the name of the function or the operator
    arguments: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        """Each call before its arguments. It does not recurse, as a sum is as deep as it is long."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.arguments)


def parse(text: str) -> Node:
    return _Parser(text).whole()


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = [(str(found.lastgroup), found[0]) for found in TOKEN.finditer(text)][::-1]

    def whole(self) -> Node:
        node = self._expression(0, 0)
        if self._tokens:
            raise InputError(f"{self._next} is out of place")
        return node

    @property
    def _next(self) -> str:
        word = self._tokens[-1][1] if self._tokens else ""
        return SYNONYMS.get(word, word)

    def _take(self, sign: str) -> None:
        if self._next != sign:
            raise InputError(f"{sign} is missing" + f" before {self._next}" * bool(self._next))
        self._tokens.pop()

    def _expression(self, least: int, depth: int) -> Node:
        node = self._operand(depth + 1)
        while BINDING.get(sign := self._next, -1) >= least:
            self._tokens.pop()
            node = Node("call", sign, (node, self._expression(BINDING[sign] + (sign != "^"), depth + 1)))
        return node

    def _operand(self, depth: int) -> Node:
        if depth > MAX_DEPTH or not self._tokens:
            raise InputError("it is nested too deeply" if self._tokens else "it ends too early")
        kind, word = self._tokens.pop()
        if kind == "number":
            return Node("constant", float(word.rstrip("L")))
        if kind == "string":
            return Node("constant", re.sub(r"\\(.)", lambda m: ESCAPES.get(m[1], m[1]), word[1:-1]))
        if kind == "name" and self._next == "(":
            return Node("call", word, self._arguments(depth))
        if kind == "name":
            return Node("name", word.strip("`"))
        if word in PREFIX_BINDING:
            return Node("call", word, (self._expression(PREFIX_BINDING[word], depth),))
        if word != "(":
            raise InputError(f"{word} is out of place")
        node = self._expression(0, depth)
        self._take(")")
        return node

    def _arguments(self, depth: int) -> tuple[Node, ...]:
        self._take("(")
        arguments = []
        while self._next != ")":
            arguments.append(self._expression(0, depth))
            if self._next != ",":
                break
            self._take(",")
        self._take(")")
        return tuple(arguments)
