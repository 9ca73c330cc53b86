"""How many people show that two new scales add 0.05 to the 0.30 of four controls?"""

import matplotlib.pyplot as plt

import exactcorr as ec

design = {"k_predictors": 2, "k_controls": 4}
effects = ec.effect_size.partial_rho2(added=[0.03, 0.05, 0.08], controls=0.3)
power, precision = ec.RSquaredPower(), ec.RSquaredPrecision()

table = power.table(effects, power=[0.8, 0.9], **design)
print(table[["effect_size", "target_power", "nobs", "power", "critical_value"]], end="\n\n")
print(power.describe(effects[1], power=0.9, **design), end="\n\n")

nobs = precision.sample_size(effects[1], width=0.1, assurance=0.9, **design)
print(f"An interval at most 0.1 wide, nine times in ten, takes {nobs}.")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
power.plot_power(nobs=range(20, 500, 5), effect_size=effects, ax=left, **design)
precision.plot_width(nobs=range(20, 500, 5), effect_size=effects, ax=right, **design)
figure.savefig("study_plan.png")
