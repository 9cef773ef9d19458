"""launcher.py DEADLINE COMMAND... prints the command's time, peak memory, exit status and output.

A process inherits the peak memory of its parent, so the parent must be as small as this one.
"""

import json
import resource
import subprocess
import sys
import time

started = time.perf_counter()
try:
    done = subprocess.run(sys.argv[2:], stdout=subprocess.PIPE, text=True, timeout=float(sys.argv[1]))
    status, output = done.returncode, done.stdout
except subprocess.TimeoutExpired:
    status, output = 1, "out of time"
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
print(json.dumps([time.perf_counter() - started, peak, status, output]))
