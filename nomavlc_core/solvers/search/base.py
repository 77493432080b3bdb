"""A `Solution` that version 0.4.0 pickled names this type, if its search had too small a budget."""

TooFewEvaluations = str
