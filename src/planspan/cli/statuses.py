"""Exit statuses."""

from enum import IntEnum


class Status(IntEnum):
    THRESHOLD_NOT_MET = 1
    BAD_INPUT = 2
    SOME_FAILED = 3
    INTERNAL_ERROR = 70  # EX_SOFTWARE
    INTERRUPTED = 130  # as a shell reports SIGINT
    BROKEN_PIPE = 141  # and SIGPIPE
