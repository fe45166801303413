"""Measurements as Markdown tables."""

from benchmarks.plan import GROWTH

AGREEMENT = {True: "agree", False: "DIFFER", None: ""}
CHECK_OVER_SOLVE = 3


def speed(results):
    head = "workload|peer|our s|peer s|ratio|target|answers|our MB|peer MB|our LPs|peer LPs|our pivots|peer pivots"
    return _table("Solving", head, [_speed_row(result) for result in results])


def _speed_row(result):
    workload, runs = result.workload, [result.runs.get("solve"), result.runs.get("peer")]
    low, high = _ratio(*runs)
    return [
        workload.name,
        workload.peer.name if workload.peer else "",
        *map(_seconds, runs),
        _bounds(low, high),
        "" if workload.target is None else f"{workload.target} {_met(low, high, workload.target)}".strip(),
        f"skipped: {result.skipped}" if result.skipped else AGREEMENT[result.agree],
        *(f"{run.megabytes:,.0f}" if run else "" for run in runs),
        *(_count(run, key) for key in ("lps", "pivots") for run in runs),
    ]


def audits(results):
    head = "workload|solve s|check s|check target|with certificate s|verify s|verify target|certificate kB|most MB"
    return _table("Auditing", head, [_audit_row(result) for result in results if "check" in result.runs])


def _audit_row(result):
    runs, convex = result.runs, result.workload.convex
    allowed = max(CHECK_OVER_SOLVE * runs["solve"].seconds, result.seconds("peer") or 0)
    return [
        result.workload.name,
        _seconds(runs["solve"]),
        _seconds(runs["check"]),
        _met(*_span(runs["check"]), allowed) if convex else "",
        _seconds(runs.get("certify")),
        _seconds(runs.get("verify")),
        _met(*_span(runs.get("verify")), runs["check"].seconds) if convex else "",
        "" if result.certificate_bytes is None else f"{result.certificate_bytes / 1000:,.0f}",
        f"{max(run.megabytes for label, run in runs.items() if label != 'peer'):,.0f}",
    ]


def growth(results):
    solved = {result.workload.name: result.runs["solve"] for result in results if "solve" in result.runs}
    rows = []
    for names in GROWTH:
        if all(name in solved for name in names):
            small, large = (solved[name] for name in names)
            memory = "" if small.trouble or large.trouble else f"{large.megabytes / small.megabytes:.1f}"
            rows.append([*names, _bounds(*_ratio(large, small)), memory])
    return _table("Growth", "from|to|time, times|memory, times", rows)


def netlib(comparisons):
    rows = [
        [
            name,
            _seconds(ours),
            _seconds(theirs) if theirs else "skipped: no esolver",
            _bounds(*_ratio(ours, theirs)),
            _count(ours, "pivots"),
            AGREEMENT[agree],
        ]
        for name, ours, theirs, agree in comparisons
    ]
    return _table("Netlib", "program|our s|esolver s|ratio|our pivots|optima", rows)


def _span(run):
    """What is known of the time that a run needs: at least and at most."""
    if run is None or run.trouble:
        return run.seconds if run and run.capped else None, None
    return run.seconds, run.seconds


def _ratio(ours, theirs):
    (our_low, our_high), (their_low, their_high) = _span(ours), _span(theirs)
    return our_low and their_high and our_low / their_high, our_high and their_low and our_high / their_low


def _bounds(low, high):
    if low and high:
        return _number(low)
    return f"over {_number(low)}" if low else f"under {_number(high)}" if high else ""


def _met(low, high, target):
    return "met" if high and high <= target else "MISSED" if low and low > target else ""


def _number(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}" if value >= 1 else f"{value:#.2g}"


def _seconds(run):
    return "" if run is None else run.trouble or _number(run.seconds)


def _count(run, key):
    return "" if run is None or run.count(key) is None else f"{int(run.count(key)):,}"


def _table(title, head, rows):
    if not rows:
        return ""
    lines = [head.split("|"), *([cell.replace("|", "/") for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    lines.insert(1, ["-" * width for width in widths])
    return f"### {title}\n\n" + "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)
