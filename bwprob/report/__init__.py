"""From a study to a page, a PDF, a Word document, a workbook or JSON.

``__init__.pyi`` lists what is offered to the other folders. Each name loads on first use, so that
declaring a study needs no matplotlib and no analysis.
"""

import lazy_loader

__getattr__, __dir__, _ = lazy_loader.attach_stub(__name__, __file__)

__all__: list[str] = []
