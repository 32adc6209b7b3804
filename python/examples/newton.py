"""Newton's method on a mesh of resistors with a diode from each node to ground.

Every step solves a system on one pattern, so a `Solver` searches for pivots once.
"""

import numpy as np
import scipy.sparse as sp
import zerofill

SIDE, THERMAL_VOLTAGE, SATURATION_CURRENT = 60, 0.025, 1e-12
# A longer step would overshoot the diodes' exponential.
LONGEST_STEP = 0.1

line = sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(SIDE, SIDE))
conductance = sp.csr_array(sp.kronsum(line, line))
injected = np.full(SIDE * SIDE, 0.05)

spsolve = zerofill.Solver()  # in place of: from scipy.sparse.linalg import spsolve

voltage = np.zeros(SIDE * SIDE)
for step in range(50):
    diode = SATURATION_CURRENT * np.exp(voltage / THERMAL_VOLTAGE)
    mismatch = conductance @ voltage + diode - SATURATION_CURRENT - injected
    print(f"step {step:2}: largest mismatch {abs(mismatch).max():.1e} A")
    if abs(mismatch).max() < 1e-12:
        break

    jacobian = conductance + sp.diags(diode / THERMAL_VOLTAGE)
    voltage -= spsolve(jacobian, mismatch).clip(-LONGEST_STEP, LONGEST_STEP)
else:
    raise SystemExit("Newton's method did not converge")

print(f"{voltage.max():.4f} V at most; searches for pivots: {spsolve.searches}")
