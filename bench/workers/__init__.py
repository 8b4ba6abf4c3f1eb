"""Tasks run in child processes, so that a hang, a crash or a memory hog costs only one row.

Three kinds of process take part:

    the harness   has a thread for each task under way (pool.py), which sends the task to a worker
                  and holds it to its limits (supervisor.py, watch.py).
    a worker      takes one task after another (child.py), and solves and verifies it
                  (execution.py). For a user's function, it forks a copy to do that (fresh.py).
    a reaper      belongs to one worker, and kills it and cleans up after it (reaper.py).

On a cluster, the Dask workers take the harness's part (cluster.py). The command `solve` runs a
built-in solver in a copy of its own process instead of a worker (interruptible.py, forked.py).
Where there is no fork, new processes take the place of both kinds of copy.
"""
