import json
import resource
import sys


def main(jobs):
    """Runs the job that the first argument names, and prints its result and the peak memory."""
    print(json.dumps(jobs[sys.argv[1]](*sys.argv[2:]) or {}))
    print(f"peak kB: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss}", file=sys.stderr)
