"""Assemblies: document -> Mechanism -> tree of joints -> loop equations -> Model, and back."""

from __future__ import annotations

from typing import Any

from .model import AssemblyModel, build_model
from .reader import read_mechanism
from .writer import write

__all__ = ["read", "write"]


def read(obj: Any) -> AssemblyModel:
    return build_model(read_mechanism(obj))
