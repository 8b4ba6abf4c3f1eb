"""Check every solution and certificate in this folder, and recompute the numbers of results.csv.

    python check.py

The exit code is 0 if all is as results.csv says, and 1 if it is not. This needs only Python 3.11
and the file certificate_checker.py beside it, which checks single solutions and certificates.

index.json says which files belong to each instance. For each problem on an instance, the optimum
lies between the best solution and the tightest bound. A bound is *certified* if a certificate
proves it, and *trusted* if it is only a solver's word. Every optimum that needs a trusted bound is
listed at the end.

Times, memory and the verdicts on guarantees are not recomputed. They are only held against
checksums.json, which shows that a file was changed, but proves nothing about its author.
"""

import csv
import hashlib
import json
import math
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING or __package__:
    from bench import certificate_checker as checker
else:
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(Path(__file__).parent))
    import certificate_checker as checker

RESULTS = "results.csv"
INDEX = "index.json"
CHECKSUMS = "checksums.json"

CONFIRMED = "confirmed"  # by these files alone
ON_TRUST = "on trust"
OPEN = "open"  # known only to lie in an interval

Row = dict[str, str]
Number = Fraction | float | int


class MismatchError(Exception):
    """A file says something that does not follow from the others."""


# A damaged file may raise any of the built-in ones.
FAULTS = (
    MismatchError,
    checker.FalseCertificateError,
    checker.InvalidSolutionError,
    checker.UnreadableError,
    ArithmeticError,
    LookupError,
    OSError,
    TypeError,
    ValueError,
    csv.Error,
)


@dataclass
class Tally:
    """What has been checked so far. `optima` counts them by how sure they are."""

    rows: int = 0
    solutions: int = 0
    certificates: int = 0
    findings: int = 0
    optima: Counter[str] = field(default_factory=Counter)
    on_trust: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


class Checked(NamedTuple):
    """The value and the load of a valid solution."""

    value: Fraction
    load: int


@dataclass
class Evidence:
    """What the files show about one problem on one instance.

    Attributes:
        total: The number of all calls, or their weight in a weighted problem.
        solutions: The checked solutions, by file.
        values: The values of those solutions, and of any that the run has not kept.
        certified: The bound that the certificate proves, if there is one.
        trusted: The bounds that solvers claim to have proven, by solver.
    """

    maximises: bool
    total: Fraction
    solutions: dict[str, Checked]
    values: list[Fraction]
    certified: Fraction | None
    trusted: dict[str, Fraction]

    @property
    def best(self) -> Fraction | None:
        """The best value. Serving no call is always a solution of a maximisation problem."""
        if self.maximises:
            return max(self.values, default=Fraction(0))
        return min(self.values, default=None)

    @property
    def sure_bound(self) -> Fraction:
        """The tightest bound that needs no trust."""
        # No solution serves more than all calls, and any call takes a colour and makes a load.
        bounds = [self.total if self.maximises else min(self.total, Fraction(1))]
        if self.certified is not None:
            bounds.append(self.certified)
        return min(bounds) if self.maximises else max(bounds)

    def beats(self, value: Fraction, other: Fraction) -> bool:
        return value > other if self.maximises else value < other


def main(folder: Path) -> int:
    """Check the folder, print the outcome, and return the exit code."""
    tally = Tally()
    try:
        _check_folder(folder, tally)
        tally.faults += _changed_files(folder)
    except FAULTS as fault:
        tally.faults.append(f"the folder is damaged ({type(fault).__name__}: {fault})")

    for line in tally.faults:
        print(f"WRONG {line}")
    if tally.faults:
        print("The folder does NOT pass.")
        return 1
    print(
        f"Checked: rows {tally.rows}, solutions {tally.solutions}, "
        f"certificates {tally.certificates}. Every objective and ratio is as {RESULTS} says."
    )
    counts = [f"{tally.optima[standing]} {standing}" for standing in (CONFIRMED, ON_TRUST, OPEN)]
    print(f"Optima: {', '.join(counts)}.")
    if tally.findings:
        print(f"Rows with a finding, such as a solver's failure: {tally.findings}.")
    if tally.on_trust:
        print("These rest on trust, since no file here shows them:")
    for line in tally.on_trust:
        print(f"  {line}")
    return 0


def _check_folder(folder: Path, tally: Tally) -> None:
    rows_by_instance = _read_rows(folder / RESULTS)
    for entry in json.loads((folder / INDEX).read_text("utf-8"))["instances"]:
        rows = rows_by_instance.pop(entry["name"], [])
        try:
            _check_instance(folder, entry, rows, tally)
        except FAULTS as fault:
            tally.faults.append(f"{entry['name']}: {fault}")
    for name in rows_by_instance:
        tally.faults.append(f"{RESULTS} has rows of {name}, which {INDEX} lacks")


