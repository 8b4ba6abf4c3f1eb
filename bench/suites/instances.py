"""The instances of a suite, each with its seed."""

from collections.abc import Iterator
from itertools import product

from bench.core.fingerprint import digest
from bench.suites.file_names import absolute
from bench.suites.instance_sets import InstanceSet
from bench.suites.reader import Suite
from generators.importing.options import IMPORT_TRAFFIC
from generators.own_family import SEED_LIMIT
from generators.registry import find_family, generate_from
from solvers.model import Instance
from solvers.model.parameters import changed


def seed_from(*parts: object) -> int:
    return int(digest(*parts)[:12], 16)


def instances_of(
    suite: Suite, instance_set: InstanceSet, repetition: int, remarks: list[str]
) -> Iterator[tuple[Instance, int]]:
    """Yield one repetition of a table's instances. Remarks on its files are added to `remarks`.

    A seed depends on what the instance is, and not on where the suite lists it.
    """
    family = instance_set.family
    if instance_set.files:
        for path, point in product(instance_set.files.paths, instance_set.points()):
            seed = seed_from(suite.seed, path.name, changed(IMPORT_TRAFFIC, point), repetition)
            (instance, said), is_random = instance_set.files.read(path, point, seed)
            instance.name = suite.name_prefixes.get(absolute(path), "") + instance.name
            remarks += [remark for remark in said if remark not in remarks]
            if is_random:
                yield instance, seed
            elif repetition == 0:  # the same calls again would count twice in a mean
                yield instance, suite.seed
    elif instance_set.own_family:
        for point in instance_set.points():
            settings = instance_set.own_family.changed(point)
            seed = seed_from(suite.seed, family, settings, repetition) % SEED_LIMIT
            yield instance_set.own_family.generate(seed, point), seed
    else:
        parameters = find_family(family).parameters
        for point in instance_set.points():
            seed = seed_from(suite.seed, family, changed(parameters, point), repetition)
            yield generate_from(family, seed, point, suite.file.parent, for_file=True), seed
