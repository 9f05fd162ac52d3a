"""Kept until its users import from `narrowing`."""

from truefront.exact.bounds.narrowing import relax as relax
