"""Joining the lines of a heading into one name for each column."""

from dataclasses import dataclass

from graduation.tables.cells.names import role_of
from graduation.tables.formats import captions
from graduation.tables.formats.captions import can_name, is_category, wraps
from graduation.tables.formats.rows import JUDGED_CELLS, Row, as_text, first_filled


@dataclass(frozen=True)
class RowShape:
    """What the rows show of the columns. `blanks` is set where blanks separate the cells."""

    width: int
    numeric: tuple[int, ...]
    typical: list[Row]
    blanks: bool

    def cells(self, column: int) -> Row:
        return [row[column] for row in self.typical if column < self.width and row[column]]

    def holds_numbers(self, column: int) -> bool:
        return column in self.numeric or (column >= JUDGED_CELLS and bool(self.cells(column)))

    def stub(self, lines: list[Row]) -> int:
        """How many columns of labels stand before the values, under the given lines of text."""
        leftmost = min(map(first_filled, self.typical))
        for column in self.numeric[:-1]:
            names = [line[column] for line in lines if column < len(line) and line[column]]
            names = [name for name in names if not name.startswith("(")]
            if column == leftmost or not names:
                continue
            if not can_name(names[-1], self.cells(column)[-5:]) or "All" in names:
                return column
        return self.numeric[-1]


