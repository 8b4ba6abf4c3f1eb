"""The SQLite record of a run folder."""

from bench.store.opening import STORE_FILE, reading, writing
from bench.store.queries import Store

__all__ = ["STORE_FILE", "Store", "reading", "writing"]
