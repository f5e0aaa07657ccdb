"""The driver's foundation: options, input planning, the chain of jobs and its result."""