def _read_rows(file: Path) -> dict[str, list[Row]]:
    csv.field_size_limit(2**31 - 1)
    rows = defaultdict(list)
    with file.open(encoding="utf-8-sig", newline="") as opened:
        for row in csv.DictReader(opened):
            # A ' keeps a spreadsheet from running a name as a formula.
            rows[row["instance"].removeprefix("'")].append(row)
    return rows


def _check_instance(folder: Path, entry: Any, rows: list[Row], tally: Tally) -> None:
    document = checker.parse_json(checker.read_text(str(folder / entry["file"])))
    instance = checker.read_instance(document)
    evidence = {}
    for problem, files in entry["problems"].items():
        evidence[problem] = _evidence(folder, document, instance, problem, files, tally)

    expected_files = [file for each in entry["problems"].values() for file in each["rows"]]
    if sorted(row["solution"] for row in rows) != sorted(expected_files):
        raise MismatchError(f"{RESULTS} does not have the rows that {INDEX} lists")
    for row in rows:
        try:
            _check_size(row, instance)
            _check_row(row, evidence[row["problem"]])
            _check_optimal_load(row, evidence.get("pp"))
        except MismatchError as fault:
            tally.faults.append(f"{entry['name']}, {row['problem']}, {row['solver']}: {fault}")
        tally.rows += 1
        tally.findings += bool(row["finding"])
    for problem, of_problem in evidence.items():
        standing = _standing(f"{entry['name']}, {problem}", of_problem, tally)
        # A problem without rows only supplies the least load for another one's guarantee.
        if entry["problems"][problem]["rows"]:
            tally.optima[standing] += 1


def _evidence(
    folder: Path, document: Any, instance: checker.Instance, problem: str, files: Any, tally: Tally
) -> Evidence:
    """Check the solutions and the certificate of one problem."""
    solutions = {}
    for file in files["solutions"]:
        solutions[file] = _checked_solution(folder, file, instance, problem)
        tally.solutions += 1

    certified = None
    if file := files["certificate"]:
        try:
            its_problem, certified = checker.check(document, checker.read_text(str(folder / file)))
        except FAULTS as fault:
            raise MismatchError(f"{file}: {fault}") from None
        if its_problem != problem:
            raise MismatchError(f"{file}: is about {its_problem}, not {problem}")
        tally.certificates += 1

    weights = [call.weight if problem in checker.WEIGHTED else 1 for call in instance.calls]
    values = [solution.value for solution in solutions.values()]
    evidence = Evidence(
        maximises=problem not in checker.SERVE_ALL,
        total=Fraction(sum(weights)),
        solutions=solutions,
        values=values + [Fraction(value) for value in files["trusted_values"]],
        certified=certified,
        trusted={solver: Fraction(bound) for solver, bound in files["trusted_bounds"].items()},
    )
    best = evidence.best
    for bound in (evidence.sure_bound, *evidence.trusted.values()):
        if best is not None and evidence.beats(best, bound):
            raise MismatchError(f"a solution of {problem} has {best}, and beats the bound {bound}")
    return evidence


def _checked_solution(folder: Path, file: str, instance: checker.Instance, problem: str) -> Checked:
    try:
        solution = checker.read_solution(checker.parse_json(checker.read_text(str(folder / file))))
        value = checker.check_solution(instance, solution)  # This checks the stated load too.
    except FAULTS as fault:
        raise MismatchError(f"{file}: {fault}") from None
    if solution.problem != problem or solution.load is None:
        raise MismatchError(f"{file}: is no solution of {problem} that states its load")
    return Checked(value, solution.load)


def _check_size(row: Row, instance: checker.Instance) -> None:
    nodes = len(instance.network.parent)
    links = len(instance.network.steps) // 2
    _expect(row, "calls", len(instance.calls))
    _expect(row, "wavelengths", instance.wavelengths)
    _expect(row, "nodes", nodes)
    _expect(row, "rings", links - nodes + 1)  # Each link beyond a spanning tree closes one.
    _expect(row, "bridges", links - len(instance.network.ring_of))
    _expect_text(row, "direction", "bidirected" if instance.bidirected else "undirected")


