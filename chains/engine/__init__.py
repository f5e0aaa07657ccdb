"""The chain: it runs one job after another, and can be resumed."""

from chains.engine.analysis import Call, analysis
from chains.engine.chain import Chain
from chains.engine.job_output import JobOutput
from chains.engine.loaded import Loaded
from chains.engine.output.result import Result

__all__ = ["Call", "Chain", "JobOutput", "Loaded", "Result", "analysis"]
