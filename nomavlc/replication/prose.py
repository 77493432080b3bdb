"""Sentences and tables of words, whose numbers a notebook has just computed."""

from collections.abc import Iterable

from IPython.display import Markdown, display

from nomavlc_core import Scenario

from .verdicts import IN_PLAIN_WORDS, Finding


def say(text: str) -> None:
    """Show Markdown."""
    display(Markdown(text))


def say_table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    """Show a table of prose."""
    say(markdown_table(header, rows))


def markdown_table(header: Iterable[str], rows: Iterable[Iterable[str]], rule: str = ":--") -> str:
    """A table of prose. `rule` is Markdown's sign for how the columns are aligned."""
    header = list(header)
    lines = [header, [rule] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def say_verdicts(findings: Iterable[Finding]) -> None:
    """Show the paper's statements beside what the data says."""
    rows = [(found.claim, in_a_cell(found)) for found in findings]
    say_table(["The paper says", "In this run"], rows)


def in_a_cell(found: Finding) -> str:
    """A finding's verdict in plain words, and its evidence."""
    return f"**{IN_PLAIN_WORDS[found.verdict]}.** {found.evidence}"


def describe_curves(realizations: int, reading: object) -> str:
    """What the points and bands of a figure of rates are, for its caption."""
    return (
        f"Each point is a mean over {realizations} drops, and the bands are 95% intervals. A drop "
        "in which some user gets nothing is an *outage*, and counts as a rate of zero. "
        f"The figure follows {reading}."
    )


def describe_model(scenario: Scenario) -> str:
    """Which model some rates are for, and what it assumes."""
    if scenario.power_split == "electrical" and scenario.sic == "decodable":
        model = "a physical link, which cancels only the signals that can be decoded"
    elif scenario.noma_interference == "paper":
        model = "the paper's formulas; link='physical' gives those of a real link"
    else:
        model = "the paper's formulas, but with the weak user's own gain in Eq. (4)"
        if scenario.sic == "decodable":
            model += ", and only as far as they can be decoded"
    led = "is equally strong at all frequencies"
    if scenario.led_cutoff_hz:
        led = f"weakens above {scenario.led_cutoff_hz / 1e6:g} MHz"
    cancelling = "is perfect"
    if scenario.sic_residual:
        cancelling = f"leaves {scenario.sic_residual:g} of its power"
    return (
        f"These rates are for {model}.\n"
        f"They assume that an LED {led}, and that cancelling a signal {cancelling}."
    )
