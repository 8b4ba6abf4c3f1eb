import pytest

from generators.importing.importer import import_instance, reading_of


@pytest.fixture
def load(tmp_path):
    """Imports a network and calls that are given as text or bytes."""

    def saved(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return str(tmp_path / name)

    def imported(network, calls=None, *formats, name="n", direction=None, per_call=None):
        reading = reading_of(formats, per_call, ("--format", "--per-call"))
        files = saved(name, network), None if calls is None else saved("c", calls)
        return import_instance(*files, direction, False, {}, 0, reading)

    return imported
