"""Mealy machines from and to Graphviz files, as LearnLib, AALpy and people write them."""

import re
from collections.abc import Hashable, Iterable, Sequence, Set

from core.errors import InputError
from core.mealy.formats import Description
from core.mealy.formats.dot_labels import TIMES, read_label, separator, write_label
from core.mealy.formats.dot_syntax import Attributes, Graph, GraphEdge, parse
from core.mealy.run import Run, Transition
from core.numbers.multiset import spell
from core.tables import Source, source_name
from core.tables.exact import quote
from core.tables.source import read_source
from core.tables.text import decode

_REPORTED = 20
_MOST_TRANSITIONS = 2_000_000
_SHAPELESS = {"none", "point", "plain", "plaintext"}
_TAKEN, _NOT_TAKEN = "#d55e00", "#8c8c8c"
_POINTER = object()
_IS_TEXT = re.compile(r"\bdigraph\b[^{]{0,200}\{", re.IGNORECASE)


def read_dot(
    source: Source, start: str | None, final: Iterable[str] | None, encoding: str | None
) -> Description:
    """See `MealyMachine.from_dot`."""
    if isinstance(source, str) and _IS_TEXT.search(source):
        source, encoding = source.encode(errors="replace"), "utf-8"
    name = source_name(source)
    text, notes = decode(read_source(source, name), name, encoding)
    graph = parse(re.sub(r"\r\n?", "\n", text), name)
    pointers = _pointers(graph)
    transitions = _transitions([edge for edge in graph.edges if edge.source not in pointers], name)
    if start is None:
        start = _start(graph, pointers, name)
    if final is None:
        marked = [node for node, attributes in graph.nodes.items() if _is_final(attributes)]
        if marked or graph.attributes.get("final") == "none":
            states = {start, *(end for move in transitions for end in (move.source, move.target))}
            final = [node for node in marked if node in states]
    return Description(name, transitions, start, final, notes)


def write_dot(
    states: Sequence[Hashable],
    transitions: Iterable[Transition],
    final: Set[Hashable] | None,
    run: Run | None,
) -> str:
    """See `MealyMachine.to_dot`. The first state is the start."""
    taken = None if run is None else run.counts
    names = _distinct_names([*states, _POINTER])
    lines = ["rankdir=LR", "node [shape=circle]", f'{names[_POINTER]} [label="", shape=none]']
    if final is not None and not final:
        lines.append("final=none")
    for state in states:
        lines.append(names[state] + " [shape=doublecircle]" * (state in (final or ())))
    lines.append(f"{names[_POINTER]} -> {names[states[0]]}")
    for move in transitions:
        label, style = _quoted(write_label(move.reads, move.writes)), ""
        if taken and move in taken:
            label = f'{label[:-1]}\\n{TIMES}{spell(taken[move])}"'
            style = f", penwidth=2.5, {_coloured(_TAKEN)}"
        elif taken is not None:
            style = f", {_coloured(_NOT_TAKEN)}"
        lines.append(f"{names[move.source]} -> {names[move.target]} [label={label}{style}]")
    return "digraph {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def _pointers(graph: Graph) -> set[str]:
    """The nodes that are no states, but only there for an arrow to the start to come from."""
    labelled = {edge.source for edge in graph.edges if edge.attributes.get("label", "").strip()}
    pointers = set()
    for node in {edge.source for edge in graph.edges} - {edge.target for edge in graph.edges}:
        attributes, name = graph.nodes[node], node.lower()
        is_unseen = (
            attributes.get("shape", "").lower() in _SHAPELESS
            or "invis" in attributes.get("style", "").lower()
        )
        if node in labelled:
            if is_unseen and name.startswith("__start"):
                pointers.add(node)
        elif is_unseen or not attributes.get("label", name) or "start" in name or "init" in name:
            pointers.add(node)
    return pointers


def _start(graph: Graph, pointers: set[str], name: str) -> str:
    starts = {edge.target for edge in graph.edges if edge.source in pointers} or {
        node for node, attributes in graph.nodes.items() if _says(attributes, "initial")
    }
    if len(starts) == 1:
        return starts.pop()
    listed = " and ".join(map(quote, sorted(starts)[:5]))
    problem = f"{listed} are each marked as the start" if starts else "no start state is marked"
    raise InputError(
        f'{name}: {problem}. Have one edge such as "__start0 -> s0", or set the option start '
        "(--start)"
    )


def _is_final(attributes: Attributes) -> bool:
    is_double = attributes.get("shape", "").lower().startswith("double")
    return is_double or attributes.get("peripheries") == "2" or _says(attributes, "accepting")


def _says(attributes: Attributes, flag: str) -> bool:
    return attributes.get(flag, attributes.get(f"is{flag}", "")).lower() in ("true", "yes", "1")


def _transitions(edges: list[GraphEdge], name: str) -> list[Transition]:
    # An invisible edge without a label only steers the layout.
    edges = [e for e in edges if "label" in e.attributes or e.attributes.get("style") != "invis"]
    labels = [edge.attributes.get("label", "") for edge in edges]
    slash = separator(set(labels))
    letters = {label: read_label(label, slash) for label in labels}
    if sum(len(letters[label]) for label in labels) > _MOST_TRANSITIONS:
        raise InputError(f"{name}: there are over {_MOST_TRANSITIONS:,} transitions, the limit")
    transitions: list[Transition] = []
    faults: list[str] = []
    for edge, label in zip(edges, labels, strict=True):
        transitions += [Transition(edge.source, *pair, edge.target) for pair in letters[label]]
        if not letters[label] and len(faults) < _REPORTED:
            what = f"the label {quote(label)}" if label else "no label"
            faults.append(
                f"{name}, line {edge.line}: the edge from {quote(edge.source)} to "
                f'{quote(edge.target)} has {what}; write "input / output", with ε for no letter'
            )
    if faults:
        raise InputError("\n".join(faults))
    return transitions


def _distinct_names(states: Iterable[Hashable]) -> dict[Hashable, str]:
    """States such as ``1`` and ``"1"`` print alike, and must not merge."""
    names: dict[str, Hashable] = {}
    for state in states:
        name = "__start0" if state is _POINTER else str(state)
        while name in names:
            name += "'"
        names[name] = state
    return {state: _quoted(name) for name, state in names.items()}


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _coloured(colour: str) -> str:
    return f'color="{colour}", fontcolor="{colour}"'
