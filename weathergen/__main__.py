"""`python -m weathergen`."""

from weathergen.cli import main

if __name__ == "__main__":
    main()
