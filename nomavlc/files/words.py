"""The words that mean something in a title or a label: axes, units, factors and totals."""

import re
import unicodedata

METRES_PER = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
_SPELLINGS = {unit: unit for unit in (*METRES_PER, "km", "μm", "um", "yd", "yards", "px", "pixels")}
_SPELLINGS |= {"feet": "ft", "foot": "ft", "inch": "in", "inches": "in"}
_PREFIXES = {"": "m", "milli": "mm", "centi": "cm", "zenti": "cm", "deci": "dm", "dezi": "dm"}
for _metre in "metre", "metres", "meter", "meters", "metern", "mètre", "mètres":
    _SPELLINGS |= {prefix + _metre: unit for prefix, unit in _PREFIXES.items()}

# What stands in the place of a number, whether or not it can be read.
VALUE = re.compile(
    r"""(?xi) [-+−]?(\d++[.,]?\d*+ | [.,]\d+) (e[-+−]?\d+)? \s?([cdm]?m|ft|in)?  # 1.5e2 cm
    | [\[(<>~≈]* -?\d++ (\.\d*+ | (\.\d*+)?[ed][-+]\d+) [\])*?]*  # <1e-9, [1.5, 1.0D-06
    | -?(nan|inf) | n/a | \#\D.* | =\D+\d.*  # a failure, or a formula
    """
)
# These patterns are for plain() text. The first is a unit of length that may not be the metre.
OTHER_LENGTH = r"""(?x) [厘毫分]米 | \b[xy]['"] | ^['"]$ | /\ ?in$ | (?<![a-z])(
    [cdmkuμ]ms? | ft | feet | foot | inch(es)? | yds? | yards? | mils | miles | px | pixels? | tiles
    | microns? | zoll | [сдм]м | (milli|[cz]enti|d[eé][cz][ai]|kilo|mi[ck]ro)m\w+ | units?\W+\w+
    | pouces | pulgadas)\b"""
FACTOR = r"""(?x) \de[-−]\d | \de\+?\d+\b(?!\ [a-z]) | 10\ ?(\^|\*\*)  # but not "1e6 rays"
    | (?<![\d./-])10[-−]\d\d?\b(?![./-]\d)                             # 10⁻⁶, but not in a date
    | (?<![a-z\d])(?<!\d\ )[x×*/]\ ?(10+\d?|0[.,]0*1)\b(?!\ ?[a-z.])   # x 1000, but not in a size
    | [(\[]0[.,]\d+\ ?[a-z]+[)\]] | (?<![-\w])scal(e|ed|ing)\b | (?<!\w\ )factor | \be-\d
    | \*\ ?10+\b | \bgains?\ ?[x×*]\ ?\d
    | \b(multiplied | divided | times\ \d | thousand | million | units\ of | normali[sz]ed)"""
_STATISTIC = r"""(?x) ^\#[a-z/]+[\d!?:] | [±σ∑] | \+/?- | ^all$  # first, a sheet's error
    | (?<![a-z])((sub)?totale?s? | sums? | s[ou]mme | suma | gesamt\w* | 合计 | 总计 | итого | mean
    | overall | average | avg | median | mittelwert | moyenne | centroid | count | m(ax|in)(imum)?
    | deviation | durchschnitt | stdv | s\.d | totaal | razem | toplam | promedio | gemiddelde
    | среднее | 平均值? | 合計
    | std?(dev|err) | std | sd | sem | ci | rms | sigma | var(iance)? | err(or)? | uncertainty
    )(?![a-z])"""
_ABOUT_ANY_AXIS = {"pos", "position", "coord", "coordinate", "axis", "height", "length", "width"}


def plain(text: str) -> str:
    """Text in lower case, with spaces for underscores, and no full-width or raised characters."""
    return unicodedata.normalize("NFKC", text[:1_000]).lower().replace("_", " ").strip()


def words(name: str) -> list[str]:
    """["pos", "x", "cm"] for "posX (cm)"."""
    return re.findall(r"\w+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))


def stem(label: str) -> str:
    """What the labels of a series share: "led#" for "LED 1" and "led_2"."""
    return re.sub(r"\d+", "#", plain(label).replace(" ", ""))


def label_key(label: str) -> str:
    """What is compared of a label: "led1" for "LED 1", "gain_LED1" and "led1 (dB)"."""
    return re.sub(r"^(gains?|[gh]) (?!\d+$)|\(db\)|\s", "", plain(label))


def is_statistic(label: str, is_last: bool) -> bool:
    """Max and Min are people's names too, so they count only at the end of a table."""
    if label in ("Max", "Min"):
        return is_last
    return bool(re.search(_STATISTIC, plain(label)))


def unit_of(text: str) -> str:
    """The unit "cm" for "[cm]" or "Centimetres", and "" for what is no unit of length."""
    return _SPELLINGS.get(plain(text).strip("()[] "), "")


def axis_of(name: str) -> tuple[str, str]:
    """Whose coordinate a column holds, and which: ("rx", "x") for "rx_x_m". Else ("", "")."""
    before_brackets = re.split(r"[(\[]", name)[0] or name
    parts = words(re.sub(r"(?i)^([xyz])(?=pos|coord)", r"\1 ", before_brackets))
    axes = [word for word in parts if word in ("x", "y", "z")]
    if len(axes) != 1:
        return "", ""
    owner = [word for word in parts if word not in {*axes, *_ABOUT_ANY_AXIS, *_SPELLINGS}]
    return " ".join(owner), axes[0]


def has_axes(names: list[str]) -> bool:
    return {"x", "y"} <= {axis_of(name)[1] for name in names[:1_000]}
