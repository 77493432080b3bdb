# %% [markdown]
# # Start here
#
# These notebooks accompany Maraqa, Siddiqi, Al-Ahmadi and Sait, [*On the Achievable Max-Min User
# Rates in Multi-Carrier Centralized NOMA-VLC Networks*](https://doi.org/10.3390/s21113705). In
# visible light communication (VLC), ceiling LEDs carry data. With non-orthogonal multiple access
# (NOMA), two users share a subcarrier by splitting its power. The paper asks for the highest rate
# that every user in a room can have.
#
# Choose **Run ▸ Run All Cells** to solve one room by the paper's method. The very first run
# compiles the solver, which can take up to a minute.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import nomavlc as nv
from nomavlc.notebook import Notebook

book = Notebook("00_start")  # it keeps one run's results apart from the next one's

# %% tags=["parameters"]
n_users = 10
power_dbm = 35.0
seed = 0

# %%
room = nv.Scenario(power_dbm=power_dbm)  # the paper's: 5 × 5 × 3 m, four LEDs, 16 subcarriers
network = nv.Network.from_positions(room, nv.drop_users(room, n_users, seed))
solution = nv.solve(network, seed=seed)

print(solution)
nv.plot_solution(solution)

# %% [markdown]
# Each LED has its own colour. In (a), a thin line joins each user to its LED, and a thick line
# joins a pair, whose *strong* user receives more light than its *weak* one. Panel (b) shows who is
# served on each subcarrier. Only 7 of the 16 carry data, because the signal must be real-valued.
# Panel (c) shows the rates. The dashed line is the lowest rate, which is what the paper maximises.
# Change a number above and run again.
#
# ## Where to go next
#
# | If you want to | Open |
# |:--|:--|
# | Understand the method | [The method](method.ipynb), a lecture with exercises |
# | Play with a room | [The explorer](explorer.ipynb) |
# | Solve your own room | [Your room](your_room.ipynb) |
# | Compare your own algorithm | [Your algorithm](your_algorithm.ipynb), then the [recipes](studies/recipes.ipynb) |
# | Know whether the paper reproduces | [Readings](studies/readings.ipynb), then the [audit](studies/audit.ipynb) |
# | Know how much more is possible | [Optimality](studies/optimality.ipynb) and [time sharing](studies/time_sharing.ipynb) |
# | Know whether NOMA pays | [NOMA against a tuned orthogonal system](studies/noma.ipynb) |
# | Leave the paper's assumptions | [A real link](studies/real_link.ipynb), [shadows](studies/realistic_room.ipynb), [the conclusions in an office](studies/conclusions.ipynb), [mobility](studies/mobility.ipynb), [larger clusters](studies/clusters_and_comp.ipynb), and [joint transmission](studies/joint_transmission.ipynb) |
# | See what the paper's future work gives | [MIMO](studies/mimo.ipynb), [photodiodes](studies/photodiodes.ipynb), [mirrors](studies/mirrors.ipynb), [colours](studies/colours.ipynb), [radio](studies/radio.ipynb) and [handover](studies/handover.ipynb) |
# | Look up a word | [The glossary](../docs/model.md#glossary) |
#
# Each of the paper's figures has a notebook too:
#
# | The model | The search | The rate, against |
# |:--|:--|:--|
# | [1. The architecture](fig01_architecture.ipynb) | [3. Annealing and tabu search](fig03_annealing_vs_tabu.ipynb) | [6. The number of users](fig06_users.ipynb) |
# | [2. The channel](fig02_channel.ipynb) | [4. Convergence](fig04_convergence.ipynb) | [7. The LEDs' semi-angle](fig07_semi_angle.ipynb) |
# | | [5. The binding](fig05_binding.ipynb) | [8. The field of view](fig08_field_of_view.ipynb) |
# | | | [9. The power](fig09_power.ipynb) |
# | | | [10. The room's height](fig10_room_height.ipynb) |
#
# [The benchmark](../docs/benchmark.md#waiting) says how long they take.