class Stack:
    """The names, built outwards from their lowest line. What they do not take is the title."""

    def __init__(
        self, lines: list[Row], lowest: int, names: Row, grid: RowShape, stub: int
    ) -> None:
        self.parts = [[name] if name else [] for name in names]
        self._rest = [line + [""] * (len(names) - len(line)) for line in lines]
        self._rest[lowest] = []
        self._grid = grid
        # Tables side by side have labels of their own, which the lines above span too.
        self._stub = 0 if names[0] and names[0] in names[stub:] else min(stub, len(names))
        self._values = [c for c in range(self._stub, len(names)) if names[c] or grid.cells(c)]
        written = [index for index, line in enumerate(self._rest) if any(line)]
        under = [index for index in written if index > lowest]
        top = lowest
        for index in reversed(written[: len(written) - len(under)]):
            adjacent = index == top - 1
            if not self._belongs(lines[index], adjacent):
                self._name_stub_if_nameless(self._rest[index])
                break
            self._put_above(self._rest[index], self._rest[index - 1] if index else [], adjacent)
            top = index
        for index in under:
            if not grid.blanks or len(lines[index]) == len(names):
                self._put_below(index)
        if top < lowest or under:
            self._drop_names_of_lines(top)

    def title(self) -> str:
        return as_text(self._rest)

    def _name(self, column: int) -> str:
        return " ".join(self.parts[column])

    def _repeats(self) -> bool:
        names = [self._name(c) for c in self._values if self._grid.holds_numbers(c)]
        return len(set(filter(None, names))) < sum(map(bool, names))

    def _suits(self, text: str, column: int) -> bool:
        return bool(text) and can_name(text, self._grid.cells(column)[-10:])

    def _belongs(self, line: Row, adjacent: bool) -> bool:
        """Whether a line above the names is more of them, and not a title with commas in it."""
        filled = [column for column in self._values if column < len(line) and line[column]]
        if not filled or line[0].startswith("#") or any(cell.endswith(":") for cell in line):
            return False
        if self._grid.blanks:
            return len(line) == len(self.parts) and adjacent and self._repeats()
        if self._repeats() or not any(line[: self._stub]):
            return True
        if len(line) < len(self.parts) - 1:
            return False
        if any(self._grid.holds_numbers(c) and not self.parts[c] for c in filled):
            return True
        if adjacent and any(wraps(line[c], self._name(c)) for c in filled):
            return True
        complete = all(captions.has_meaning(self._name(c)) for c in self._values)
        return any(
            self._suits(line[column], column)
            and (not self.parts[column] or (adjacent and not (complete and all(line))))
            for column in range(self._stub)
        )

    def _name_stub_if_nameless(self, line: Row) -> None:
        for column in range(self._stub):
            alone = not any(line[self._stub :]) and len(line[column].split()) < 3
            if alone and not self.parts[column] and self._suits(line[column], column):
                self.parts[column], line[column] = [line[column]], ""

    def _put_above(self, line: Row, higher: Row, adjacent: bool) -> None:
        named = [column for column in self._values if self.parts[column]]
        spanning = [c for c in named if line[c] and not wraps(line[c], self.parts[c][0])]
        common = self._spans_all(line, spanning, named)
        texts = dict.fromkeys(spanning, "") if common else self._spread(line, higher, spanning)
        for column in range(self._stub):
            text = line[column]
            wrapped = adjacent and wraps(text, self._name(column))
            if common and not (wrapped or self._suits(text, column)):
                texts[column] = ""
        for column in [*range(self._stub), *self._values]:
            if text := texts.get(column, line[column]):
                self._join(column, text, above=True)
                line[column] = ""
        for column in spanning[1:] if common else []:
            line[column] = ""

    def _spans_all(self, line: Row, spanning: list[int], named: list[int]) -> bool:
        if not spanning or len({line[column] for column in named} - {""}) != 1:
            return False
        if spanning[0] == named[0] or spanning[1:]:
            return True
        return not self._repeats() and is_category(self._name(spanning[0]))

    def _spread(self, line: Row, higher: Row, spanning: list[int]) -> dict[int, str]:
        """The text over each column, with the cells that span several carried to all of them."""
        named = [column for column in self._values if self.parts[column]]
        if blocks := self._blocks(line, named):
            return blocks
        wide = len(spanning) > 1 and not any(line[c + 1 : c + 2] != [""] for c in spanning)
        if not (self._repeats() or wide or all(is_category(line[c]) for c in spanning)):
            return {}
        bounds = [c for c in named if c < len(higher) and higher[c] not in ("", higher[c - 1])]
        texts: dict[int, str] = {}
        carried = ""
        for column in self._values:
            if line[column] or (column in bounds and len(bounds) > 1):
                carried = line[column] if column in spanning else ""
            if carried and self.parts[column]:
                texts[column] = carried
        return texts

    def _blocks(self, line: Row, named: list[int]) -> dict[int, str]:
        """Where the names repeat in blocks with a text over each, it may stand anywhere in it."""
        names = list(map(self._name, named))
        size = names.index(names[0], 1) if names and names[0] in names[1:] else 0
        if not size or names != names[:size] * (len(names) // size):
            return {}
        texts: dict[int, str] = {}
        for start in range(0, len(named), size):
            block = named[start : start + size]
            over = {line[column] for column in block} - {""}
            if len(over) != 1:
                return {}
            texts |= dict.fromkeys(block, over.pop())
        return texts

    def _put_below(self, index: int) -> None:
        line = self._rest[index]
        filled = [column for column in self._values if line[column]]
        texts = [line[column] for column in filled]
        if not filled:
            self._take_stub_names(line)
            return
        if len(set(texts)) > 1 and captions.are_units(texts):
            units = zip(self.parts, line, strict=False)
            self._rest[index] = ["; ".join(" ".join([*name, unit]) for name, unit in units if unit)]
            return
        for column in range(self._stub):
            text, name = line[column], self._name(column)
            if wraps(name, text) or (self._suits(text, column) and (not name or len(text) == 1)):
                self._join(column, text, above=False)
                line[column] = ""
        lone = len(filled) == 1 and filled[0] != self._values[0] and len(texts[0].split()) < 3
        for column in filled:
            text = line[column]
            piece = lone and not (captions.are_units([text]) or is_category(text))
            if piece or wraps(self._name(column), text):
                self._join(column, text, above=False)
                line[column] = ""
            elif column != filled[0] and text == texts[0]:
                line[column] = ""

    def _take_stub_names(self, line: Row) -> None:
        """pandas and Eurostat name the labels on a line of their own, under the other names."""
        texts = [text for text in line[: self._stub] if text]
        if any(map(is_category, texts)) or any(len(text.split()) > 5 for text in texts):
            return
        for column, text in enumerate(line[: self._stub]):
            suited = self._suits(self._name(column), column)
            if not text or text.startswith(("(", "#")) or (suited and not role_of(text)):
                continue
            if role_of(text) or len(texts) > 1 or not self._describes_column(column):
                kept = self.parts[column] if suited and role_of(text) != "age" else []
                line[column] = "" if kept else self._name(column)
                self.parts[column] = [*kept, text]

    def _describes_column(self, column: int) -> bool:
        stacked = any(len(self.parts[other]) > 1 for other in self._values)
        return bool(self.parts[column]) and not stacked

    def _drop_names_of_lines(self, top: int) -> None:
        """A corner that says Year beside the years names that line, and not the column."""
        across = [piece for column in self._values[:4] for piece in self.parts[column]]
        for column in range(self._stub):
            for piece in [*self.parts[column]]:
                telling = role_of(piece) in ("time", "sex", "age") and can_name(piece, across)
                if telling and not self._suits(piece, column):
                    self.parts[column].remove(piece)
                    self._rest[top].append(piece)

    def _join(self, column: int, text: str, above: bool) -> None:
        """Add a piece to a name. The halves of a phrase become one piece."""
        pieces = self.parts[column]
        if not pieces:
            pieces.append(text)
        elif above and text != pieces[0]:
            pieces[:1] = [f"{text} {pieces[0]}"] if wraps(text, pieces[0]) else [text, pieces[0]]
        elif not above:
            pieces[-1:] = (
                [f"{pieces[-1]} {text}"] if wraps(pieces[-1], text) else [pieces[-1], text]
            )
