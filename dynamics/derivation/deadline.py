"""Ending this process on time, whatever it is doing and even if its parent is gone.

`faulthandler.dump_traceback_later` will not do: it reads the stack while the stack changes, and now and then crashes.
"""

import os
import signal
import threading


def end_process_in(seconds: float) -> None:
    """Call it from the main thread. A later call may bring the end forward."""
    if hasattr(signal, "setitimer"):
        # Unhandled, the alarm ends the process even inside C code. A parent may have ignored or blocked it.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGALRM])
        left, _ = signal.getitimer(signal.ITIMER_REAL)
        signal.setitimer(signal.ITIMER_REAL, min(seconds, left or seconds))
    else:  # Windows
        timer = threading.Timer(seconds, os._exit, [1])
        timer.daemon = True
        timer.start()
