"""Brute force for given-word, and small instances to try it on."""

from collections import Counter

from hypothesis import strategies as st

from core import MealyMachine


@st.composite
def instances(draw, empty_reads=True, periodic=False):
    states = st.integers(0, draw(st.integers(0, 2)))
    reads = st.sampled_from(["a", "b", None] if empty_reads else ["a", "b"])
    move = st.tuples(states, reads, st.sampled_from(["x", "y", "z", None]), states)
    moves = draw(st.lists(move, min_size=3, max_size=12, unique=True))
    start = moves[0][0]
    known = sorted({move[0] for move in moves} | {move[3] for move in moves})
    final = draw(st.none() | st.sets(st.sampled_from(known), min_size=1))

    # A walk supplies the word and roughly the census, so that yes and no are both common.
    state, word, written = start, [], Counter()
    picks = draw(st.lists(st.integers(0, 11), min_size=6 if periodic else 2, max_size=8))
    prefix, period = draw(st.text("ab", max_size=2)), draw(st.text("ab", min_size=1, max_size=3))
    for pick in picks:
        allowed = (None, (prefix + 8 * period)[len(word)]) if periodic else (None, "a", "b")
        if leaving := [move for move in moves if move[0] == state and move[1] in allowed]:
            _, letter, output, state = leaving[pick % len(leaving)]
            word += [letter] if letter else []
            written[output] += 1
    census = {}
    for letter in "xyz":
        count = max(0, written[letter] + draw(st.sampled_from([0, 0, 0, 0, 1, -1])))
        census[letter] = draw(st.sampled_from([count, count, (count, count + 1), (count, None)]))
    return MealyMachine(moves, start, final), word, census


def ends_of(wanted):
    return wanted if isinstance(wanted, tuple) else (wanted, wanted)


def meets(written, census):
    ranges = {letter: ends_of(wanted) for letter, wanted in census.items()}
    return set(+written) - {None} <= set(census) and all(
        low <= written[letter] and (high is None or written[letter] <= high)
        for letter, (low, high) in ranges.items()
    )


def has_run(machine, word, census):
    """Search every (position, state, counts). No count matters beyond 12."""
    pending, seen = [(0, machine.start, (0, 0, 0))], set()
    while pending:
        entry = position, state, counts = pending.pop()
        if entry in seen:
            continue
        seen.add(entry)
        written = Counter(dict(zip("xyz", counts, strict=True)))
        if position == len(word) and machine.accepts(state) and meets(written, census):
            return True
        for source, reads, writes, target in machine.transitions:
            if source == state and (reads is None or [reads] == word[position : position + 1]):
                after = tuple(min(12, written[letter] + (letter == writes)) for letter in "xyz")
                pending.append((position + (reads is not None), target, after))
    return False


def all_runs(machine, word, census):
    """Every run of a machine without empty reads."""
    runs = [((), machine.start)]
    for letter in word:
        runs = [
            ((*run, move), move.target)
            for run, state in runs
            for move in machine.transitions
            if (move.source, move.reads) == (state, letter)
        ]
    return [
        run
        for run, state in runs
        if machine.accepts(state) and meets(Counter(move.writes for move in run), census)
    ]


def assert_solves(run, machine, word, census):
    state, read, written = machine.start, [], Counter()
    for moves, repeats in run.segments:
        entry = state
        for move in moves:
            assert move in machine.transitions
            assert move.source == state
            state = move.target
            written[move.writes] += repeats
        assert repeats == 1 or state == entry
        if letters := [move.reads for move in moves if move.reads is not None]:
            read += letters * repeats
    assert read == list(word)
    assert machine.accepts(state)
    assert meets(written, census)


def planted(random, states, letters, length):
    """A random machine, and the word and census of one of its runs."""
    leaving = {
        state: [
            (state, reads, random.randrange(letters), random.randrange(states))
            for reads in "abc"
            for _ in range(random.randint(1, 3))
        ]
        for state in range(states)
    }
    state, word, census = 0, [], Counter()
    for _ in range(length):
        _, reads, writes, state = random.choice(leaving[state])
        word.append(reads)
        census[writes] += 1
    return MealyMachine([move for moves in leaving.values() for move in moves], 0), word, census
