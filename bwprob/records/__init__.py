"""Reading wave and water-level records, and projections of sea-level rise."""

from bwprob.records._arguments import paths_of as paths_of
from bwprob.records._cells import numbers_in as numbers_in, readings as readings
from bwprob.records._names import QUANTITIES as QUANTITIES
from bwprob.records._record import read_record
from bwprob.records._sea_level_rise import read_sea_level_rise
from bwprob.records._synthetic import write_synthetic_records

__all__ = ["read_record", "read_sea_level_rise", "write_synthetic_records"]
