"""Measures whole processes, and prints tables of the figures."""
import ctypes
import os
import resource
import statistics
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from toolchain import Command, must


@dataclass(frozen=True)
class Timing:
    cpu: float  # User and system, in seconds.
    wall: float
    output: bytes


def time_once(command: Command) -> Timing:
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    output = must(command)
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    return Timing(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, wall, output)


def time_each(commands: Mapping[str, Command], repeats: int) -> dict[str, Timing]:
    """The least times of each command. They take turns, so that a busy moment does not fall on one of them alone."""
    rounds = [{name: time_once(command) for name, command in commands.items()} for _ in range(repeats)]
    return {name: Timing(min(each[name].cpu for each in rounds), min(each[name].wall for each in rounds),
                         rounds[0][name].output) for name in commands}


def disable_huge_pages() -> None:
    """For this process and all that it starts, as on a host whose kernel or container has none."""
    pr_set_thp_disable = 41
    arguments = map(ctypes.c_ulong, (1, 0, 0, 0))
    if ctypes.CDLL(None, use_errno=True).prctl(pr_set_thp_disable, *arguments) != 0:
        raise OSError(ctypes.get_errno(), f"cannot disable huge pages: {os.strerror(ctypes.get_errno())}")


def with_peak_memory(command: Command, report: Path) -> Command:
    """A child of Python starts out as large as Python, so a small process has to do the measuring."""
    return ["/usr/bin/time", "-f", "%M", "-o", report, *command]


def megabytes_in(report: Path) -> float:
    return int(report.read_text()) / 1024


def code_size(path: Path) -> int:
    sections = [line.split() for line in must(["size", "-A", path]).decode().splitlines()]
    return sum(int(fields[1]) for fields in sections if fields and fields[0].startswith(".text"))


class Table:
    """Prints each row as it comes. A column has a heading and a format; those named `averaged` get a geometric mean."""

    def __init__(self, title: str, columns: Mapping[str, str], averaged: Sequence[str] = ()) -> None:
        self.columns = columns
        self.averaged: dict[str, list[float]] = {heading: [] for heading in averaged}
        print(f"\n{title}")
        self.print_cells("", list(columns))

    def print_cells(self, name: str, cells: Sequence[str]) -> None:
        padded = [cell.rjust(max(len(heading), 7) + 2) for heading, cell in zip(self.columns, cells)]
        print(f"{name:<20}{''.join(padded)}".rstrip(), flush=True)

    def add(self, name: str, row: Mapping[str, float]) -> None:
        for heading, values in self.averaged.items():
            values.append(row[heading])
        self.print_row(name, row)

    def print_row(self, name: str, row: Mapping[str, float]) -> None:
        cells = [format(row[heading], style) if heading in row else "" for heading, style in self.columns.items()]
        self.print_cells(name, cells)

    def finish(self) -> None:
        if any(self.averaged.values()):
            self.print_row("geometric mean",
                           {heading: statistics.geometric_mean(values) for heading, values in self.averaged.items()})
