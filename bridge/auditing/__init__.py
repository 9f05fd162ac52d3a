"""Proving a stored result again."""
