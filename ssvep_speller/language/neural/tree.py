"""All that the network has read, as a tree of tokens, so that nothing is read twice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from operator import eq

from ssvep_speller.language.neural.network import Network, Singles

SLOTS = 384
MOST_GUESSES = 32  # Tokens that one search may add to the text.
# The text is between these many tokens long, where there is so much. Reading more would take more time for each key.
_SHORTEST_TEXT, _LONGEST_TEXT = 160, 224


@dataclass(eq=False)
class Node:
    """A token in its slot. `following` is the probability of each next token, if that has been asked for."""

    token: int
    slot: int
    parent: "Node | None"
    children: dict[int, "Node"] = field(default_factory=dict)
    following: Singles | None = None

    def path(self) -> list["Node"]:
        """From the first token to this one."""
        nodes = [self]
        while parent := nodes[-1].parent:
            nodes.append(parent)
        return nodes[::-1]

    def descendants(self) -> Iterator["Node"]:
        waiting = list(self.children.values())
        while waiting:
            yield (node := waiting.pop())
            waiting += node.children.values()


class TokenTree:
    """Every text follows the `prompt`."""

    def __init__(self, network: Network, prompt: Sequence[int]) -> None:
        self._network = network
        self._free = list(range(1, SLOTS))
        self._root = Node(network.first_token, 0, None)
        self._text: list[int] = []
        for token in prompt:
            self._root = self._child(self._root, token)
        self._read(self._root.path(), [self._root])
        self._slots_after_prompt = set(self._free)

    def end_of(self, tokens: Sequence[int]) -> Node:
        """The last node of a text, with what follows it. Of a long text, only the end is read."""
        text = self._window(list(tokens))
        node, known = self._walk(text)
        if len(self._free) < len(text) - known + MOST_GUESSES:
            path = node.path()
            for parent, child in zip(path, [*path[1:], None], strict=True):
                parent.children = {child.token: child} if child else {}
            self._collect_slots()
        new = []
        for token in text[known:]:
            new.append(node := self._child(node, token))
        if node.following is None:
            self._read(new or [node], [node])
        self._text = text
        return node

    def knows(self, parent: Node, token: int) -> bool:
        return token in parent.children and parent.children[token].following is not None

    def extend(self, steps: Sequence[tuple[Node, int]]) -> list[Node]:
        """For each node and next token, the child, with what follows it."""
        nodes = [parent.children.get(token) or self._child(parent, token) for parent, token in steps]
        if unread := [node for node in nodes if node.following is None]:
            self._read(unread, unread)
        return nodes

    def _window(self, tokens: list[int]) -> list[int]:
        """The end of `tokens`, from where the last text began if that can be found, so that it is not read again."""
        if len(tokens) <= _SHORTEST_TEXT:
            return tokens
        shared = [sum(takewhile(bool, map(eq, tokens[start:], self._text))) for start in range(len(tokens))]
        text = tokens[shared.index(max(shared)) :]
        if len(text) > _LONGEST_TEXT and max(shared) > (dropped := len(text) - _SHORTEST_TEXT):
            self._drop(text[: dropped + 1])
            return text[dropped:]
        return text if 2 * max(shared) > len(text) else tokens[-_SHORTEST_TEXT:]

    def _drop(self, start: list[int]) -> None:
        """Forget these tokens but the last, which then follows the prompt. Reading the rest anew would take seconds."""
        first, _ = self._walk(start)
        first.parent, self._root.children = self._root, {first.token: first}
        self._network.move_back([node.slot for node in self._root.descendants()], len(start) - 1)
        self._collect_slots()

    def _walk(self, text: Sequence[int]) -> tuple[Node, int]:
        """The last node of the text that is in the tree, and how many tokens lead to it."""
        node = self._root
        for known, token in enumerate(text):
            if token not in node.children:
                return node, known
            node = node.children[token]
        return node, len(text)

    def _collect_slots(self) -> None:
        self._free = sorted(self._slots_after_prompt - {node.slot for node in self._root.descendants()})

    def _child(self, parent: Node, token: int) -> Node:
        parent.children[token] = child = Node(token, self._free.pop(), parent)
        return child

    def _read(self, nodes: list[Node], wanted: list[Node]) -> None:
        paths = [[step.slot for step in node.path()] for node in nodes]
        rows = self._network.read([node.token for node in nodes], paths, [nodes.index(node) for node in wanted])
        for node, row in zip(wanted, rows, strict=True):
            node.following = row
