"""The base of the mixins that bring limit states and their defaults into a study."""

from __future__ import annotations

import dataclasses
from typing import Any

from bwprob.core import StudyError, suggestion
from bwprob.distributions import Copula
from bwprob.model._declarations import Gate, Input, Repair, rename_in
from bwprob.model._events import is_quantity


class Mode:
    """A failure mode or a link of the hydraulic chain, which studies take in as a base class.

    A mode holds limit states, derived quantities, and an ``Input`` for each thing that it needs
    from the study. It stands before ``bw.Study``, as in ``class Pier(RockArmour, bw.Study)``.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Flooding(bw.Mode):
    ...     quay_level = bw.Input(unit="m")
    ...     @bw.limit_state
    ...     def flooding(self, x):
    ...         return x.quay_level - x.tide
    >>> class Quay(Flooding, bw.Study):
    ...     quay_level, tide = 3.0, bw.Normal(2.0, 0.3)
    >>> print(Quay().evaluate()["flooding"])
    1.0
    """

    @classmethod
    def using(cls, prefix: str = "", **renames: str) -> type[Any]:
        """A second copy of this mode, for another section.

        Parameters
        ----------
        prefix : str, optional
            Every name gains it, so the copy has its own limit state and model uncertainty. For an
            input, the copy reads ``head_Dn50`` if the study has it, and ``Dn50`` otherwise.
        **renames
            Names to use as they are, in place of the mode's own. With ``Hs_toe="Hs_head"`` the copy
            reads ``Hs_head``.

        Returns
        -------
        type
            A new mode, to be listed among the bases of a study.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Flooding(bw.Mode):
        ...     quay_level = bw.Input(unit="m")
        ...     @bw.limit_state
        ...     def flooding(self, x):
        ...         return x.quay_level - x.tide
        >>> class Port(Flooding, Flooding.using("inner_"), bw.Study):
        ...     quay_level, inner_quay_level, tide = 3.0, 2.5, bw.Normal(2.0, 0.3)
        >>> Port().evaluate()[["flooding", "inner_flooding"]].tolist()
        [1.0, 0.5]
        """
        attributes = {
            name: value
            for base in reversed(cls.__mro__[:-1])
            for name, value in vars(base).items()
            if not name.startswith("__") and base is not Mode
        }
        own = {
            name: value
            for name, value in attributes.items()
            if is_quantity(value) or isinstance(value, Input | Gate | Copula | Repair)
        }
        for old, new in renames.items():
            if old not in own:
                raise StudyError(f"{cls.__name__} has no {old!r}. {suggestion(old, own)}")
            if not (isinstance(new, str) and new.isidentifier()):
                raise StudyError(
                    f"using() takes names, and {old}={new!r} is none. "
                    f"Set the value in the study: {prefix}{old} = {new!r}."
                )
        if not (prefix + "a").isidentifier() or prefix.startswith("_"):
            raise StudyError(f"{prefix!r} cannot begin the name of a quantity.")

        others = {key for value in own.values() for key, _ in getattr(value, "_instead", ())}

        def rename(name: str) -> str:
            return renames.get(name, prefix + name if name in own or name in others else name)

        body = {name: value for name, value in attributes.items() if name not in own}
        for name, value in own.items():
            body[rename(name)] = rename_in(value, rename)
            if prefix and name not in renames and isinstance(value, Input):
                shared = value._shared or name
                body[rename(name)] = dataclasses.replace(body[rename(name)], _shared=shared)
        body["_prefix"] = prefix
        body["__doc__"] = cls.__doc__
        body["__module__"] = cls.__module__
        return type(f"{cls.__name__}_{prefix or 'renamed'}".rstrip("_"), (Mode,), body)
