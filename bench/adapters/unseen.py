"""Warnings about what a function reaches in ways that a run cannot follow.

A function is sent with the variables that its code names. What it looks up only as it runs is
neither sent nor covered by its digest, so a run may give another number than `solvers.solve`.
"""

import dis
import os
import warnings
from collections.abc import Collection, Iterator
from types import CodeType, FunctionType

_STANDARD_LIBRARY = os.path.dirname(os.__file__) + os.sep

_ENVIRONMENT = ("environ", "environb", "getenv")
_LOOK_UPS = ("globals", "eval", "exec")
_IMPORTERS = ("import_module", "__import__")


def warn_of_unseen(solver: str, function: FunctionType, own: Collection[str]) -> None:
    """Warn of each such place in the code of a function that `solver` is sent with.

    `own` names the user's loaded packages, which this Python may hold otherwise than their files.
    """
    code = function.__code__
    file = code.co_filename
    if file.startswith(_STANDARD_LIBRARY) or f"-packages{os.sep}" in file:
        return
    subject = "it" if function.__name__ == solver else function.__name__
    warned = set()
    for line, text in _unseen_in(code, function.__globals__, own):
        if text not in warned:
            warned.add(text)
            # Unlike `warn`, this is not silent in the second run, which may reuse stale rows.
            message = f"{solver}: {subject} {text}"
            warnings.warn_explicit(message, UserWarning, file, line or code.co_firstlineno)


def _unseen_in(
    code: CodeType, variables: Collection[str], own: Collection[str]
) -> Iterator[tuple[int | None, str]]:
    """Yield a line and a warning for each place in this code, and in the functions inside it."""
    earlier: list[object] = []  # the arguments of the instructions so far
    for instruction in dis.get_instructions(code):
        if text := _warning_for(instruction, earlier, variables, own):
            yield instruction.positions and instruction.positions.lineno, text
        if instruction.opname != "EXTENDED_ARG":
            earlier.append(instruction.argval)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _unseen_in(constant, variables, own)


def _warning_for(
    instruction: dis.Instruction,
    earlier: list[object],
    variables: Collection[str],
    own: Collection[str],
) -> str | None:
    name = instruction.argval
    if instruction.opcode not in dis.hasname:
        return None

    if instruction.opname == "IMPORT_NAME":
        # The number of dots is loaded two instructions before. Only an own package can have dots.
        dots = earlier[-2]
        assert isinstance(dots, int)
        package = name.partition(".")[0]
        if dots or package in own or package == "__main__":
            return (
                f"imports {'.' * dots}{name} as it runs, so a run reads that file and "
                "misses what was changed in memory; import it outside the function"
            )
    elif name in _ENVIRONMENT:
        return (
            "reads environment variables, which a run neither watches nor sends to a cluster, so "
            "it may reuse rows from other values; read them outside the function, or pass again="
        )
    elif name in _LOOK_UPS and instruction.opname == "LOAD_GLOBAL" and name not in variables:
        return (
            f"uses {name}(), but a run sends only the variables that the code names; "
            "use the variable by its name, or make it an option"
        )
    elif name in _IMPORTERS or (name == "modules" and earlier[-1] == "sys"):
        return (
            "looks a module up as it runs, so a run misses what was changed in memory; "
            "import it outside the function"
        )
    return None
