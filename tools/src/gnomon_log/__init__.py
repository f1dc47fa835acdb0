"""Reads the logs of Gnomon and of SUNDIALS, a piece at a time.

for attempt in gnomon_log.read_attempts("run.log"):
    if attempt.failed:
        print(attempt.t, attempt.h, attempt.cause)
"""

from gnomon_log.attempts import Attempt, read_attempts
from gnomon_log.messages import Message, read_messages
from gnomon_log.records import Record, read_records
from gnomon_log.statistics import read_statistics
from gnomon_log.summary import Summary, summarize
from gnomon_log.text import LogError, LogWarning

__all__ = [
    "Attempt",
    "LogError",
    "LogWarning",
    "Message",
    "Record",
    "Summary",
    "read_attempts",
    "read_messages",
    "read_records",
    "read_statistics",
    "summarize",
]
