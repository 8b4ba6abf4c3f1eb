"""The command `draw` makes a picture of an instance, of a solution, or of two side by side."""

import logging
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from bench.cli import FINDING, FINE
from bench.verifier import InvalidSolutionError, verify
from generators import read_solution
from generators.formats.documents import parse_json
from generators.formats.instance_file import instance_from
from generators.formats.text import read_text, require_writable
from reports.drawing.limits import FORMATS, require_drawable, require_drawable_size
from solvers.model import InputError, Instance, Solution
from solvers.model.errors import located

_log = logging.getLogger(__name__)


def main(arguments: Namespace) -> int:
    """Write the picture. An invalid solution is a finding, and is not drawn."""
    output = Path(arguments.output)
    if output.suffix.lower() not in FORMATS:
        raise InputError(f"{output}: is no picture's name; end it with {', '.join(FORMATS)}")
    if arguments.against and not arguments.solution:
        raise InputError("--against: compares two solutions; name the first after the instance")
    require_writable(output)

    instance = _drawable_instance(arguments.instance)
    files = [file for file in (arguments.solution, arguments.against) if file]
    solutions = [read_solution(file) for file in files]
    if arguments.against and solutions[0].problem != solutions[1].problem:
        raise InputError(
            f"{arguments.against}: solves {solutions[1].problem}, not {solutions[0].problem}; "
            "compare two solutions of the same problem"
        )
    for file, solution in zip(files, solutions, strict=True):
        try:
            verify(instance, solution)
        except InvalidSolutionError as fault:
            _log.error("%s: invalid, so not drawn: %s", file, fault)
            return FINDING

    # The plotting libraries take seconds to load, so they wait until there is something to draw.
    from reports.drawing.comparison import compared_scenes
    from reports.drawing.rendering import save_scenes
    from reports.drawing.scene import scene_of

    with located(arguments.instance):
        if arguments.against:
            scenes = compared_scenes(instance, *map(_named, solutions, files))
        else:
            scenes = [scene_of(instance, *solutions)]
    output.parent.mkdir(parents=True, exist_ok=True)
    save_scenes(scenes, output)
    return FINE


def _drawable_instance(file: str) -> Instance:
    """Read the instance, but refuse one that is too large before its paths are checked."""
    with located(file):
        document = parse_json(read_text(file))
        fields = document if isinstance(document, dict) else {}
        links = fields.get("links")
        calls = fields.get("calls")
        if isinstance(links, list) and isinstance(calls, list):
            # Triangles have the most links for their nodes, and each call has at least one leg.
            require_drawable_size(node_count=2 * len(links) // 3, leg_count=len(calls))
            # The legs follow from the calls' ends, and the paths take most of the time to read.
            require_drawable(instance_from(fields | {"calls": [*map(_without_path, calls)]}))
        return instance_from(document, Path(file).stem)


def _without_path(call: object) -> object:
    if not isinstance(call, dict):
        return call
    return {key: value for key, value in call.items() if key != "path"}


def _named(solution: Solution, file: str) -> Solution:
    """Name a solution after its file, unless it names its solver."""
    return replace(solution, solver=solution.solver or Path(file).name)
