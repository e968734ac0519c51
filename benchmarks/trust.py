"""Whether a trusted Pf is right, on generated studies whose truth is known.

Run from the checkout:

    python -m benchmarks.trust runs.jsonl --seeds 1000:1300 --methods auto form --list-wrong
    python -m benchmarks.trust runs.jsonl --frames 100:120

Develop methods on studies below 1000 and on frames 0 to 3, and keep the other seeds for measuring.
Each run is appended to the file as a line of JSON, and one that the file holds is not repeated.
So use a new file after changing a method. With no seeds, it only prints the table of the file.
"""

import argparse
import json
import math
import os
import statistics
import traceback
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, get_args

from threadpoolctl import threadpool_limits

import stochfem
from stochfem.inputs.errors import InputError
from stochfem.reliability.options import Method
from stochfem.reliability.registry import estimate
from tests.generated.frames import generate_frame, stored
from tests.generated.studies import COSTS, generate

TOLERANCE = 0.15
APPROXIMATE = ("form", "sorm")
FRAME = "frame"
"""In place of a cost: a generated frame, run as a whole study on the native engine."""
FORMS = [*COSTS, FRAME]
Record = dict[str, Any]


class Run(NamedTuple):
    """One method on one form of one study."""

    method: str
    cost: str
    seed: int


_study = lru_cache(1)(generate)


def truth(run: Run) -> Record:
    """What is known of the study before it is run."""
    if run.cost == FRAME:
        frame = generate_frame(run.seed)
        known, study = {"truth": frame.pf, "truth_error": frame.error}, frame.design
    else:
        study = _study(run.seed)
        known = {"truth": study.pf}
    return known | {"ingredients": study.ingredients, "variables": len(study.variables)}


def run_study(run: Run) -> Record:
    problem, options, function = _study(run.seed).build(run.cost, method=run.method, seed=run.seed)
    result = estimate(problem, options)
    return {
        "used": result.method,
        "pf": None if result.pf is None else float(result.pf),
        "interval": result.interval and [*map(float, result.interval)],
        "trusted": bool(result.trusted),
        "evaluations": int(result.evaluations),
        "checks": int(result.checks),
        "calls": function and function.calls,
        "codes": [warning.code for warning in result.warnings],
    }


def run_frame(run: Run) -> Record:
    tables = generate_frame(run.seed).tables(method=run.method, seed=run.seed)
    (case,) = stochfem.Study(**tables).run(workers=1, report=False).summary()["cases"]
    return {key: case[key] for key in ("pf", "trusted", "evaluations", "checks")} | {
        "used": case["method"],
        "interval": case["pf_interval"],
        "calls": None,
        "codes": case["warning_codes"],
    }


def cpu_time() -> float:
    """With that of the workers that have ended."""
    return sum(os.times()[:4])


def measure(run: Run) -> Record:
    """The record of a run. Its `outcome` is "estimated", "refused" or "crashed"."""
    record, started = run._asdict() | truth(run), cpu_time()
    try:
        with threadpool_limits(1):
            record |= (run_frame if run.cost == FRAME else run_study)(run)
        record["outcome"] = "estimated"
    except InputError as error:
        record |= {"outcome": "refused", "error": str(error)}
    except Exception:
        record |= {"outcome": "crashed", "error": traceback.format_exc()}
    return record | {"seconds": round(cpu_time() - started, 2)}


def holds(record: Record) -> bool:
    """Whether the interval holds the truth. A sampled truth's own error is added in quadrature."""
    if not record["interval"]:
        return False
    pf, doubt = record["pf"] or 0, 1.96 * record.get("truth_error", 0)
    end = record["interval"][record["truth"] > pf]
    return abs(record["truth"] - pf) <= math.hypot(end - pf, doubt)


def is_far_off(record: Record) -> bool:
    """Off by over a factor of two. An upper bound is so only if the truth is over twice it."""
    if not record["pf"]:
        return not record["interval"] or record["truth"] > 2 * record["interval"][1]
    return not 0.5 <= record["pf"] / record["truth"] <= 2


def is_wrong(record: Record) -> bool:
    """Off by over 15% and outside the interval; for FORM and SORM, by over a factor of two."""
    if not record["pf"]:
        return not holds(record)
    if record["method"] in APPROXIMATE:
        return is_far_off(record)
    return not (abs(record["pf"] / record["truth"] - 1) <= TOLERANCE or holds(record))


