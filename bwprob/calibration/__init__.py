"""From a table of model tests to a model factor, or to refitted coefficients."""

from bwprob.calibration._calibrate import calibrate as calibrate
from bwprob.calibration._result import Calibration as Calibration

# These names are offered to the other folders. Users have them from the top of the package.
__all__: list[str] = []
