"""`python -m chains` is the `socialmr` command."""

from chains.cli.main import main

if __name__ == "__main__":
    main()