def row(records: list[Record]) -> dict[str, object]:
    """The figures of one method at one cost. Shares of runs leave out the refused ones."""
    tried = [r for r in records if r["outcome"] != "refused"]
    estimated = [r for r in tried if r["outcome"] == "estimated"]
    trusted = [r for r in estimated if r["trusted"]]
    intervals = [r for r in trusted if r["interval"]]
    # An upper bound has no relative width, and counts as the widest of all.
    widths = [
        (r["interval"][1] - r["interval"][0]) / 2 / r["pf"] if r["pf"] else math.inf
        for r in intervals
    ]
    width = statistics.median(widths) if widths else math.inf
    added = [r["checks"] / max(r["evaluations"], 1) for r in estimated]

    def share(count: int, among: list[Record]) -> str:
        return f"{count / len(among):.1%}" if among else "–"

    def count_and_share(is_bad: Callable[[Record], bool]) -> str:
        count = sum(map(is_bad, trusted))
        return f"{count} ({share(count, tried)})" if count else "0"

    def median_and_largest(key: str) -> str:
        counts = [r[key] for r in estimated if r[key] is not None]
        return f"{statistics.median(counts):,.0f} / {max(counts):,}" if counts else "–"

    return {
        "method": records[0]["method"],
        "cost": records[0]["cost"],
        "runs": len(records),
        "refused": len(records) - len(tried),
        "crashed": len(tried) - len(estimated),
        "trusted": share(len(trusted), tried),
        "trusted, wrong": count_and_share(is_wrong),
        "trusted, off by 2×": count_and_share(is_far_off),
        "intervals that hold": share(sum(map(holds, intervals)), intervals),
        "median half-width": f"±{width:.1%}" if math.isfinite(width) else "–",
        "evaluations, median / largest": median_and_largest("evaluations"),
        "checks, median / largest": median_and_largest("checks"),
        "checks over evaluations, median": f"{statistics.median(added):.1%}" if added else "–",
        "distinct calls, median / largest": median_and_largest("calls"),
        "CPU s": f"{sum(r['seconds'] for r in records):.1f}",
    }


def table(records: list[Record]) -> str:
    """Markdown, with a row for each method and cost."""
    groups = defaultdict(list)
    for record in records:
        groups[get_args(Method).index(record["method"]), FORMS.index(record["cost"])].append(record)
    rows = [row(groups[key]) for key in sorted(groups)]
    lines = [rows[0], ["---"] * len(rows[0]), *(each.values() for each in rows)]
    return "\n".join(f"| {' | '.join(map(str, cells))} |" for cells in lines)


def fault(record: Record) -> str | None:
    """What was amiss in a run that was not refused, if anything."""
    if record["outcome"] != "estimated":
        return "CRASHED" if record["outcome"] == "crashed" else None
    if not record["trusted"]:
        return f"untrusted ({'wrong' if is_wrong(record) else 'right'})"
    return "WRONG" if is_wrong(record) else "OFF BY 2×" if is_far_off(record) else None


def described(record: Record) -> str:
    if record["outcome"] == "crashed":
        found = record["error"].strip().splitlines()[-1]
    else:
        pf = "nothing" if record["pf"] is None else f"{record['pf']:.3g}"
        interval = " to ".join(f"{x:.3g}" for x in record["interval"] or ()) or "no interval"
        found = f"{record['used']} gave {pf} ({interval}), warnings {record['codes']}"
    return (
        f"- {fault(record)}: {record['method']}, {record['cost']}, seed {record['seed']}: "
        f"truth {record['truth']:.3g}; {found}; "
        f"{record['variables']} variables: {', '.join(record['ingredients'])}"
    )


def read(file: Path) -> dict[Run, Record]:
    """The runs that the file holds. A line cut short by a stop is passed over."""
    lines = file.read_text(encoding="utf-8").splitlines() if file.exists() else []
    records = [json.loads(line) for line in lines if line.endswith("}")]
    return {Run(*(record[key] for key in Run._fields)): record for record in records}


def measured(runs: list[Run], workers: int) -> Iterator[Record]:
    if workers == 1:
        yield from map(measure, runs)
        return
    pool = ProcessPoolExecutor(workers)
    try:
        for future in as_completed([pool.submit(measure, run) for run in runs]):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def seeds(text: str) -> list[int]:
    """The text 3,10:13 stands for 3, 10, 11 and 12."""
    spans = [[*map(int, part.split(":"))] for part in text.split(",")]
    return [seed for span in spans for seed in (range(*span) if len(span) > 1 else span)]


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file", type=Path, help="the runs, one line of JSON each")
    parser.add_argument("--seeds", type=seeds, default=[], help="as 1000:1300 (1300 is left out)")
    parser.add_argument(
        "--frames", type=seeds, nargs="?", const="0:4", default=[], help="their seeds; alone, 0:4"
    )
    parser.add_argument("--methods", nargs="+", choices=get_args(Method), default=["auto"])
    parser.add_argument("--costs", nargs="+", choices=COSTS, default=[*COSTS])
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--list-wrong", action="store_true", help="list bad and untrusted runs")
    arguments = parser.parse_args(argv)
    if missing := sorted({*arguments.frames} - {*stored()}):
        parser.error(f"frames {missing} have no truth: run tests.generated.frame_truths on them")

    forms = [(seed, cost) for seed in arguments.seeds for cost in arguments.costs]
    forms += [(seed, FRAME) for seed in arguments.frames]
    wanted = [Run(method, cost, seed) for seed, cost in forms for method in arguments.methods]
    done = read(arguments.file)
    if not (wanted or done):
        parser.error(f"{arguments.file} holds no runs: give --seeds or --frames")
    for record in measured([run for run in wanted if run not in done], arguments.workers):
        with arguments.file.open("a", encoding="utf-8") as lines:
            # The break comes first, to close a line that a stop cut short.
            lines.write(("\n" if lines.tell() else "") + json.dumps(record))

    done = read(arguments.file)
    records = [done[run] for run in sorted({*wanted} or done)]
    print(table(records), end="\n\n")
    for record in records:
        if record["outcome"] == "crashed" or (arguments.list_wrong and fault(record)):
            print(described(record))


if __name__ == "__main__":
    main()
