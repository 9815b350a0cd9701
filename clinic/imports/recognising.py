"""Which of a file's rows the study already has. A stored row accounts for one row of the file, so repeats survive."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from clinic.imports.rows import Key, Row, Stored, Visit


def recognise(visits: Sequence[Visit], stored: Sequence[Stored]) -> list[Row]:
    """Give one subject's rows their twins and visits their sessions. Returns the rows that contradict a stored one."""
    by_key: dict[Key, list[Stored]] = defaultdict(list)
    for each in stored:
        for key in each.keys:
            by_key[key].append(each)
    for visit in visits:
        # A pair, or a row with a time, is distinctive enough to be recognised in any session.
        for row in sorted(visit.rows, key=lambda row: row.is_reference):
            if row.reference or (row.values["taken_at"] and not row.twin):
                _claim(row, by_key[row.key])
    for visit in visits:
        known = (row.twin.session_id for row in visit.rows if row.twin)
        visit.session_id = next(known, None) or _likeliest_session(visit, stored)
        for row in visit.rows:
            if not row.twin and not row.reference:
                _claim(row, [each for each in by_key[row.key] if each.session_id == visit.session_id])
        _interleave(visit)
    return list(_contradictions(visits, stored))


def _is_free(stored: Stored) -> bool:
    """A reference that has a reading of this device is recognised only together with that reading."""
    return not (stored.claimed or stored.has_reading)


def _claim(row: Row, alike: Sequence[Stored]) -> None:
    for twin in filter(_is_free, alike):
        if row.reference and twin.reference:
            if row.reference.key not in twin.reference.keys:
                continue
            row.reference.twin, twin.reference.claimed = twin.reference, True
        elif row.reference and not row.values["taken_at"]:
            continue
        row.twin, twin.claimed = twin, True
        return


def _likeliest_session(visit: Visit, stored: Sequence[Stored]) -> int | None:
    """The session that has most of the visit's rows, or most of whose rows the visit has. One may agree by chance."""
    wanted = Counter(row.key for row in visit.rows if not row.reference)
    sessions: dict[int, list[Stored]] = defaultdict(list)
    for each in stored:
        if not each.reference:
            sessions[each.session_id].append(each)
    common = {
        pk: (wanted & Counter(key for each in filter(_is_free, rows) for key in each.keys)).total()
        for pk, rows in sessions.items()
    }
    likely = [pk for pk, rows in sessions.items() if 2 * common[pk] > min(wanted.total(), len(rows))]
    return max(likely, key=common.__getitem__, default=None)


def _interleave(visit: Visit) -> None:
    """Place new rows between the stored rows that surround them in the file, whose positions came from another file."""
    ordered = sorted((row for row in visit.rows if row.values["position"]), key=lambda row: row.values["position"])
    waiting: list[Row] = []
    before: float | None = None
    for row in ordered:
        if row.twin is None:
            waiting.append(row)
        elif (after := row.twin.position) is not None:
            _spread(waiting, after - 1 if before is None else before, after)
            waiting, before = [], after
    if before is not None:
        _spread(waiting, before, before + 1)


def _spread(rows: Sequence[Row], low: float, high: float) -> None:
    for number, row in enumerate(rows, start=1):
        row.values["position"] = low + (high - low) * number / (len(rows) + 1)


def _contradictions(visits: Sequence[Visit], stored: Sequence[Stored]) -> Iterator[Row]:
    """A new row in the place of a stored one that the file lacks: at its time, or at its step of the same session."""
    left = [each for each in stored if not (each.claimed or each.void)]
    timed = {(each.is_reference, each.moment[0]) for each in left if each.moment[0]}
    stepped = {(each.is_reference, each.session_id, each.moment) for each in left if each.moment[1]}
    for visit in visits:
        for row in visit.rows:
            if not row.twin and (
                (row.is_reference, row.moment[0]) in timed
                or (row.is_reference, visit.session_id, row.moment) in stepped
            ):
                yield row
