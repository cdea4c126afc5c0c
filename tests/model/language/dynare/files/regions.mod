@#define regions = ["north", "south", "east"]
@#ifndef lags
  @#define lags = 3   // quarters
@#endif
@#define share(n) = 1/(2*n)
@#define pairs = [(a, b) for (a, b) in regions*regions \\
                  when a != b]
@#define late = [k in 1:lags when k > 1]

@#for r in regions
var y_@{r};
varexo e_@{r};
@#endfor
@#for (a, b) in pairs
parameters link_@{a}_@{b};
link_@{a}_@{b} = @{share(length(regions)) * length(a) / 10};
@#endfor

model(linear);
@#for r in regions
  @#include "region.inc"
@#endfor
end;

shocks;
@#for k in length(regions):-1:1
  var e_@{regions[k]} = @{k^2};
@#endfor
end;

stoch_simul(irf = 12, nograph);
