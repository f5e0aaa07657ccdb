"""Which messages are accepted: three algorithms, and the jobs that write and explain a verdict."""
