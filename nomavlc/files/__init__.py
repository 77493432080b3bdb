"""Reads users' files. Each gives the right numbers, or is refused with the cause and the cure."""
