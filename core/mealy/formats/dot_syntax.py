"""Parses Graphviz's DOT language into nodes and edges, each edge with its line.

pydot is not used because it takes over a second on a machine of 150 transitions, and cannot say on
which line a label is wrong.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple, TypeAlias

from core.errors import InputError
from core.tables.exact import quote

_MOST_EDGES = 1_000_000
_MOST_TOKENS = 20 * _MOST_EDGES
_DEEPEST = 50
_TOKEN = re.compile(
    r"""
      (?P<skip>   \s+ | //[^\n]* | \#[^\n]* | /\*.*?\*/ )
    | (?P<quoted> "(?:[^"\\]++|\\.)*+" )
    | (?P<mark>   -> | -- | [][{}=;,:+<] )
    | (?P<word>   -?[\w.\x80-\U0010ffff]+ )
    """,
    re.VERBOSE | re.DOTALL,
)
_CONTINUED = re.compile(r"(\\\\)|\\\n")
_ANGLE = re.compile("[<>]")
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}


class Html(str):
    """Text that stood in angle brackets."""


#: Keys are in lower case. Values keep their backslashes, which mean something only in a label.
Attributes: TypeAlias = dict[str, str]


class GraphEdge(NamedTuple):
    source: str
    target: str
    attributes: Attributes
    line: int


@dataclass(frozen=True)
class Graph:
    attributes: Attributes = field(default_factory=dict)
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[GraphEdge] = field(default_factory=list)


def parse(text: str, name: str) -> Graph:
    """The one directed graph in `text`, which messages call `name`.

    >>> parse("digraph { a -> b [Label=x] }", "a.dot").edges
    [GraphEdge(source='a', target='b', attributes={'label': 'x'}, line=1)]
    """
    return _Parser(text, name).read()


class _Token(NamedTuple):
    #: ``"id"``, ``"end"``, a keyword or a mark.
    kind: str
    text: str
    line: int


def _tokens(text: str, name: str) -> Iterator[_Token]:
    at, line = 0, 1
    for _ in range(_MOST_TOKENS):
        if at == len(text):
            yield _Token("end", "", line)
            return
        if not (found := _TOKEN.match(text, at)):
            is_open = text.startswith(('"', "/*"), at)
            problem = "is never closed" if is_open else "is not DOT; put names in double quotes"
            piece = text[at : at + 30].partition("\n")[0]
            raise InputError(f"{name}, line {line}: {quote(piece)} {problem}")
        piece, end = found[0], found.end()
        if piece == "<":
            end = _end_of_html(text, at, f"{name}, line {line}")
            yield _Token("id", Html(text[at + 1 : end - 1]), line)
        elif found.lastgroup == "quoted":
            yield _Token("id", _CONTINUED.sub(r"\1", piece[1:-1]), line)
        elif found.lastgroup == "mark" or piece.lower() in _KEYWORDS:
            yield _Token(piece.lower(), piece, line)
        elif found.lastgroup == "word":
            yield _Token("id", piece, line)
        at, line = end, line + text.count("\n", at, end)
    raise InputError(f"{name}: the file has more than {_MOST_TOKENS:,} words and marks, the limit")


def _end_of_html(text: str, start: int, place: str) -> int:
    depth = 0
    for angle in _ANGLE.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise InputError(f'{place}: "<" is never closed')


class _Parser:
    """Recursive descent, one method for each rule of the grammar."""

    def __init__(self, text: str, name: str) -> None:
        self._name, self._graph = name, Graph()
        self._tokens = _tokens(text, name)
        self._next = next(self._tokens)

    def read(self) -> Graph:
        self._take("strict")
        self._need("digraph", '"digraph"')
        self._take("id")
        self._block({"graph": self._graph.attributes, "node": {}, "edge": {}}, depth=0)
        self._take(";")
        self._need("end", "the end of the file")
        return self._graph

    def _block(self, defaults: dict[str, Attributes], depth: int) -> list[str]:
        if depth > _DEEPEST:
            raise self._error(f"subgraphs are nested more than {_DEEPEST} deep, the limit")
        self._need("{", '"{"')
        members: list[str] = []
        while not self._take("}"):
            if (kind := self._next.kind) in defaults:
                self._take(kind)
                defaults[kind].update(self._attributes())
            elif not self._take(";"):
                members += self._statement(defaults, depth)
        return list(dict.fromkeys(members))

    def _statement(self, defaults: dict[str, Attributes], depth: int) -> list[str]:
        line, first = self._next.line, None
        if self._next.kind == "id":
            first = self._id()
            if self._take("="):
                defaults["graph"][first.lower()] = self._id()
                return []
        is_subgraph = first is None
        groups = [self._group(first, defaults, depth)]
        while self._take("->"):
            groups.append(self._group(None, defaults, depth))
        if self._next.kind == "--":
            raise self._error('"--" has no direction; write "->"')
        own = self._attributes()
        for node in groups[0] if len(groups) == 1 and not is_subgraph else ():
            self._graph.nodes[node].update(own)
        edges, attributes = self._graph.edges, defaults["edge"] | own
        for sources, targets in pairwise(groups):
            if len(edges) + len(sources) * len(targets) > _MOST_EDGES:
                raise self._error(f"the graph has more than {_MOST_EDGES:,} edges, the limit")
            edges.extend(GraphEdge(*ends, attributes, line) for ends in product(sources, targets))
        return [node for group in groups for node in group]

    def _group(self, first: str | None, defaults: dict[str, Attributes], depth: int) -> list[str]:
        """A subgraph's nodes, or a list of nodes, the `first` of which may have been read."""
        if first is None and self._next.kind in ("subgraph", "{"):
            if self._take("subgraph"):
                self._take("id")
            return self._block({kind: dict(each) for kind, each in defaults.items()}, depth + 1)
        nodes: list[str] = []
        while not nodes or self._take(","):
            raw = self._id() if nodes or first is None else first
            nodes.append(node := re.sub(r'\\(["\\])', r"\1", str(raw)))
            self._graph.nodes.setdefault(node, dict(defaults["node"]))
            while self._take(":"):  # A port only says where on the node an edge is drawn.
                self._id()
        return nodes

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._take("["):
            while not self._take("]"):
                key = self._id().lower()
                attributes[key] = self._id() if self._take("=") else "true"
                self._take(",")
                self._take(";")
        return attributes

    def _id(self) -> str:
        pieces = [self._need("id", "a name")]
        while self._take("+"):
            pieces.append(self._need("id", "a name"))
        return pieces[0] if len(pieces) == 1 else "".join(pieces)

    def _take(self, kind: str) -> bool:
        if self._next.kind != kind:
            return False
        self._next = next(self._tokens, self._next)
        return True

    def _need(self, kind: str, description: str) -> str:
        token = self._next
        if not self._take(kind):
            found = "the end of the file" if token.kind == "end" else quote(token.text)
            raise self._error(f"expected {description}, but found {found}")
        return token.text

    def _error(self, problem: str) -> InputError:
        return InputError(f"{self._name}, line {self._next.line}: {problem}")
