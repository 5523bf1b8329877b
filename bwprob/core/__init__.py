"""What every layer shares: errors, notices, results, workers, and files written whole.

``__init__.pyi`` lists what is offered to the other folders. Each name loads on first use, so that
the command line starts without NumPy.
"""

import lazy_loader

__getattr__, __dir__, _ = lazy_loader.attach_stub(__name__, __file__)

__all__: list[str] = []
