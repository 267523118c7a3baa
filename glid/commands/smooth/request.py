"""The options of `glid smooth`, checked once and turned into settings of the engine."""

from dataclasses import dataclass
from typing import Literal, cast

from glid.commands.borrowing_options import Borrowing
from glid.commands.main_average import needs_length, resolve_main
from glid.legacy.resultfile import read_result
from graduation.engine.averages import Weights
from graduation.engine.averages.optimal import MAX_A, check_settings
from graduation.engine.smoothing.by_method import whittaker_order
from graduation.engine.smoothing.graduating import Main, check_choices
from graduation.engine.smoothing.result import Method, Tails
from graduation.errors import InputError
from graduation.tables.pools import Pooling

End = Literal["auto", "apart", "graduate"]


@dataclass(frozen=True)
class SmoothOptions:
    """As they were typed; `main` and `weights_file` are names."""

    method: str
    borrowing: Borrowing
    log: bool | None = None
    a: int | None = None
    degree: int | None = None
    z: int | None = None
    main: str | None = None
    weights_file: str | None = None
    tails: Tails = "optimal"
    ic_ratio: float | None = None
    smoothing: float | None = None
    infant: End = "auto"
    last: End = "auto"


@dataclass(frozen=True)
class SmoothRequest:
    """The options, with the main average or the table that they name. `level` is in per cent."""

    options: SmoothOptions
    main: Main | None = None
    main_name: str | None = None
    table: Weights | None = None
    warning: str | None = None
    pooling: Pooling | None = None
    level: float = 95

    @property
    def plain_method(self) -> Method:
        """Of a series that is graduated by itself, around no shape."""
        return cast(Method, self.options.method)

    @property
    def fixes_length(self) -> bool:
        """Whether the user has said which average to apply, so that it must be applied as it is."""
        return self._names_average or (self.options.method == "average" and bool(self.options.a))

    @property
    def is_settled(self) -> bool:
        """Whether the user has given the graduation itself, so that no default may change it."""
        options = self.options
        whole = None not in (options.degree, options.z) or options.tails == "musgrave"
        return self._names_average or (self.fixes_length and whole) or bool(options.smoothing)

    @property
    def _names_average(self) -> bool:
        named = self.main is not None and not isinstance(self.main, str)
        return self.options.method == "average" and (named or self.table is not None)


def prepare(options: SmoothOptions) -> SmoothRequest:
    """Refuse here what would fail alike for every series."""
    if options.method == "mortality" or options.borrowing.pool:
        ends = (
            {}
            if options.method == "mortality"
            else {"infant": options.infant, "last": options.last}
        )
        bare = SmoothOptions(options.method, options.borrowing, options.log or None, **ends)  # type: ignore[arg-type]
        if options != bare:
            cause = "the method mortality, and pooling, choose their own settings, on logarithms."
            raise InputError(cause, mend="Leave out the options of the other methods.")
        return SmoothRequest(options)
    settings = {
        name: getattr(options, name)
        for name in ("a", "degree", "z", "main", "ic_ratio", "smoothing")
    }
    check_choices(options.method, options.tails, settings | {"table": options.weights_file})
    if options.method == "whittaker":
        whittaker_order(options.z)
    request, a = SmoothRequest(options), options.a
    if options.weights_file is not None:
        request = SmoothRequest(options, table=read_result(options.weights_file))
    elif options.main is not None and needs_length(options.main) and a is None:
        request = SmoothRequest(options, "henderson", "henderson")
    elif options.main is not None:
        given = resolve_main(options.main, a)
        warning = given.warning(options.degree or 0)
        request, a = SmoothRequest(options, given.weights, given.name, warning=warning), given.a
    check_settings(MAX_A if a is None else a, options.degree or 0, options.z or 0)
    return request
