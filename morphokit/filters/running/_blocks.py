"""Running maxima in blocks, counting the comparisons between samples.

A line of keys has a centre at every multiple of the window length p. Between
two centres, `prefix` holds the maxima since the first and `suffix` those up to
the second. A window holds exactly one centre, and is the better of one suffix
and one prefix. Minima are maxima of the complemented keys.
"""

from ..._core.jit import kernel, subroutine
from ..._core.typing import Array

GIL_WERMAN, GIL_KIMMEL, EARLY_STOP = range(3)


@subroutine
def _scan(line: Array, best: Array, start: int, stop: int, step: int) -> tuple[int, int]:
    """Extend running maxima after `start` up to `stop`; give the cost, and the last record."""
    record = start
    for i in range(start + step, stop + step, step):
        best[i] = best[i - step]
        if line[i] > best[i]:
            best[i], record = line[i], i
    return max((stop - start) * step, 0), record


@subroutine
def _complete(
    line: Array, prefix: Array, suffix: Array, left: int, p: int, first: int, last: int
) -> int:
    """Finish a block whose halves are scanned, and whose maximum is from `first` to `last`."""
    # The scan from the losing half goes on until it must have met the maximum.
    middle, right = left + (p + 1) // 2, left + p
    if suffix[middle] >= prefix[middle - 1]:
        cost = _scan(line, prefix, middle - 1, last - 1, 1)[0]
        for i in range(last, right):
            prefix[i] = suffix[middle]
        for i in range(left + 1, middle):
            suffix[i] = suffix[middle]
    else:
        cost = _scan(line, suffix, middle, first + 1, -1)[0]
        for i in range(left + 1, first + 1):
            suffix[i] = prefix[middle - 1]
        for i in range(middle, right):
            prefix[i] = prefix[middle - 1]
    return cost + 1


@subroutine
def _merge_plainly(prefix: Array, suffix: Array, p: int, out: Array) -> int:
    """Set ``out[s]`` for the windows that start at s >= 1; give the comparisons."""
    cost = 0
    for center in range(p, out.size - 1, p):
        out[center - p + 1], out[center] = suffix[center - p + 1], prefix[center + p - 1]
        for start in range(center - p + 2, center):
            out[start] = max(suffix[start], prefix[start + p - 1])
            cost += 1
    return cost


@subroutine
def _merge(prefix: Array, suffix: Array, p: int, out: Array, runs: Array) -> int:
    """Merge by binary search, and number the monotone runs of the result."""
    # Along a block the suffixes fall and the prefixes rise, so they cross once. Rising
    # runs get odd numbers.
    cost = 0
    for center in range(p, out.size - 1, p):
        low, high = center - p + 2, center
        while low < high:
            probe = (low + high) // 2
            cost += 1
            low, high = (
                (probe + 1, high) if suffix[probe] >= prefix[probe + p - 1] else (low, probe)
            )
        for start in range(center - p + 1, center + 1):
            out[start] = suffix[start] if start < low else prefix[start + p - 1]
            runs[start] = 2 * center + (start >= low)
    return cost


@kernel
def running_maxima(
    lines: Array, p: int, method: int, prefix: Array, suffix: Array, runs: Array, out: Array
) -> int:
    """Filter lines of a whole number of blocks plus one sample; give the comparisons."""
    cost = 0
    for row in range(len(lines)):
        line = lines[row]
        for left in range(0, line.size - 1, p):
            middle, right = left + (p + 1) // 2, left + p
            prefix[left], suffix[right] = line[left], line[right]
            whole = method == GIL_WERMAN
            forward, first = _scan(line, prefix, left, right - 1 if whole else middle - 1, 1)
            backward, last = _scan(line, suffix, right, left + 1 if whole else middle, -1)
            cost += forward + backward
            if not whole:
                first, last = (first, last) if method == EARLY_STOP else (left, right)
                cost += _complete(line, prefix, suffix, left, p, first, last)
        if method == GIL_WERMAN:
            cost += _merge_plainly(prefix, suffix, p, out[row])
        else:
            cost += _merge(prefix, suffix, p, out[row], runs[row])
    return cost


@subroutine
def _scan_pairs(lines: Array, best: Array, start: int, stop: int, step: int, records: Array) -> int:
    """Scan a line and its complement, two samples at a time."""
    # Only the greater of a pair can raise the maximum, and only the lesser the minimum.
    cost, i = 0, start + step
    for side in range(2):
        best[side, start], records[side] = lines[side, start], start
    while (stop - i) * step > 0:
        j = i + step
        first_wins = lines[0, i] >= lines[0, j]
        cost += 3
        for side in range(2):
            winner = i if first_wins == (side == 0) else j
            best[side, i] = best[side, j] = best[side, i - step]
            if lines[side, winner] > best[side, j]:
                best[side, j], records[side] = lines[side, winner], winner
                cost += winner == j
                best[side, i] = best[side, j] if winner == i else max(best[side, i], lines[side, i])
        i = j + step
    if i == stop:
        for side in range(2):
            extra, record = _scan(lines[side], best[side], i - step, i, step)
            cost, records[side] = cost + extra, i if record == i else records[side]
    return cost


@kernel
def running_extrema(
    lines: Array, p: int, prefix: Array, suffix: Array, records: Array, runs: Array, out: Array
) -> int:
    """Filter ``lines[row, 0]`` and its complement ``lines[row, 1]`` together."""
    cost = 0
    for row in range(len(lines)):
        pair = lines[row]
        for left in range(0, pair.shape[1] - 1, p):
            middle = left + (p + 1) // 2
            cost += _scan_pairs(pair, prefix, left, middle - 1, 1, records[0])
            cost += _scan_pairs(pair, suffix, left + p, middle, -1, records[1])
            for side in range(2):
                first, last = records[0, side], records[1, side]
                cost += _complete(pair[side], prefix[side], suffix[side], left, p, first, last)
        for side in range(2):
            cost += _merge(prefix[side], suffix[side], p, out[row, side], runs)
    return cost


@subroutine
def _scan_runs(line: Array, runs: Array, best: Array, start: int, stop: int, step: int) -> int:
    """Scan a line of monotone runs, the falling ones with odd numbers."""
    # Only the first sample of a falling run can set a record. In a rising run, all do
    # from some point on, which a binary search finds.
    cost, i = 0, start + step
    best[start] = line[start]
    while (stop - i) * step >= 0:
        length = 1
        while (stop - i) * step >= length and runs[i + length * step] == runs[i]:
            length += 1
        falling = (runs[i] & 1 == 1) == (step > 0)
        before, low, high = best[i - step], 0, 1 if falling else length
        while low < high:
            probe = (low + high) // 2
            cost += 1
            low, high = (low, probe) if line[i + probe * step] > before else (probe + 1, high)
        for k in range(length):
            if falling:
                best[i + k * step] = before if low else line[i]
            else:
                best[i + k * step] = before if k < low else line[i + k * step]
        i += length * step
    return cost


@kernel
def running_maxima_of_runs(
    lines: Array, p: int, known: Array, prefix: Array, suffix: Array, runs: Array, out: Array
) -> int:
    """Filter lines whose monotone runs are `known`, as `running_maxima` numbers them."""
    cost = 0
    for row in range(len(lines)):
        for left in range(0, lines.shape[1] - 1, p):
            cost += _scan_runs(lines[row], known[row], prefix, left, left + p - 1, 1)
            cost += _scan_runs(lines[row], known[row], suffix, left + p, left + 1, -1)
        cost += _merge(prefix, suffix, p, out[row], runs)
    return cost
