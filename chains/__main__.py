"""The `socialmr` command, which `python -m chains` also runs."""

import gc

from mr_jobs.tuning import tune_process


def main() -> None:
    tune_process()
    from chains.commands.cli import main as command_line

    gc.freeze()  # or each worker, and the exit, would go through all that was imported
    command_line.main()


if __name__ == "__main__":
    main()
