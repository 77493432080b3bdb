"""A path that stored solutions name; see search/base.py."""
