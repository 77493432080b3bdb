"""A path that stored solutions name; see base.py."""
