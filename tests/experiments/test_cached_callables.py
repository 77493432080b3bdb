"""A cached sweep equals an uncached one, for every kind of callable that a sweep accepts."""

import functools
import importlib
import os
import subprocess
import sys
import threading
import types
from dataclasses import dataclass
from functools import partial

import numba
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import nomavlc as nv

pytestmark = pytest.mark.filterwarnings("error", "ignore:the search had too few")


def scaled(factor, *arguments):
    """An objective, an experiment or a power rule, by the number of its arguments."""
    if len(arguments) == 1:
        return -abs(arguments[0][0] - 10 * factor)
    if len(arguments) == 2:
        return {"value": factor * arguments[0].gains.max()}
    return np.where(arguments[1][:, 2:] >= 0, [factor, 1 - factor], [1.0, 0.0])


def with_keyword(*arguments, factor):
    return scaled(factor, *arguments)


@dataclass
class Scaled:
    factor: float

    def __call__(self, *arguments):
        return scaled(self.factor, *arguments)

    def method(self, *arguments):
        return scaled(self.factor, *arguments)


class Slotted:
    __slots__ = ("factor",)

    def __init__(self, factor):
        self.factor = factor

    def __call__(self, *arguments):
        return scaled(self.factor, *arguments)

    def by_class(self, *arguments):
        return scaled(self.shared, *arguments)


def closure(factor):
    return lambda *arguments: scaled(factor, *arguments)


def closure_of_a_dict(factor):
    settings = {"factor": factor}
    return lambda *arguments: scaled(settings["factor"], *arguments)


def recursive(factor):
    def rule(*arguments, depth=1):
        return rule(*arguments, depth=0) if depth else scaled(factor, *arguments)

    return rule


def local_class(factor):
    class Rule:
        value = factor

        def __call__(self, *arguments):
            return scaled(self.value, *arguments)

    return Rule()


def with_attribute(factor):
    def rule(*arguments):
        return scaled(rule.factor, *arguments)

    rule.factor = factor
    return rule


def redefined_class(factor):
    """As when a cell of a notebook is edited and run again."""
    exec(EDITED_CELL.format(factor=factor), globals())
    return globals()["Edited"]()


EDITED_CELL = """
import abc
class Edited(abc.ABC):
    @property
    def factor(self):
        return {factor}
    def __call__(self, *arguments):
        return scaled(self.factor, *arguments)
"""


def with_class_attribute(factor):
    Slotted.shared = factor
    return Slotted(1).by_class


def method_without_a_name(factor):
    return types.MethodType(lambda self, *arguments: scaled(factor, *arguments), Slotted(1))


KINDS = {
    "redefined class": redefined_class,
    "class attribute": with_class_attribute,
    "method without a name": method_without_a_name,
    "partial": lambda factor: partial(scaled, factor),
    "partial by keyword": lambda factor: partial(with_keyword, factor=factor),
    "partial of a closure": lambda factor: partial(closure(factor)),
    "named partial": lambda factor: functools.update_wrapper(partial(scaled, factor), closure(0)),
    "instance": Scaled,
    "instance with slots": Slotted,
    "bound method": lambda factor: Scaled(factor).method,
    "local class": local_class,
    "closure": closure,
    "closure of a dict": closure_of_a_dict,
    "recursive": recursive,
    "attribute": with_attribute,
    "default": lambda factor: lambda *arguments, own=factor: scaled(own, *arguments),
    "other code": lambda factor: eval(f"lambda *arguments: scaled({factor}, *arguments)"),
    "decorated": lambda factor: functools.wraps(closure(0))(closure(factor)),
}
ROLES = {
    "experiment": lambda function: {"experiment": function},
    "power": lambda function: {"power": function, "solver": nv.Annealing(30)},
    "objective": lambda function: {"solver": nv.Annealing(30, objective=function)},
}


def sweep(**options):
    return nv.sweep(nv.Scenario(), n_users=6, realizations=2, n_jobs=1, progress=False, **options)


