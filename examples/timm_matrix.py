"""Do four learning tests explain more than 30% of the variance in children's vocabulary?

The correlations are Timm's (1975), as Krishnamoorthy and Xia (2008) reprint them.
"""

import exactcorr as ec

matrix = ec.read_corr("""
         PPVT   N     S     NA    SS
PPVT     1
N        .44    1
S        .27    .40   1
NA       .67    .65   .65   1
SS       .59    .67   .43   .80   1
""")
result = ec.from_corr(matrix, nobs=37, y="PPVT")
low, high = result.conf_int()
print(f"R-squared is {result.rsquared:.3f}, with the 95% interval ({low:.3f}, {high:.3f}).")
print(f"Against 0.3, p = {result.test(0.3).pvalue:.3f}: the sample cannot tell.")

needed = ec.RSquaredPower().sample_size(result.rsquared_unbiased, null=0.3, k_predictors=4)
print(f"If the unbiased estimate is right, {needed} children would give 80% power.")
