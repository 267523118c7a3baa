"""What a Python program may rely on, one fact a line."""

import dataclasses
import enum
import inspect

import numpy as np

import graduation
from tests.results import one_of_each


def api_facts():
    for name in graduation.__all__:
        public = getattr(graduation, name)
        yield from (
            class_facts(name, public) if inspect.isclass(public) else call_facts(name, public)
        )
    for name, result in one_of_each().items():
        yield from _result_facts(name, result)


def call_facts(name, function):
    """A new parameter adds a fact only, unless it is required or moves an old one."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    variable = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    required = [p.name for p in parameters if p.default is p.empty and p.kind not in variable]
    yield f"{name} requires ({', '.join(required)})"
    for place, parameter in enumerate(parameters):
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name} takes {parameter.name}{default}"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {parameter.name} in place {place}"


def class_facts(name, kind):
    if issubclass(kind, enum.Enum):
        yield from (f"{name}.{member.name} = {member.value!r}" for member in kind)
    elif issubclass(kind, Exception):
        known = {*graduation.__all__, "ValueError"}
        yield from (f"{name} is a {b.__name__}" for b in kind.__mro__[1:] if b.__name__ in known)
        yield from call_facts(name, kind.__init__)
        yield from (f"{name}.{attribute}" for attribute in vars(kind("cause")))
    else:
        yield from call_facts(name, kind)
    yield from _member_facts(name, kind)


def _member_facts(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("graduation")]
    for member in {member for base in ours for member in vars(base) if member[0] != "_"}:
        yield f"{name}.{member}"
        if inspect.isroutine(method := getattr(kind, member, None)):
            try:
                yield from call_facts(f"{name}.{member}", method)
            except TypeError:  # A cached property passes for a routine.
                continue


def _result_facts(path, value):
    """Types that are not exported are reached through the results that hold them."""
    if isinstance(value, tuple) and value:
        yield from _result_facts(f"{path}[0]", value[0])
    elif isinstance(value, enum.Enum):
        yield from class_facts(path, type(value))
    elif dataclasses.is_dataclass(value):
        yield from _member_facts(path, type(value))
        for name in dir(value):
            if name[0] != "_" and not callable(member := getattr(value, name)):
                shape = f" has {member.ndim} axes" if isinstance(member, np.ndarray) else ""
                yield f"{path}.{name}{shape}"
                if path.count(".") < 2:
                    yield from _result_facts(f"{path}.{name}", member)
