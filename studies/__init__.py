"""The published studies. Each module loads when it is first asked for.

A name on the command line stands for the class of that name in CamelCase: ``foca-ageing`` is
``FocaAgeing``. The class takes no required arguments, and ``--set`` gives it keywords. It is a
``bw.Study``, or a ``bw.Case`` where the paper compares variants::

    class Catania(bw.Case):
        '''The first line is the subtitle of the report; the rest opens it.'''

        def variants(self):
            return {"E": CataniaOvertopping(), "CS": CataniaOvertopping(wall=28.5)}

        @bw.section("Heights of the wall")
        def walls(self, report):
            yield "A paragraph."
            yield "A caption", pd.Series({k: s.wall for k, s in self.studies.items()})

The report compares the variants' lifetimes by itself. See ``bw.section`` for what a section gives.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from bwprob.core import StudyError, suggestion

if TYPE_CHECKING:
    from bwprob import Case, Study

__all__ = ["load", "names"]

_STUDIES = {
    "giresun": ("turkish_ports", "Rock armour at Giresun, Black Sea (Arıkan 2010)"),  # noqa: RUF001
    "foca": ("turkish_ports", "Rock armour at Foça, Aegean Sea (Arıkan 2010)"),  # noqa: RUF001
    "sinop": ("turkish_ports", "Rock armour at Sinop, Black Sea (Arıkan 2010)"),  # noqa: RUF001
    "foca-ageing": ("foca_ageing", "Foça with damage that adds up, repair and proven survival"),
    "catania": ("catania", "Upgrades of the Catania breakwater (Stagnitti et al. 2022)"),
    "quenin": ("quenin", "Landward erosion of the Quenin dyke (Lutringer et al.)"),
    "deauville": ("deauville", "The cheapest upgrade at Deauville (Galiatsatou et al. 2018)"),
    "alexandroupolis": ("alexandroupolis", "A breakwater at Alexandroupolis in a changing climate"),
}


def names() -> dict[str, str]:
    """The published studies that come with bwprob.

    Returns
    -------
    dict
        What each study is about, by its name on the command line.

    Examples
    --------
    >>> import bwprob as bw
    >>> bw.studies.names()["quenin"]
    'Landward erosion of the Quenin dyke (Lutringer et al.)'
    """
    return {name: about for name, (_, about) in _STUDIES.items()}


def load(name: str) -> "type[Study] | type[Case]":
    """The class of a published study.

    Parameters
    ----------
    name : str
        Its name on the command line, such as ``"foca-ageing"``.

    Returns
    -------
    type
        A subclass of ``bw.Study``, or of ``bw.Case`` where the paper compares variants.

    Examples
    --------
    >>> import bwprob as bw
    >>> bw.studies.load("foca-ageing").__name__
    'FocaAgeing'
    """
    key = name.lower().replace("_", "-").replace("ç", "c")
    if key not in _STUDIES:
        raise StudyError(f"There is no published study {name!r}. {suggestion(name, _STUDIES)}")
    module = import_module(f"{__name__}.{_STUDIES[key][0]}")
    found: type[Study] | type[Case] = getattr(module, _class_name(key))
    return found


def _class_name(name: str) -> str:
    return name.title().replace("-", "")


if not TYPE_CHECKING:  # hidden from type checkers, so that they still catch a misspelt name

    def __getattr__(name):
        for key, (module, _) in _STUDIES.items():
            if name == module:
                return import_module(f"{__name__}.{module}")
            if name == _class_name(key):
                return load(key)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
