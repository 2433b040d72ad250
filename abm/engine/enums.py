"""The engine's enumerations: kinds of state, networks, events, commands and log entries."""

from enum import IntEnum


class Kind(IntEnum):
    """The kinds of state, then exit for other causes and HIV death."""

    SUSCEPTIBLE = 0
    UNDETECTED = 1
    DETECTED = 2
    TREATED = 3
    AIDS = 4
    EXITED = 5
    DEAD = 6


class Network(IntEnum):
    """How the engine finds partners. Static and file networks are both graphs."""

    MIXED = 0
    GRAPH = 1
    DYNAMIC = 2


class Event(IntEnum):
    """What can be scheduled."""

    CANCELLED = 0
    TRANSMISSION = 1
    MEETING = 2
    PROGRESSION = 3
    NEW_PARTNER = 4
    SCREENING = 5
    ROUND = 6
    MEAN_FIELD_TRACING = 7
    TRACER_FREE = 8
    TRACING_TEST = 9
    RESULT = 10
    ENTRY = 11
    EXIT = 12
    BATCH = 13
    ARRIVAL = 14
    PREP_CHANGE = 15
    PREP_TEST = 16


class Task(IntEnum):
    """What Python can ask of the engine between events."""

    POPULATE = 0
    REVEAL = 1
    FIRST_CASE = 2
    TEST = 3
    NOTIFY = 4
    MOVE = 5
    SETTLE_ACCOUNTS = 6
    DROP_OLD_PARTNERSHIPS = 7
    FORGET_PEOPLE = 8
    REINDEX = 9
    DRAW_COURSE = 10
    DRAW_SCREENING = 11
    DRAW_MEAN_FIELD_TRACING = 12
    DRAW_NEW_PARTNER = 13
    DRAW_EXIT = 14
    START_TURNOVER = 15
    START_ROUNDS = 16
    START_TRACER = 17
    INFECT = 18
    START_ARRIVALS = 19
    UPDATE_PREP = 20
    DRAW_PREP_TEST = 21
    FILL_IN_PARTNERSHIPS = 22
    FILL_POOL = 23


class Logged(IntEnum):
    """What the event log records."""

    FIRST_CASE = 0
    INFECTION = 1
    PROGRESSION = 2
    DIAGNOSIS = 3
    INTERVIEW = 4
    SCREENING_TEST = 5
    TRACING_TEST = 6
    EXIT = 7
    HIV_DEATH = 8
    ARRIVAL = 9
    ALREADY_DIAGNOSED = 10
    REENGAGEMENT = 11
    PREP_START = 12
    PREP_STOP = 13


class Stop(IntEnum):
    """Why the loop has returned to Python."""

    DONE = 0
    NEEDS_ROOM = 1
    NEEDS_BALANCE = 2
    PAUSE = 3
    NEEDS_POOL = 4
