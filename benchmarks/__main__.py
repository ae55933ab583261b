"""Run the benchmarks: python -m benchmarks [NAME ...]. Exits 1 if a target is missed."""

import sys
from importlib import import_module
from pathlib import Path

from benchmarks.measure import Row


def _amount(value: float, unit: str) -> str:
    if unit == "s" and value < 1:
        return f"{1000 * value:.3g} ms"
    return f"{value:.3g} {unit}"


def _line(row: Row) -> str:
    cost, baseline = _amount(row.cost, row.unit), _amount(row.baseline, row.unit)
    verdict = "met" if row.ratio <= row.target else "MISSED"
    return (
        f"| {row.what} | {cost} | {row.baseline_name}: {baseline} "
        f"| {row.ratio:.2f} | {row.target:g} | {verdict} |"
    )


def main(names: list[str]) -> int:
    known = [path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")]
    if unknown := set(names) - set(known):
        raise SystemExit(
            f"No benchmark {', '.join(unknown)}. Choose from {', '.join(sorted(known))}."
        )
    print("| What | Cost | Against | Ratio | At most | |\n|---|---|---|---|---|---|")
    missed = False
    for name in names or sorted(known):
        for row in import_module(f"benchmarks.bench_{name}").rows():
            print(_line(row), flush=True)
            missed |= row.ratio > row.target
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
