"""Which workloads make up which table."""

from __future__ import annotations

from . import (
    algebraic_points,
    boundary_workloads,
    certified,
    general_workloads,
    hangs,
    nonlinear_workloads,
    system_workloads,
    workloads,
)
from .workloads import Workload


def against_peers() -> dict[str, list[Workload]]:
    return {
        "Against peers": [
            *workloads.against_peers(),
            *algebraic_points.with_parameters(),
            *nonlinear_workloads.against_peers(),
            *system_workloads.against_peers(),
            *certified.graphs(),
        ],
        "At algebraic singular points": algebraic_points.at_singular_points(),
        "The general local solution": general_workloads.general_solutions(),
        "Certified values with many digits": certified.long_values(),
        "Boundary values and eigenvalues": boundary_workloads.boundary_values(),
        "At a textbook's size": hangs.at_a_textbooks_size(),
    }


def against_itself() -> list[Workload]:
    return [
        *workloads.against_itself(),
        *system_workloads.against_itself(),
        *nonlinear_workloads.against_itself(),
    ]


def every_workload() -> list[Workload]:
    return [w for rows in (*against_peers().values(), against_itself()) for w in rows]
