"""Linear programs: HiGHS, exact refinement, and the warm re-solves."""
