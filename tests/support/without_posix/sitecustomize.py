"""A Python with this folder on its PYTHONPATH lacks what Windows lacks, and so do its children."""

import os
import signal
import subprocess
import sys

# psutil's own code for Linux needs `resource` and signals, as its code for Windows does not.
import psutil

MISSING = {
    os: "fork forkpty setsid setpgid getpgid killpg waitid wait4 set_blocking "
    "sched_getaffinity sched_setaffinity mkfifo",
    signal: "SIGKILL SIGHUP SIGPIPE SIGALRM SIGCHLD SIGSTOP alarm setitimer pthread_sigmask",
}
POSIX_OPTIONS = ("pass_fds", "preexec_fn", "start_new_session", "process_group")
KILL = 9
STOP = 19

start_process = subprocess.Popen.__init__


def start_without_posix_options(self, *arguments, **options):
    for option in POSIX_OPTIONS:
        assert not options.get(option), f"Windows has no {option}"
    start_process(self, *arguments, **options)


def hide():
    for module, names in MISSING.items():
        for name in names.split():
            vars(module).pop(name, None)
    for name in ("fcntl", "resource", "termios", "pwd", "grp"):
        sys.modules[name] = None
    subprocess.Popen.__init__ = start_without_posix_options
    for process in (subprocess.Popen, psutil.Process):
        process.kill = lambda self: self.send_signal(KILL)
    psutil.Process.suspend = lambda self: self.send_signal(STOP)


if os.name != "nt":
    hide()
