import sys

from symnpa.cli import whole_process

if __name__ == "__main__":
    sys.exit(whole_process())