def assert_cached_apart(options_for, factors, folder):
    tables = []
    for factor in [*factors, *factors]:
        tables.append(sweep(**options_for(factor), cache=folder, cache_key="v1"))
        assert_frame_equal(tables[-1], sweep(**options_for(factor)), check_exact=True)
    assert not tables[0].equals(tables[1])
    options = options_for(factors[0])
    sweep(**options, cache=folder, cache_key="v1")
    stored = set(folder.iterdir())
    sweep(**options, cache=folder, cache_key="v1")
    assert len(stored) >= len(factors)
    assert set(folder.iterdir()) == stored  # so that one came from the cache


@pytest.mark.parametrize(
    ("kind", "role"),
    [*((kind, "experiment") for kind in KINDS), ("closure", "power"), ("instance", "objective")],
)
def test_two_of_a_kind_are_cached_apart(kind, role, tmp_path):
    rng = np.random.default_rng([list(KINDS).index(kind), list(ROLES).index(role)])
    factors = [rng.uniform(0.01, 0.05), rng.uniform(0.3, 0.45)]
    assert_cached_apart(lambda factor: ROLES[role](KINDS[kind](factor)), factors, tmp_path)


@pytest.mark.parametrize("wrap", [numba.njit, functools.cache])
def test_so_are_wrapped_functions_that_an_experiment_is_given(wrap, tmp_path):
    def experiment(network, seed, rule):
        return {"value": rule(2.0)}

    def options_for(factor):
        return {"experiment": experiment, "rule": wrap(lambda x: factor * x)}

    assert_cached_apart(options_for, [0.1, 0.4], tmp_path)


def test_what_cannot_be_told_apart_is_not_cached_and_a_warning_says_so(tmp_path):
    lock = threading.Lock()

    def experiment(network, seed):
        with lock:
            return {"value": 1.0}

    with pytest.warns(UserWarning, match="cannot be pickled.*lock.*not cached"):
        assert len(sweep(experiment=experiment, cache=tmp_path, cache_key="v1")) == 2
    assert not list(tmp_path.iterdir())


READERS = {
    "a global": "def read(): return FACTOR",
    "a helper's global": "def helper(): return FACTOR\ndef read(): return helper()",
    "a comprehension": "def read(): return sum(FACTOR for _ in 'a')",
    "an array": "import numpy as np\nARRAY = np.full(5_000, 0.0)\nARRAY[2_500] = FACTOR\n"
    "def read(): return ARRAY.sum()",
    "a class": "class Settings: factor = FACTOR\ndef read(): return Settings.factor",
    "a method's global": "class A:\n def get(self): return FACTOR\nread = A().get",
    "a cached helper": "import functools\n@functools.cache\ndef read(): return FACTOR",
    "a numba helper": "import numba\n@numba.njit\ndef read(): return FACTOR",
    "a partial": "import functools\nread = functools.partial(lambda x: x * FACTOR, 1)",
    "a module in memory": "import sys, types\n"
    "config = sys.modules['own_config'] = types.ModuleType('own_config')\n"
    "config.factor = FACTOR\ndef read(): return config.factor",
}
EXPERIMENT = "\ndef experiment(network, seed): return {'value': read()}\n"


def value_of(experiment, folder):
    return sweep(experiment=experiment, cache=folder / "cache", cache_key="v1")["value"][0]


@pytest.fixture
def write_module(tmp_path, monkeypatch):
    """Writes a module of the user's, and imports it as a new process would."""

    def write(name, source, folder=tmp_path):
        folder.mkdir(exist_ok=True)
        (folder / f"{name}.py").write_text(source)
        monkeypatch.syspath_prepend(folder)
        sys.modules.pop(name, None)
        return importlib.import_module(name)

    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield write
    for name in "own_study", "own_config":
        sys.modules.pop(name, None)


