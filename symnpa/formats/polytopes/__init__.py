"""The output of polytope programs: PORTA, cdd, lrs and PANDA. Equations are skipped."""
