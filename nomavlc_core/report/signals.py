"""Pictures of the waveform, and of how it agrees with the formulas."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..link.waveform import Block
from . import curves, style


def waveform(block: Block, bandwidth_hz: float) -> Figure:
    """The first LED's light, and the first user's constellation before and after cancelling."""
    figure = style.new_figure(style.PAGE_IN, 2.3)
    light, before, after = figure.subplots(1, 3, width_ratios=[1.7, 1, 1])
    samples_w = block.light_w[0, :6].ravel()
    light.plot(
        np.arange(len(samples_w)) / bandwidth_hz * 1e6,
        samples_w,
        linewidth=0.8,
        color=style.colour(0),
    )
    light.axhline(block.light_w[0].mean(), color=style.GREY, linewidth=0.8, linestyle="--")
    light.set(
        title="(a) Six symbols of light, and the bias",
        xlabel="Time (µs)",
        ylabel="Optical power (W)",
        ylim=(0, None),
    )
    for axes, points, title in (
        (before, block.equalised[0], "(b) As received"),
        (after, block.cancelled[0], "(c) After cancelling"),
    ):
        axes.plot(points.real, points.imag, ".", markersize=1.2, color=style.colour(0))
        axes.set(
            title=title,
            xlabel="In phase",
            ylabel="Quadrature",
            xlim=(-1.4, 1.4),
            ylim=(-1.4, 1.4),
            aspect="equal",
        )
    return figure


def agreement(sinrs: pd.DataFrame, errors: pd.DataFrame) -> Figure:
    """Measured SINRs against the model's, and error rates against theory."""
    figure = style.new_figure(style.PAGE_IN, 3.1)
    left, right = figure.subplots(1, 2)
    left.axhspan(-0.3, 0.3, color="#F0F0F0", zorder=0)
    for index, (name, part) in enumerate(sinrs.groupby("model", sort=False)):
        look = {"color": style.colour(index), "marker": style.MARKERS[index], "mfc": "none"}
        left.plot(
            10 * np.log10(part["sinr_model"]), part["difference_db"], ls="", label=name, **look
        )
    left.set(
        title="(a) Each user and subcarrier; the strip is ±0.3 dB",
        xlabel="The model's SINR (dB)",
        ylabel="Measured less model (dB)",
    )
    for index, (role, part) in enumerate(errors.groupby("user"), 4):
        right.semilogy(part["snr_db"], part["theory"], color=style.colour(index))
        right.plot(
            part["snr_db"],
            part["measured"],
            style.MARKERS[index],
            color=style.colour(index),
            label=f"{role} user",
        )
    right.set(
        title="(b) QPSK: marks are measured, lines are theory",
        xlabel="SNR (dB)",
        ylabel="Bit error rate",
    )
    for axes in left, right:
        axes.grid(True)
    curves.legend_above(figure, np.array([left, right]), 3)
    return figure
