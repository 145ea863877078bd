"""`python -m ssvep_speller` is the `speller` command."""

from ssvep_speller.app.cli import main

if __name__ == "__main__":
    main()