def _check_row(row: Row, evidence: Evidence) -> None:
    """Recompute a row's objective, its optimum and its ratios."""
    _expect(row, "total", evidence.total)
    best = evidence.best
    bound = _bound_of_row(row, evidence)
    _expect(row, "optimum_low" if evidence.maximises else "optimum_high", best)
    _expect_text(row, "proven", str(best == bound))
    if best != bound:
        _expect_text(row, "proof", "open")
    else:
        _expect_text(row, "proof", "certified" if evidence.certified == best else "proven")

    value = _value_of_row(row, evidence)
    _expect(row, "objective", value)
    if value is None or best is None:
        _expect(row, "ratio_low", None)
        _expect(row, "ratio_high", None)
    elif evidence.maximises:
        _expect(row, "ratio_low", _quotient(best, value))
        _expect(row, "ratio_high", _quotient(bound, value))
    else:
        _expect(row, "ratio_low", _quotient(value, best))
        _expect(row, "ratio_high", _quotient(value, bound))
    if row["status"] == "optimal" and value != best:
        raise MismatchError(f"it is called optimal, but a solution of {best} exists")
    bounds = (evidence.sure_bound, *evidence.trusted.values())
    if row["status"] == "optimal" and value not in bounds:
        raise MismatchError("it is called optimal, but no bound meets its value")


def _value_of_row(row: Row, evidence: Evidence) -> Fraction | None:
    """Return the value of the row's solution, or None if it has none."""
    if row["solution"]:
        solution = evidence.solutions[row["solution"]]
        _expect(row, "load", solution.load)
        return solution.value
    # Only the search for a certificate has a value without a file. It is then listed as trusted.
    kept = [solution.value for solution in evidence.solutions.values()]
    unkept = [value for value in evidence.values if value not in kept]
    return next((value for value in unkept if _says(row["objective"], value)), None)


def _bound_of_row(row: Row, evidence: Evidence) -> Fraction:
    """Return the bound that the row is judged by, which must be the sure one or a tighter claim.

    It need not be the tightest claim, since no algorithm is judged by a bound from its own code.
    """
    column = "optimum_high" if evidence.maximises else "optimum_low"
    sure = evidence.sure_bound
    tighter = [bound for bound in evidence.trusted.values() if evidence.beats(sure, bound)]
    for bound in [*sorted(tighter, reverse=not evidence.maximises), sure]:
        if _says(row[column], bound):
            return bound
    raise MismatchError(f"{column} is {row[column]}, which no certificate or solver gives")


def _check_optimal_load(row: Row, packings: Evidence | None) -> None:
    """Check the least load L*, which a row states only if the optimum of pp is proven."""
    if not row["optimal_load"]:
        return
    if packings is None or packings.best not in (packings.sure_bound, *packings.trusted.values()):
        raise MismatchError("it states an optimal_load that nothing proves")
    _expect(row, "optimal_load", packings.best)


def _standing(name: str, evidence: Evidence, tally: Tally) -> str:
    """Say how sure an optimum is, and note whatever of it rests on trust."""
    sure = evidence.sure_bound
    best = evidence.best
    tightest = sure
    claimant = ""
    for solver, bound in evidence.trusted.items():
        if evidence.beats(tightest, bound):
            tightest = bound
            claimant = solver

    # The empty solution of a maximisation problem needs no file.
    kept = [Fraction(0), *(solution.value for solution in evidence.solutions.values())]
    is_kept = best is None or best in kept
    if not is_kept:
        tally.on_trust.append(f"{name}: a solution of {best}, which the run did not keep")
    if claimant:
        what = "the optimum" if tightest == best else "the bound"
        shown = f"the files show only the bound {sure}"
        tally.on_trust.append(f"{name}: {what} {tightest}, by {claimant}; {shown}")

    if tightest != best:
        return OPEN
    return ON_TRUST if claimant or not is_kept else CONFIRMED


def _quotient(above: Fraction, below: Fraction) -> Number:
    if below != 0:
        return above / below
    return 1 if above == 0 else math.inf


def _says(cell: str, number: Number | None) -> bool:
    """Tell whether a cell holds this number, or else the float that is nearest to it."""
    if number is None or not cell:
        return number is None and not cell
    if cell.isdecimal():
        return int(cell) == number
    return float(cell) == float(number)


def _expect(row: Row, column: str, number: Number | None) -> None:
    if not _says(row[column], number):
        actual = "none" if number is None else number
        raise MismatchError(f"{column} is {row[column] or 'empty'}, but the files give {actual}")


def _expect_text(row: Row, column: str, text: str) -> None:
    if row[column] != text:
        raise MismatchError(f"{column} is {row[column] or 'empty'}, but the files give {text}")


def checksum(file: Path) -> str:
    """Return a file's SHA-256. Line ends do not count, since git may change them on Windows."""
    return hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def _changed_files(folder: Path) -> Iterator[str]:
    for name, written in json.loads((folder / CHECKSUMS).read_text("utf-8")).items():
        if not (folder / name).is_file():
            yield f"{name} is missing"
        elif checksum(folder / name) != written:
            yield f"{name} was changed after the folder was written"


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    sys.exit(main(Path(__file__).parent))
