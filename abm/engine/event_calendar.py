"""A calendar queue: events in order of time and, at equal times, of scheduling.

The run is cut into buckets. An event for a later bucket is only appended to it. When a bucket's
turn comes it is sorted into `due`, in linear time; what is scheduled into it after that goes on
the small heap `soon`.
"""

from abm.engine import heap
from abm.engine.compiling import inlined, kernel, prefetch
from abm.engine.records import CHUNK, END, NEVER, Record
from abm.engine.world import Calendar


@inlined
def reserve(calendar: Calendar, time: float) -> Record:
    """The place of a new event at `time`, for the caller to fill."""
    use = calendar.use
    number = int(time * calendar.buckets_per_year)
    if number <= use.open_bucket:
        use.soon += 1
        use.arrivals += 1
        return heap.push(calendar.soon_keys, calendar.soon, use.soon - 1, time, use.arrivals)
    bucket = calendar.buckets[number]
    place = bucket.events % CHUNK
    if place == 0:
        _add_chunk(calendar, bucket)
    bucket.events += 1
    use.fullest_bucket = max(use.fullest_bucket, bucket.events)
    prefetch(calendar.stored, bucket.last_chunk * CHUNK + place + 2)  # For its next events.
    return calendar.stored[bucket.last_chunk * CHUNK + place]


@inlined
def take_next(calendar: Calendar, until: float) -> bool:
    """Move the next event to `calendar.current`, unless there is none up to `until`."""
    use = calendar.use
    while use.next_due == use.due and use.soon == 0:
        if use.open_bucket >= int(until * calendar.buckets_per_year):
            return False
        _open_next_bucket(calendar)
    due_time = calendar.due[use.next_due].time if use.next_due < use.due else NEVER
    soon_time = calendar.soon[0].time if use.soon else NEVER
    if min(due_time, soon_time) > until:
        return False
    if due_time <= soon_time:
        calendar.current[0] = calendar.due[use.next_due]
        use.next_due += 1
    else:
        calendar.current[0] = calendar.soon[0]
        heap.drop_first(calendar.soon_keys, calendar.soon, use.soon)
        use.soon -= 1
    return True


@kernel
def _add_chunk(calendar: Calendar, bucket: Record) -> None:
    use = calendar.use
    if use.free_chunk == END:
        chunk = use.chunks_ever
        use.chunks_ever += 1
    else:
        chunk = use.free_chunk
        use.free_chunk = calendar.next_chunk[chunk]
    use.chunks += 1
    if bucket.events == 0:
        bucket.first_chunk = chunk
    else:
        calendar.next_chunk[bucket.last_chunk] = chunk
    bucket.last_chunk = chunk


@kernel
def _open_next_bucket(calendar: Calendar) -> None:
    use = calendar.use
    use.open_bucket += 1
    bucket = calendar.buckets[use.open_bucket]
    use.next_due, use.due = 0, bucket.events
    if bucket.events:
        _spread_over_bins(calendar, bucket)
        _finish_sorting(calendar)
        calendar.next_chunk[bucket.last_chunk] = use.free_chunk
        use.free_chunk = bucket.first_chunk
        use.chunks -= (bucket.events + CHUNK - 1) // CHUNK


@kernel
def _spread_over_bins(calendar: Calendar, bucket: Record) -> None:
    """A counting sort into as many slices of time as there are events."""
    count, starts = bucket.events, calendar.bin_starts
    for number in range(count + 1):
        starts[number] = 0
    chunk = bucket.first_chunk
    for first in range(0, count, CHUNK):
        for place in range(min(CHUNK, count - first)):
            prefetch(calendar.stored, calendar.next_chunk[chunk] * CHUNK + place)
            starts[_bin(calendar, calendar.stored[chunk * CHUNK + place].time) + 1] += 1
        chunk = calendar.next_chunk[chunk]
    for number in range(count):
        starts[number + 1] += starts[number]
    chunk = bucket.first_chunk
    for first in range(0, count, CHUNK):
        for place in range(min(CHUNK, count - first)):
            event = calendar.stored[chunk * CHUNK + place]
            number = _bin(calendar, event.time)
            calendar.due[starts[number]] = event
            starts[number] += 1
        chunk = calendar.next_chunk[chunk]


@kernel
def _bin(calendar: Calendar, time: float) -> int:
    use = calendar.use
    return min(int((time * calendar.buckets_per_year - use.open_bucket) * use.due), use.due - 1)


@kernel
def _finish_sorting(calendar: Calendar) -> None:
    """An insertion sort, which has little left to do and keeps equal times in order."""
    due, held = calendar.due, calendar.current
    for position in range(1, calendar.use.due):
        if due[position].time < due[position - 1].time:
            held[0] = due[position]
            hole = position
            while hole > 0 and due[hole - 1].time > held[0].time:
                due[hole] = due[hole - 1]
                hole -= 1
            due[hole] = held[0]