@pytest.mark.parametrize("is_importable", [False, True])
@pytest.mark.parametrize("reader", READERS)
def test_a_changed_global_is_seen(reader, is_importable, write_module, tmp_path):
    for factor in 1.0, 2.0:
        source = f"FACTOR = {factor}\n{READERS[reader]}{EXPERIMENT}"
        namespace = vars(write_module("own_study", source)) if is_importable else {}
        if not is_importable:
            exec(source, namespace)
        assert value_of(namespace["experiment"], tmp_path) == factor
    assert len(list((tmp_path / "cache").iterdir())) == 2


@pytest.mark.parametrize(
    "reader",
    ["import own_config\nread = lambda: own_config.get()", "from own_config import get as read"],
)
def test_so_is_a_change_in_another_module_of_the_users(reader, write_module, tmp_path):
    for body, expected in ("FACTOR", 1), ("-FACTOR", -1):
        config = write_module("own_config", f"FACTOR = 1\ndef get(): return {body}")
        study = write_module("own_study", reader + EXPERIMENT)
        assert value_of(study.experiment, tmp_path) == expected
    config.FACTOR = 5
    assert value_of(study.experiment, tmp_path) == -5


def test_and_a_package_that_was_installed_again(write_module, tmp_path):
    for factor in 1, 2:
        source = f"def read(): return {factor}{EXPERIMENT}"
        study = write_module("own_study", source, tmp_path / "site-packages")
        os.utime(study.__file__, (factor, factor))
        assert value_of(study.experiment, tmp_path) == factor


def test_a_module_that_is_imported_only_while_running_cannot_be_seen(write_module, tmp_path):
    config = write_module("own_config", "")

    def experiment(network, seed):
        import own_config

        return {"value": own_config.FACTOR}

    for config.FACTOR in 1, 2:
        with pytest.warns(UserWarning, match="imports 'own_config' as it runs.*not cached"):
            assert value_of(experiment, tmp_path) == config.FACTOR


@pytest.mark.parametrize(
    "body",
    [
        "return globals()['FACTOR']",
        "return eval('FACTOR')",
        "import sys; return sys.modules['sys']._getframe().f_globals['FACTOR']",
        "import pandas; return len(pandas.DataFrame({'x': [1, 2]}).query('x <= @FACTOR'))",
        "class Local: factor = FACTOR\n return Local.factor",
    ],
)
def test_nor_can_a_global_that_is_looked_up_by_its_name(body, tmp_path):
    namespace = {}
    exec(f"def read():\n {body}{EXPERIMENT}", namespace)
    for namespace["FACTOR"] in 1, 2:
        with pytest.warns(UserWarning, match="looks up variables.*not cached"):
            assert value_of(namespace["experiment"], tmp_path) == namespace["FACTOR"]


def test_what_a_function_remembers_of_an_earlier_global_is_not_stored(tmp_path):
    namespace = {}
    exec(f"import functools\n@functools.cache\ndef read(): return FACTOR{EXPERIMENT}", namespace)
    for namespace["FACTOR"] in 1, 2:
        assert value_of(namespace["experiment"], tmp_path) == namespace["FACTOR"]


CELL = """
import numpy as np
import nomavlc as nv
NAMES, ROOM = set("efgh"), nv.Scenario()
def experiment(network, seed):
    import math
    print("computed")
    return {"value": np.sum(["a" in {"a", "b", "c"}, len(NAMES), ROOM.n_leds, math.pi])}
nv.sweep(ROOM, experiment=experiment, realizations=1, cache="cache", cache_key="v1")
"""


@pytest.mark.slow
def test_another_kernel_finds_what_a_function_of_the_users_stored(tmp_path):
    printed = []
    for kernel in 1, 2:
        code = f"exec(compile({kernel} * '\\n' + {CELL!r}, 'cell_{kernel}.py', 'exec'))"
        environment = os.environ | {"PYTHONHASHSEED": str(kernel)}
        command = [sys.executable, "-c", code]
        printed.append(subprocess.check_output(command, cwd=tmp_path, env=environment, text=True))
    assert printed == ["computed\n", ""]
