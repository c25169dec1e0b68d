"""The tokens of one declaration, and a cursor over them."""

from itertools import accumulate

from fcore.sources.haskell.parse.lexical import UNICODE_SYNTAX
from fcore.sources.haskell.parse.text import Refusal, Text

MOST_BRACKETS = 60_000
"""How deeply brackets may nest."""
END = ""
"""The word after the last token."""
OPENING = frozenset({"(", "[", "{", "(#", "[|", "[||", "[e|", "[e||", "[d|", "[p|", "[t|", "⟦"})
CLOSING = frozenset({")", "]", "}", "#)", "|]", "||]", "⟧"})


class Tokens:
    """A cursor over the tokens of a span, which stands at the token `word`, of this `sort`, at the offset `at`.

    Words are as in `Text.code`, but that Unicode's keywords are spelt in ASCII. `take` gives the real spelling.
    """

    __slots__ = ("at", "ends", "index", "marks", "sort", "sorts", "starts", "text", "word", "words")

    def __init__(self, text: Text, start: int, end: int) -> None:
        gaps_and_words = text.lexicon.split(text.code[start:end])
        offsets = list(accumulate(map(len, gaps_and_words), initial=start))
        words: list[str] = gaps_and_words[1::2]
        words.append(END)
        self.text = text
        self.words = words if text.is_ascii else [UNICODE_SYNTAX.get(word, word) for word in words]
        self.sorts = list(map(text.lexicon.__getitem__, self.words))
        self.starts, self.ends = offsets[1::2], offsets[2::2]
        self.marks: dict[object, tuple[int, str]] = {}
        """For each type after a `!` or a `~`, where that stands and which it is, until a constructor claims it."""
        self.index, self.word, self.sort, self.at = 0, self.words[0], self.sorts[0], offsets[1]
        if len(words) > MOST_BRACKETS and self._deepest() > MOST_BRACKETS:
            raise Refusal(start, f"brackets nest more than {MOST_BRACKETS:,} deep", is_limit=True)

    def _deepest(self) -> int:
        return max(accumulate([(word in OPENING) - (word in CLOSING) for word in self.words]))

    def go_to(self, index: int) -> None:
        self.index = index
        self.word, self.sort, self.at = self.words[index], self.sorts[index], self.starts[index]

    def take(self) -> str:
        """Passes this token, and gives it as it is written."""
        index = self.index
        spelling = self.word if self.text.is_ascii else self.text.source[self.at : self.ends[index]]
        self.index = index = index + 1
        self.word, self.sort, self.at = self.words[index], self.sorts[index], self.starts[index]
        return spelling

    def skip(self, word: str) -> bool:
        if self.word != word:
            return False
        self.index = index = self.index + 1
        self.word, self.sort, self.at = self.words[index], self.sorts[index], self.starts[index]
        return True

    def expect(self, word: str) -> None:
        if not self.skip(word):
            raise self.unexpected()

    def finish(self) -> None:
        """Nothing may be left over."""
        if self.word != END:
            raise self.unexpected()
        if self.marks:
            raise Refusal(min(self.marks.values())[0], "only a constructor's field can be marked strict or lazy")

    def unexpected(self) -> Refusal:
        if self.word == END:
            return Refusal(self.ends[-1] - 1 if self.ends else max(self.at - 1, 0), "it is unfinished")
        return Refusal(self.at, f"`{self.text.source[self.at : self.ends[self.index]][:40]}` cannot stand here")

    def peek(self, distance: int = 1) -> str:
        return self.words[min(self.index + distance, len(self.words) - 1)]

    def is_prefix(self) -> bool:
        return self.text.is_prefix(self.at, self.ends[self.index])

    def skip_atom(self) -> None:
        """Passes one token, or a whole group in brackets."""
        depth = 0
        while True:
            if self.word == END:
                raise self.unexpected()
            depth += (self.word in OPENING) - (self.word in CLOSING)
            self.take()
            if depth <= 0:
                return

    def name(self, *sorts: str) -> str:
        """A name of one of these sorts. An operator stands in parentheses, which are dropped."""
        if self.sort in sorts and "operator" not in self.sort:
            return self.take()
        self.expect("(")
        if self.sort not in sorts or "operator" not in self.sort:
            raise self.unexpected()
        name = self.take()
        self.expect(")")
        return name

    def names(self, *sorts: str) -> tuple[str, ...]:
        """One or more, between commas."""
        names = [self.name(*sorts)]
        while self.skip(","):
            names.append(self.name(*sorts))
        return tuple(names)

    def run_of(self, sort: str) -> tuple[str, ...]:
        """As many tokens of this sort as stand here."""
        names = []
        while self.sort == sort:
            names.append(self.take())
        return tuple(names)
