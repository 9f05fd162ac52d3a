"""Kept until its users import from `exact.homes`."""

from truefront.exact.homes import Goal as Goal
