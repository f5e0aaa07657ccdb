"""The block path: tables of arrays, their lines, and the job class that moves them."""
