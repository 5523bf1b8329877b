"""The probability of failure in one draw of everything.

``__init__.pyi`` lists what is offered to the other folders. Each name loads on first use, so that
OpenTURNS is imported only by the methods that run on it.
"""

import lazy_loader

__getattr__, __dir__, _ = lazy_loader.attach_stub(__name__, __file__)

__all__: list[str] = []
