"""Why an engine cannot run on this machine. A run leaves its solver out, and says so."""

NO_CBC = (
    "the engine CBC does not start on this machine, as on a Mac with an ARM processor; "
    "use ilp[engine=highs] or ilp[engine=scip]"
)
