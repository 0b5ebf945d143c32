"""
Steering a fuzzy system with an erosion
=======================================

In a fuzzy dynamical system, the maximum takes the place of the sum, so each step is a dilation.
P. Maragos, G. Stamou and S. Tzafestas, "A lattice control model of fuzzy dynamical systems in
state-space" (ISMM 2000), find the inputs that lead to a wanted state with the adjoint erosion. This
is their example: three states, one input, and the max-product algebra.
"""

import matplotlib.pyplot as plt
import numpy as np

from morphokit.graph import control

transitions = [[0.2, 0.8, 0.1], [1, 0.3, 0.2], [0, 0.7, 1]]
input_gains = [[1], [0], [0]]
target = [1, 0.7, 0.3]
system = control.System(transitions, input_gains, norm="product")
inputs = system.control(target, 5)
states = system.simulate(inputs)[0]

printed = [0.4286, 0.4286, 0.4286, 0.7, 1]
print("step   our input   the paper's")
for step, (own, theirs) in enumerate(zip(inputs.ravel(), printed, strict=True)):
    print(f"{step:4}   {own:9.4f}   {theirs:11.4f}")
assert np.allclose(inputs.ravel(), printed, atol=1e-4)

# %%
# The input drives the first state only, and reaches the others through it. All three arrive on
# their targets, the rings, at the fifth step.

_, ax = plt.subplots(figsize=(7, 4.5), layout="constrained")
ax.plot(states, "o-", label=["state 1", "state 2", "state 3"])
ax.plot([5, 5, 5], target, "ko", markersize=14, markerfacecolor="none")
ax.set(title="Fig. 1: from rest to (1, 0.7, 0.3)", xlabel="step", ylabel="membership")
ax.legend()
assert np.allclose(states[-1], target)
plt.show()
