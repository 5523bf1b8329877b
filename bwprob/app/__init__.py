"""The browser app: forms over the study files of one folder, served on this machine alone.

It holds no numerics. Its forms come from ``bwprob.files``, and its results from ``bwprob.report``.
Only ``bwprob app`` imports this folder, so nothing else waits for Flask.
"""

from bwprob.app._server import Server as Server, create_app as create_app

__all__: list[str] = []
