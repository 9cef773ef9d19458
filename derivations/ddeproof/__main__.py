import sys

from ddeproof.cli import script

if __name__ == "__main__":
    sys.exit(script())
