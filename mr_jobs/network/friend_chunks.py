"""Chunked friend lists as a plain script: `neighbors` with rows of 50 friends by default."""

from mr_jobs.network.neighbors import NeighborsScript


class FriendChunksScript(NeighborsScript):
    """Prints each node's friends, a bounded number to a row."""

    chunk_size = 50


if __name__ == "__main__":
    FriendChunksScript.run()
