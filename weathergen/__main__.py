"""`python -m weathergen`."""

from weathergen.cli import program

if __name__ == "__main__":
    program()
